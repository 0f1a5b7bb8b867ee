#include <algorithm>

#include "node/timed/node.hpp"

namespace starling::timed {
namespace {

/// A node with nothing new, whose neighbours agree with it, still sends in one slot of this many. A node that
/// lacks something may have no link back to say so.
constexpr std::uint32_t kQuietSlots = 3;
/// The most that the tag and the length of a `bytes` field take.
constexpr std::size_t kFieldBytes = 3;

std::uint64_t age_of(const Clock& clock, Micros now) {
  return static_cast<std::uint64_t>(now - clock.origin) / kAgeUnit;
}

starling_air_Bytes as_field(std::span<const std::uint8_t> bytes) {
  return {bytes.data(), bytes.size()};
}

}  // namespace

std::size_t Node::send(Micros now, std::span<std::uint8_t> buffer) {
  if (now < turn_) return 0;
  plan_turn(now);
  if (buffer.size() < settings_.datagram) return 0;
  buffer = buffer.first(settings_.datagram);

  const auto& visit = rivals_.visit;
  const bool as_guest = visit && visit->begun && (!open_ || random_.below(2) == 0);
  const Clock& clock = as_guest ? visit->clock : clock_.get();
  Datagram datagram{.sender = index_,
                    .bundle = fingerprint_,
                    .clock = clock.id,
                    .age = age_of(clock, now),
                    .adrift = clock.adrift,
                    .guest = as_guest};
  if (as_guest) {
    datagram.challenge = visit->challenge;
  } else if (open_) {
    if (!is_of_this_period(datagram) || !has_something_to_say()) return 0;
    serial_ += serial_ < kMaxSerial ? 1 : 0;
    datagram.serial = serial_;
    datagram.digest = table_.digest();
    datagram.full = table_.full();
    disputed_ = false;
  }
  // Half of its datagrams in a window, and all its beacons, tell of the visit that it plans.
  if (visit && !as_guest && visit->start < visit->clock.next_start(now, settings_) + settings_.window / 2 &&
      (!open_ || serial_ % 2 == 1)) {
    datagram.rival_clock = visit->clock.id;
    datagram.rival_age = age_of(visit->clock, now);
    datagram.rival_adrift = visit->clock.adrift;
  }
  const std::size_t size = as_guest || open_ ? fill(datagram, buffer) : encode(datagram, buffer);
  health_.counters.sent += size > 0 ? 1 : 0;
  health_.counters.bytes_sent += size;
  return size;
}

bool Node::has_something_to_say() {
  return disputed_ || table_.has_news() || challenges_.has_news() || rivals_.visit ||
         random_.below(kQuietSlots) == 0;
}

std::size_t Node::fill(Datagram& datagram, std::span<std::uint8_t> buffer) {
  const std::size_t header = encode(datagram, buffer);
  if (header == 0 || header + kFieldBytes >= buffer.size()) return header;
  std::span<std::uint8_t> room = payload_.first(buffer.size() - header - kFieldBytes);
  // A member leaves at least half of the room to its readings.
  datagram.echoes = as_field(challenges_.tell(room.first(datagram.guest ? room.size() : room.size() / 2)));
  if (datagram.echoes.size > 0)
    room = room.subspan(std::min(room.size(), datagram.echoes.size + kFieldBytes));
  if (!datagram.guest) datagram.readings = as_field(table_.tell(random_, room));
  return encode(datagram, buffer);
}

}  // namespace starling::timed
