#include "node/timed/node.hpp"

namespace starling::timed {
namespace {

Clock clock_heard(std::uint32_t id, std::uint64_t age, bool adrift, Micros now) {
  return {id, now - static_cast<Micros>(age) * kAgeUnit, adrift};
}

std::span<const std::uint8_t> span_of(const starling_air_Bytes& field) {
  return {field.data, field.size};
}

}  // namespace

void Node::receive(Micros now, std::span<const std::uint8_t> bytes) {
  Datagram datagram;
  if (decode(bytes, datagram)) return receive(now, datagram);
  ++health_.counters.malformed;
}

void Node::receive(Micros now, const Datagram& datagram) {
  ++health_.counters.received;
  if (datagram.bundle != fingerprint_) {
    ++health_.counters.other_bundle;
    health_.last_other_bundle = datagram.sender;
    return;
  }
  const Clock heard = clock_heard(datagram.clock, datagram.age, datagram.adrift, now);
  if (!heard.near(clock_.get(), settings_.window / 2)) hear_on_other_clock(heard, datagram, now);
  // Between half a window and a whole one apart, a clock is both: the two windows still overlap.
  const bool own = heard.near(clock_.get(), settings_.window);
  if (own) hear_on_own_clock(heard, datagram);
  if (!own) clock_.hear_stranger();
  const bool is_beacon = !datagram.guest && datagram.serial == 0;
  if (open_ && !is_beacon && is_neighbour(datagram)) clock_.hear_company();
  if (datagram.rival_clock != 0 && !settings_.listen_only) {
    const Clock rival = clock_heard(datagram.rival_clock, datagram.rival_age, datagram.rival_adrift, now);
    if (outranks(rival, now)) {
      rivals_.offer(rival, rival.next_start(now, settings_), own ? Source::own_clock : stranger(), now);
    }
  }
}

void Node::hear_on_own_clock(const Clock& heard, const Datagram& datagram) {
  const bool neighbour = is_neighbour(datagram);
  if (neighbour && !datagram.guest) clock_.hear_member(heard);
  if (!open_) return;
  challenges_.hear(datagram.challenge, span_of(datagram.echoes));
  if (datagram.guest || datagram.serial == 0 || !is_of_this_period(datagram)) return;
  if (datagram.digest != table_.digest()) {
    if (!table_.merge(span_of(datagram.readings))) ++health_.counters.malformed;
    disputed_ = disputed_ || datagram.digest != table_.digest();
  }
  if (neighbour) table_.note(datagram.sender, datagram.serial, datagram.digest, datagram.full);
}

void Node::hear_on_other_clock(const Clock& heard, const Datagram& datagram, Micros now) {
  const bool better = outranks(heard, now);
  const Micros start = heard.next_start(now, settings_);
  const bool in_window = now >= start;
  if (settings_.listen_only) {
    if (better && in_window && !datagram.guest) adopt(heard, now);
    return;
  }
  if (better && (in_window || !datagram.guest)) {
    // A node on this very clock may be ahead by a fault of its crystal. In a period it will know, and say so.
    const bool wait = in_window && heard.id == clock_.get().id && !clock_.get().adrift;
    rivals_.offer(heard, start + (wait ? settings_.period : 0), stranger(), now);
  }

  auto& visit = rivals_.visit;
  if (!visit || !in_window || now < visit->start || !heard.near(visit->clock, settings_.window)) return;
  if (!visit->begun) begin_visit(*visit, now);
  challenges_.hear(datagram.challenge, span_of(datagram.echoes));
  visit->heard_guest = visit->heard_guest || (datagram.guest && !open_);
  if (datagram.guest || !better) return;
  visit->clock = heard;
  visit->heard_member = true;
  if (visit->challenge == 0) {
    visit->challenge = draw_id();
  } else if (Challenges::among(visit->challenge, span_of(datagram.echoes))) {
    adopt(heard, now);
  }
}

bool Node::outranks(const Clock& rival, Micros now) const {
  const Clock& own = clock_.get();
  if (rival.near(own, settings_.window / 2)) return false;
  if (epoch_ == 0 || (settings_.listen_only && clock_.alone())) return true;  // it has nothing to lose
  return rival.beats(own, now, settings_);
}

}  // namespace starling::timed
