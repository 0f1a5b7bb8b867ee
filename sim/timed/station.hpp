#pragma once

#include <optional>
#include <vector>

#include "node/timed/node.hpp"
#include "sim/medium/virtual_radio.hpp"

namespace starling::air {

/// A board that runs the timed method on the virtual radio.
class TimedStation : public Station {
 protected:
  /// The settings must have no problem.
  TimedStation(const timed::Settings& settings, std::uint32_t index)
      : settings_(settings), index_(index), memory_(timed::Node::memory_needed(settings)) {}

  /// It must hold until the next call.
  virtual std::span<const double> read_sensor() = 0;
  virtual void report(const timed::Result& result) = 0;
  virtual void transmit(std::span<const std::uint8_t> datagram) { broadcast(datagram); }

  void boot() override;
  const timed::Node& protocol() const { return *protocol_; }

 private:
  void wake() final;
  void hear(const SharedPacket& packet) final;
  void sleep();

  timed::Settings settings_;
  std::uint32_t index_;
  std::vector<std::byte> memory_;
  std::optional<timed::Node> protocol_;
  timed::Wake wake_;
};

}  // namespace starling::air
