#pragma once

#include <cstdint>
#include <functional>
#include <memory>
#include <span>

#include "bench/ns3/layout.hpp"

namespace starling::bench {

/// Radios on one channel of ns-3's IEEE 802.15.4 at 2.4 GHz: its unslotted CSMA/CA, interference and bit
/// errors. ns-3 has one simulator for the process, so only one of these may be made.
class SharedChannel {
 public:
  using Hear =
      std::function<void(std::uint32_t sender, std::uint32_t listener, std::span<const std::uint8_t>)>;

  /// Security adds the auxiliary header and a tag of 8 bytes. A sender that is not known beforehand must
  /// also give its extended address, and with 96 bytes of payload then fills the longest frame.
  static constexpr std::size_t kSecurityBytes = 13, kStrangerSecurityBytes = 20;

  SharedChannel(const Margins& margin, std::uint64_t seed, Hear hear, std::size_t padding = kSecurityBytes);
  ~SharedChannel();

  /// Queues a frame, padded by what the link layer's security would add.
  void broadcast(std::uint32_t sender, std::span<const std::uint8_t> datagram);
  /// Calls `done` whenever a queued frame has been sent, or given up for a busy channel.
  void on_sent(std::function<void(std::uint32_t sender)> done);
  /// How long a datagram's frame is on the air.
  double airtime(std::size_t bytes) const;
  /// Of all frames so far, with their headers and preambles.
  std::uint64_t bytes_on_air() const;

  /// Simulated time, in seconds.
  static double now();
  static void after(double delay, std::function<void()> action);
  /// Until `stop`, or until nothing is left to happen.
  static void run();
  static void stop();

 private:
  struct Radios;
  std::unique_ptr<Radios> radios_;
};

}  // namespace starling::bench
