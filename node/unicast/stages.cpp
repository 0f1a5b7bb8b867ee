// Every change of a node's stage and standing, with what must hold for it.

#include <algorithm>

#include "node/unicast/protocol.hpp"

namespace starling {

bool Core::Protocol::all_links_reach(Agreement agreement) const {
  return std::all_of(links_.begin(), links_.end(),
                     [&](const Link& link) { return !link.counted() || link.agreement >= agreement; });
}

void Core::Protocol::begin_handshake(std::uint32_t attempt) {
  ensure(stage_ != Stage::leaving, "a node that has left starts no attempt");
  ensure(!active() || attempt_epoch_ != epoch_ || attempt > attempt_ ||
             (attempt == attempt_ && stage_ == Stage::handshake),
         "an attempt that has sent shares is never started again");
  stop_pieces();
  stage_ = Stage::handshake;
  attempt_ = attempt;
  attempt_epoch_ = epoch_;
  frames_written_ = 0;
}

void Core::Protocol::begin_roll_call() {
  ensure(stage_ == Stage::handshake && all_links_reach(Agreement::confirmed),
         "no share is sent until both ends of every link count it");
  stage_ = Stage::roll_call;
  tuning_allowance_ = 0;
  took_part_ = true;
  stay_in_epoch();
}

void Core::Protocol::begin_second_handshake() {
  ensure(stage_ == Stage::roll_call && attempt_ > 0 && roll_call_.closed(),
         "a second handshake follows a recovery's roll call");
  stage_ = Stage::second_handshake;
  broadcast();
}

void Core::Protocol::begin_averaging() {
  ensure(attempt_ == 0 ? stage_ == Stage::roll_call && roll_call_.closed()
                       : stage_ == Stage::second_handshake && all_links_reach(Agreement::verified),
         "rounds go past the roll call only when all who exchange shares are known to be present");
  stage_ = Stage::averaging;
}

void Core::Protocol::begin_pieces() {
  ensure(stage_ == Stage::averaging && roll_call_.closed(), "all pieces go over the links of one roll call");
  stage_ = Stage::pieces;
}

void Core::Protocol::begin_fetching() {
  ensure(active() && took_part_, "a node takes over only a value that holds its own reading");
  stop_pieces();
  stage_ = Stage::fetching;
}

void Core::Protocol::become_idle() {
  ensure(stage_ != Stage::leaving, "a node that has left does not come back");
  stop_pieces();
  stage_ = closing_ ? Stage::leaving : Stage::idle;
  if (closing_) stop_tuning();
  broadcast();
}

void Core::Protocol::join_network(std::uint64_t epoch, Standing standing) {
  ensure(fresh(), "only a reading that has not been used moves to another epoch");
  enter_epoch(epoch);
  standing_ = standing;
}

void Core::Protocol::stay_in_epoch() {
  if (fresh()) standing_ = standing_ == Standing::starting ? Standing::member : Standing::latecomer;
}

void Core::Protocol::settle() {
  ensure(took_part_, "a node reports only a value that holds its own reading");
  settled_ = epoch_ + 1;
  standing_ = Standing::member;
}

void Core::Protocol::enter_epoch(std::uint64_t epoch) {
  ensure(epoch > epoch_, "epochs only go forwards");
  epoch_ = epoch;
  if (standing_ == Standing::sitting_out) standing_ = Standing::joining;
  took_part_ = false;
  own_recoveries_ = 0;
  if (!length_is_own_) set_length(0);
  for (Link& link : links_) link.admission = Admission::open;
}

}  // namespace starling
