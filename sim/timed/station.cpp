#include "sim/timed/station.hpp"

#include <array>

namespace starling::air {

void TimedStation::boot() {
  protocol_.emplace(memory_, settings_, index_, air().random().next(), clock().count());
  wake_ = {.at = timed::kNever, .listen = true};
  sleep();
}

void TimedStation::wake() {
  const timed::Micros now = clock().count();
  if (const auto result = protocol_->tick(now)) report(*result);
  if (protocol_->wants_reading()) protocol_->submit(read_sensor());
  std::array<std::uint8_t, timed::kMaxDatagram> buffer;
  const std::size_t size = protocol_->send(now, buffer);
  wake_.at = timed::kNever;
  sleep();
  if (size > 0) transmit(std::span(buffer).first(size));
}

void TimedStation::hear(const SharedPacket& packet) {
  const auto* datagram = std::any_cast<timed::Datagram>(&packet->decoded);
  if (datagram == nullptr) {
    timed::Datagram decoded;
    if (!timed::decode(packet->bytes, decoded)) return protocol_->receive(clock().count(), packet->bytes);
    datagram = &packet->decoded.emplace<timed::Datagram>(decoded);
  }
  protocol_->receive(clock().count(), *datagram);
  sleep();
}

void TimedStation::sleep() {
  const timed::Wake wake = protocol_->wake();
  if (wake.at != wake_.at) wake_at(Time(wake.at));
  if (wake.listen != wake_.listen) set_receiver(wake.listen);
  wake_ = wake;
}

}  // namespace starling::air
