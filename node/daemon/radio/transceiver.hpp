#pragma once

#include <array>
#include <string>
#include <vector>

#include "node/daemon/driver.hpp"
#include "node/daemon/options.hpp"
#include "node/daemon/radio/senders.hpp"
#include "node/daemon/radio/udp_socket.hpp"
#include "node/radio/settings.hpp"

namespace starling {

/// The link layer of every radio method: it seals and sends datagrams, and passes on those that open.
class Transceiver {
 public:
  struct Heard {
    Seal::Sender sender;
    std::uint64_t counter;  ///< How many its sender had sent before it.
    std::span<const std::uint8_t> plain;
    std::chrono::steady_clock::time_point arrived;  ///< For the timed method alone.
  };

  /// `config` must outlive it. Throws InputError.
  Transceiver(const NodeConfig& config, const std::string& network_key, Seal::Use use, const Log& log);

  /// Random, and new at each start.
  std::uint64_t boot_id() const;
  void watch(Waits& waits) const { socket_.watch(waits); }
  /// Whether the wait ended with a datagram to receive.
  bool ready(const Waits& waits) const { return socket_.ready(waits); }
  /// Opens the socket if need be. Returns when to call again.
  Instant tend(Instant now) { return socket_.tend(now); }

  void send(std::span<const std::uint8_t> plain);
  /// One batch of other nodes' datagrams, valid until the next call.
  std::span<const Heard> receive() { return open(socket_.receive()); }
  /// The same, but it waits a few milliseconds for the first.
  std::span<const Heard> await() { return open(socket_.await()); }
  /// The last batch was full, so more may be waiting.
  bool has_more() const { return has_more_; }

  Senders& senders() { return senders_; }
  const Senders& senders() const { return senders_; }
  /// Its own, after those of the protocol.
  std::vector<Counter> counters_after(std::vector<Counter> counters) const;

 private:
  /// Another bundle's datagrams may be longer than this one's, and must still open for their sender to be
  /// named.
  static constexpr std::size_t kLargestSealed = radio::kMaxDatagram + kSealBytes;

  std::span<const Heard> open(std::span<const UdpSocket::Datagram> batch);

  const Seal::Use use_;
  Seal seal_;
  Senders senders_;
  UdpSocket socket_;
  std::array<std::uint8_t, kLargestSealed> sealed_{};
  std::vector<Heard> heard_;
  std::uint64_t unsent_ = 0;
  bool has_more_ = false;
};

/// Throws InputError unless `place_node` has said which node this is, and where its datagrams go.
void check_place(const NodeConfig& config, const DaemonOptions& options);

}  // namespace starling
