// Frames in and out of the lanes, and what a lane does about a lost one.

#include <algorithm>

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

/// Other traffic may keep a link from ever being probed, so a lane that has stood still since the last check
/// asks for itself.
void Core::Protocol::nudge_lanes() {
  for (Link& link : links_) {
    const auto stuck = [&](const unicast::Lane& lane) {
      return lane.stood_still() && lane.awaits(link.position);
    };
    if (link.usable() && std::any_of(lanes_.begin(), lanes_.end(), stuck)) send_status(link, Ask::resend);
  }
  for (unicast::Lane& lane : lanes_) lane.mark();
  if (stage_ == Stage::fetching) send_status(links_[fetch_from_], Ask::part);
}

}  // namespace starling
