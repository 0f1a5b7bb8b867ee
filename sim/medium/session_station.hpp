#pragma once

#include <stdexcept>

#include "node/radio_host/hosted_node.hpp"
#include "sim/medium/virtual_radio.hpp"

namespace starling::air {

/// A node of `gather` or `filter` on the virtual radio. A subclass plays its daemon: it feeds the node and
/// takes its results.
class SessionStation : public SlotStation {
 public:
  std::optional<radio::HostedNode> protocol;  ///< Unset while the power is off.

 protected:
  SessionStation(const radio::Settings& settings, Time slot) : SlotStation(slot), settings_(settings) {}

  void boot() override {
    SlotStation::boot();
    protocol.emplace(settings_, node(), air().random().next());
  }
  void halt() override { protocol.reset(); }

  /// Broadcasts what the node has to say. Null if that is nothing.
  SharedPacket speak() {
    std::array<std::uint8_t, 2 * radio::kMaxDatagram> buffer;  // roomy, so that one too long would show
    const std::size_t size = protocol->send(buffer);
    if (size == 0) return nullptr;
    auto packet = std::make_shared<const Packet>(Packet{{buffer.begin(), buffer.begin() + size}});
    broadcast(packet);
    return packet;
  }

  static const radio::Datagram& datagram_in(const Packet& packet) {
    if (!packet.decoded.has_value() &&
        !radio::decode(packet.bytes, packet.decoded.emplace<radio::Datagram>()))
      throw std::logic_error("a node sent a datagram that cannot be decoded");
    return *std::any_cast<radio::Datagram>(&packet.decoded);
  }

 private:
  radio::Settings settings_;
};

}  // namespace starling::air
