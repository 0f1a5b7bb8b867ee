// An epoch whose readings travel in pieces: after the attempt's own rounds, and from a neighbour that has
// finished.

#include <fmt/core.h>

#include <algorithm>

#include "node/unicast/fingerprint.hpp"
#include "node/unicast/protocol.hpp"

namespace starling {
namespace {

using unicast::Pieces;

/// Numbers of a finished value in one message.
std::size_t part_length(const Terms& terms) {
  return 4 * terms.whole_length;
}

}  // namespace

/// Going on without it would leave a sound node out of every epoch, in silence.
bool Core::Protocol::fail_for_older_neighbour() {
  const auto older = std::find_if(links_.begin(), links_.end(), [](const Link& link) {
    return link.contact.alive() && !link.peer.leaving() && !link.takes_pieces();
  });
  if (!in_pieces() || older == links_.end()) return false;
  fail(fmt::format(
           "neighbour '{}' of node {} runs an older release, which takes at most {} numbers and not {}",
           older->neighbour->name, options_.index, kMaxReadingLength, length_),
       Scope::attempt);
  return true;
}

/// Everyone present has moved on from the last epoch, so its value makes room for this one's.
void Core::Protocol::make_room_for_value() {
  if (value_.empty() && outcome_) value_.swap(outcome_->value);
  value_.resize(length_);
}

void Core::Protocol::start_pieces() {
  begin_pieces();
  make_room_for_value();
  unicast::Fingerprint tag;
  for (const std::uint64_t number : {epoch_, std::uint64_t{attempt_}, roll_call_.network()})
    tag.add(std::to_string(number) + ' ');
  for (std::size_t k = 0; k < plan_->length; ++k) tag.add(averager_.midpoint(k));
  value_tag_ = tag.value() | 1;

  const std::vector<std::size_t> members = counted_links();
  piece_takers_.clear();
  for (const std::size_t position : members) piece_takers_.push_back(options_.neighbours[position].listener);
  pieces_ = std::make_unique<Pieces>(
      averager_, Pieces::piece_length(length_, roll_call_.most_neighbours(), options_.terms),
      std::count(piece_takers_.begin(), piece_takers_.end(), true), reading_, value_);
  for (std::size_t lane = 0; lane < Pieces::kLanes && pieces_->running(lane); ++lane) {
    piece_lane(lane).open({epoch_, attempt_}, members);
    send_piece_frames(lane);
  }
  run_pieces();
}

void Core::Protocol::send_piece_frames(std::size_t lane) {
  counters.frames_sent += piece_takers_.size();
  piece_lane(lane).send(pieces_->frame(lane), piece_takers_, transport_);
}

void Core::Protocol::run_pieces() {
  if (!pieces_) return;
  for (std::size_t lane = 0; lane < Pieces::kLanes; ++lane) {
    while (pieces_->running(lane)) {
      const auto heard = piece_lane(lane).finish_round();
      if (!heard) break;
      source_frames_.clear();
      for (std::size_t member = 0; member < heard->size(); ++member) {
        if (!options_.neighbours[piece_lane(lane).members()[member]].source) continue;
        if ((*heard)[member].size() != pieces_->frame(lane).size()) {
          ++counters.malformed;
          return recover();
        }
        source_frames_.push_back((*heard)[member].data());
      }
      pieces_->advance(lane, source_frames_);
      ++counters.rounds;
      ++tuning_allowance_;
      if (pieces_->running(lane)) {
        send_piece_frames(lane);
      } else {
        piece_lane(lane).finish();
      }
    }
  }
  if (std::optional<Result> result = pieces_->result()) conclude(std::move(*result));
}

/// The numbers that are final stay in `value_`, in case a neighbour finishes the same attempt.
void Core::Protocol::stop_pieces() {
  if (pieces_) value_known_ = pieces_->finished();
  pieces_.reset();
  for (std::size_t lane = 0; lane < Pieces::kLanes; ++lane) piece_lane(lane).close();
}

/// A status cannot hold a long value, so a node that takes one over asks for it part by part. The tag keeps
/// the numbers of two attempts apart. True once the value is whole.
bool Core::Protocol::fetch_value(Link& link) {
  const std::uint64_t tag = link.peer.outcome().tag();
  const bool fresh_start = stage_ != Stage::fetching || tag != value_tag_;
  if (stage_ != Stage::fetching) begin_fetching();
  make_room_for_value();
  if (std::exchange(value_tag_, tag) != tag) value_known_ = 0;
  if (value_known_ == length_) return true;
  if (std::exchange(fetch_from_, link.position) != link.position || fresh_start) send_status(link, Ask::part);
  return false;
}

void Core::Protocol::send_part(const Link& link) {
  const std::uint64_t first = link.peer.part().first();
  if (!outcome_ || link.peer.part().tag() != origin_.tag || first >= outcome_->value.size()) return;
  const auto part = std::span(outcome_->value).subspan(first);
  wire::Message message = blank_message();
  *message.mutable_part() = link.peer.part();
  message.mutable_frame()->Add(part.data(), part.data() + std::min(part.size(), part_length(options_.terms)));
  ++counters.frames_resent;
  transport_.send(link.position, message.SerializeAsString());
}

void Core::Protocol::receive_part(Link& link) {
  link.quiet_checks = 0;
  const auto size = static_cast<std::size_t>(incoming_.frame_size());
  if (stage_ != Stage::fetching || incoming_.part().tag() != value_tag_ ||
      incoming_.part().first() != value_known_) {
    ++counters.replayed;
  } else if (size != std::min(length_ - value_known_, part_length(options_.terms))) {
    ++counters.malformed;
  } else {
    std::copy_n(incoming_.frame().data(), size, &value_[value_known_]);
    value_known_ += size;
    if (value_known_ < length_) return send_status(link, Ask::part);
    review();
  }
}

}  // namespace starling
