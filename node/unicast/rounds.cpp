// Running one attempt: frames in and out.

#include <algorithm>
#include <cmath>

#include "node/averaging/wide.hpp"
#include "node/host/result.hpp"
#include "node/unicast/protocol.hpp"

namespace starling {

void Core::Protocol::receive_frame(Link& link) {
  const std::span<const double> frame(incoming_.frame().data(),
                                      static_cast<std::size_t>(incoming_.frame_size()));
  const std::uint64_t round = incoming_.round();
  if (!std::isfinite(averaging::largest_magnitude(frame))) {
    ++counters.non_finite;
  } else if (incoming_.has_part()) {
    receive_part(link);
  } else if (incoming_.lane() != 0) {
    receive_lane_frame(link);
  } else if (!active() || !link.counted() || incoming_.incarnation() != link.contact.incarnation() ||
             incoming_.epoch() != epoch_ || incoming_.attempt() != attempt_ ||
             incoming_.setting() != setting_.fingerprint() || link.inbox.has(round)) {
    ++counters.replayed;
  } else if (!link.neighbour->source || frame.size() != frame_.size() ||
             incoming_.roll_call().size() != (round < plan_->hops ? roll_call_.bytes().size() : 0) ||
             (!incoming_.relays().empty() && incoming_.relays().size() != roll_call_.map_size())) {
    ++counters.malformed;
  } else if (round - averager_.round() > plan_->hops) {
    ++counters.too_far_ahead;
  } else {
    link.contact.refresh(now_);
    link.inbox.put(averager_.round(), round, frame, incoming_.roll_call());
    if (round < plan_->hops) take_roll_call_extras(link);
    const std::uint64_t needed = link.inbox.needed();
    if (needed < round && std::exchange(link.asked_for, needed) != needed) send_status(link, Ask::resend);
    run();
  }
}

/// These are facts about the whole attempt, so they need not wait in the inbox for their round. They arrive
/// no later than the presence of the node that they are about, and so before the first verdict.
void Core::Protocol::take_roll_call_extras(const Link& link) {
  roll_call_.merge_relays(incoming_.relays());
  roll_call_.note_neighbours(incoming_.most_neighbours());
  if (!link.older() && !incoming_.older_present()) return;
  roll_call_.note_older();
  // All nodes must stop on the same round, and an older one knows only the absolute tolerance.
  if (std::exchange(plan_->relative_tolerance, 0) > 0 && !std::exchange(told_of_older_, true)) {
    note("the relative tolerance does not apply while a node of release 0.1 takes part");
  }
}

void Core::Protocol::run() {
  if (stage_ == Stage::pieces || stage_ == Stage::fetching) return;
  while (active() && averager_.running()) {
    if (stage_ == Stage::handshake && all_links_reach(Agreement::confirmed)) begin_roll_call();
    if (stage_ == Stage::second_handshake && all_links_reach(Agreement::verified)) begin_averaging();
    if (stage_ == Stage::handshake || stage_ == Stage::second_handshake) return;
    if (frames_written_ == averager_.round()) send_frame();
    if (!advance()) return;
  }
  if (!active()) return;
  if (!in_pieces() || averager_.verdict() != averaging::Verdict::converged)
    return conclude(result_of(averager_));
  // A sample whose numbers are all alike converges with the roll call.
  if (stage_ == Stage::second_handshake && all_links_reach(Agreement::verified)) begin_averaging();
  if (stage_ == Stage::averaging) start_pieces();
}

void Core::Protocol::conclude(Result result) {
  if (result.status == Status::converged) {
    ensure(roll_call_.closed(), "a value needs a complete roll call");
    result.missing = roll_call_.missing();
    result.readings = roll_call_.readings();
    // A lost link leaves the true mean alone, but changes the weights of a weighted one.
    const bool reweighted = options_.terms.mode == Mode::weighted && roll_call_.any_link_lost();
    if (!result.missing.empty() || reweighted) result.status = Status::degraded;
  }
  const double shrink = result.has_bound() ? averager_.shrink() : 0;
  const std::uint64_t tag = result.has_bound() && in_pieces() ? value_tag_ : 0;
  finish(std::move(result), Scope::attempt, {attempt_, shrink, tag});
}

void Core::Protocol::send_frame() {
  const std::uint64_t round = frames_written_++;
  outgoing_.set_epoch(epoch_);
  outgoing_.set_attempt(attempt_);
  outgoing_.set_setting(setting_.fingerprint());
  outgoing_.set_round(round);
  outgoing_.mutable_frame()->Assign(frame_.begin(), frame_.end());
  outgoing_.set_older_present(stage_ == Stage::roll_call && roll_call_.older_present());
  outgoing_.set_most_neighbours(stage_ == Stage::roll_call ? roll_call_.most_neighbours() : 0);
  if (stage_ == Stage::roll_call) {
    outgoing_.set_roll_call(roll_call_.bytes());
    outgoing_.set_relays(roll_call_.relays());
  } else {
    outgoing_.clear_roll_call();
    outgoing_.clear_relays();
  }

  std::string& bytes = history_[round % history_.size()];
  if (bytes.empty()) bytes.reserve(outgoing_.ByteSizeLong() + 16);  // room for the round's number to grow
  outgoing_.SerializeToString(&bytes);
  for (const Link& link : links_) {
    if (!link.counted() || !link.neighbour->listener) continue;
    ++counters.frames_sent;
    transport_.send(link.position, bytes);
  }
}

void Core::Protocol::resend_frames(Link& link) {
  const wire::Status& peer = link.peer;
  if (!link.counted() || !link.neighbour->listener || !peer.counts_you() || peer.epoch() != attempt_epoch_ ||
      peer.attempt() != attempt_ || frames_written_ > peer.needed_round() + history_.size()) {
    return;
  }
  for (std::uint64_t round = peer.needed_round(); round < frames_written_; ++round) {
    ++counters.frames_resent;
    transport_.send(link.position, history_[round % history_.size()]);
  }
}

/// Finishes this round if every source's frame is here. False when the attempt cannot go on for now.
bool Core::Protocol::advance() {
  const std::uint64_t round = averager_.round();
  const auto is_source = [](const Link& link) { return link.counted() && link.neighbour->source; };
  for (const Link& link : links_) {
    if (is_source(link) && link.inbox.needed() <= round) return false;
  }
  source_frames_.clear();
  for (const Link& link : links_) {
    if (!is_source(link)) continue;
    source_frames_.push_back(link.inbox.at(round).frame.data());
    roll_call_.merge(link.inbox.at(round).roll_call);
  }
  const bool unmeasured = options_.terms.tune && own_hops_ == 0;
  if (unmeasured && roll_call_.closed()) own_hops_ = static_cast<std::uint32_t>(round + 1);
  averager_.advance(frame_.data(), source_frames_, next_frame_.data());
  frame_.swap(next_frame_);
  ++counters.rounds;
  ++tuning_allowance_;
  progress_ = now_;
  return averager_.round() != plan_->hops || pass_roll_call();
}

}  // namespace starling
