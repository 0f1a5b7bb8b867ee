// Frames in and out of the lanes, and what a lane does about a lost one.

#include <algorithm>
#include <bit>

#include "node/unicast/protocol.hpp"

namespace starling {

std::vector<std::size_t> Core::Protocol::counted_links() const {
  std::vector<std::size_t> positions;
  for (const Link& link : links_) {
    if (link.counted()) positions.push_back(link.position);
  }
  return positions;
}

void Core::Protocol::receive_lane_frame(Link& link) {
  link.quiet_checks = 0;
  if (incoming_.lane() > lanes_.size()) {
    ++counters.malformed;
  } else if (incoming_.incarnation() != link.contact.incarnation() ||
             !lanes_[incoming_.lane() - 1].take(link.position, incoming_)) {
    ++counters.replayed;
  } else {
    link.contact.refresh(now_);
    run_pieces();
  }
}

void Core::Protocol::resend_lane_frames(const Link& link) {
  for (const wire::Wanted& wanted : link.peer.wanted()) {
    if (wanted.lane() - 1 >= lanes_.size()) continue;
    if (const auto message = lanes_[wanted.lane() - 1].sent(link.position, wanted)) {
      ++counters.frames_resent;
      transport_.send(link.position, *message);
    }
  }
}

/// Other traffic may keep a link from ever being probed, so the lanes ask for themselves. A frame may only be
/// slow, and its copies would slow the next, so they ask on a quiet link alone, and less and less often.
void Core::Protocol::nudge_lanes() {
  constexpr unsigned kLongestWait = 16;
  for (Link& link : links_) {
    const bool fetching = stage_ == Stage::fetching && fetch_from_ == link.position;
    const auto awaits = [&](const unicast::Lane& lane) { return lane.awaits(link.position); };
    const bool awaited = link.usable() && (fetching || std::any_of(lanes_.begin(), lanes_.end(), awaits));
    const unsigned checks = link.quiet_checks = awaited ? link.quiet_checks + 1 : 0;
    if (checks > 1 && (std::has_single_bit(checks) || checks % kLongestWait == 0))
      send_status(link, fetching ? Ask::part : Ask::resend);
  }
}

}  // namespace starling
