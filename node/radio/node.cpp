#include "node/radio/node.hpp"

#include <algorithm>
#include <cassert>
#include <new>

#include "node/radio/protocol.hpp"

namespace starling::radio {

Health Protocol::health() const {
  Health health{.has_joined = has_joined_ || context_.nodes() == 1,
                .present = context_.roster.present(),
                .reboots = context_.roster.reboots(),
                .hops = method_->hops(),
                .round = method_->round(),
                .holdup = holdups_.culprit(),
                .counters = counters_};
  if (!is_taking_part()) {
    health.phase = Phase::leaving;
  } else if (!is_in_session()) {
    health.phase = Phase::roll_call;
  } else if (method_->surveying()) {
    health.phase = Phase::survey;
  } else {
    health.phase = state_ == State::open ? Phase::averaging : Phase::idle;
  }
  return health;
}

std::size_t Node::memory_needed(const Settings& settings) {
  Arena counter;
  counter.take<Protocol>(1);
  const Protocol measured(counter, settings, 0, 0);
  return counter.used();
}

Node::Node(std::span<std::byte> memory, const Settings& settings, std::uint32_t index,
           std::uint64_t boot_id) {
  assert(settings.problem() == nullptr && index < settings.plan.nodes);
  assert(memory.size() >= memory_needed(settings));
  std::fill(memory.begin(), memory.end(), std::byte{0});
  Arena arena(memory.data());
  void* const place = arena.take<Protocol>(1).data();
  protocol_ = new (place) Protocol(arena, settings, index, boot_id);
}

void Node::receive(std::span<const std::uint8_t> bytes) {
  Datagram datagram;
  const bool is_sound = decode(bytes, datagram);
  protocol_->count_if_malformed(is_sound);
  if (is_sound) protocol_->receive(datagram);
}

// clang-format off
void Node::tick() { protocol_->tick(); }
std::size_t Node::send(std::span<std::uint8_t> buffer) { return protocol_->send(buffer); }
bool Node::has_news() const { return protocol_->has_news(); }
void Node::receive(const Datagram& datagram) { protocol_->receive(datagram); }
std::uint64_t Node::epoch() const { return protocol_->epoch(); }
bool Node::ready() const { return protocol_->ready(); }
bool Node::submit(std::span<const double> reading) { return protocol_->submit(reading); }
bool Node::takes_fresher() const { return protocol_->takes_fresher(); }
bool Node::refresh(std::span<const double> reading) { return protocol_->refresh(reading); }
bool Node::awaited() const { return protocol_->awaited(); }
bool Node::behind() const { return protocol_->behind(); }
void Node::catch_up() { protocol_->catch_up(); }
void Node::close() { protocol_->close(); }
void Node::abort() { protocol_->abort(); }
bool Node::done() const { return protocol_->done(); }
std::optional<Result> Node::take_result() { return protocol_->take_result(); }
std::optional<Event> Node::take_event() { return protocol_->take_event(); }
Health Node::health() const { return protocol_->health(); }
Presence Node::presence(std::uint32_t node) const { return protocol_->presence(node); }
std::span<const std::uint16_t> Node::sources() const { return protocol_->sources(); }
// clang-format on

}  // namespace starling::radio
