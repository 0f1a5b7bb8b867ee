#pragma once

#include <sys/socket.h>

#include <array>
#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <variant>
#include <vector>

#include "base/descriptor.hpp"
#include "node/config/radio.hpp"
#include "node/daemon/ip_address.hpp"
#include "node/daemon/waits.hpp"

namespace starling {

/// A radio made of UDP: each datagram goes to a multicast group on one link, or to each of a list of
/// addresses. It waits for an interface or address that is not up yet, and follows one that comes back. Linux
/// can drop a socket from its group without a word, so one that hears nothing for long is opened anew.
class UdpSocket {
 public:
  struct Datagram {
    std::span<std::uint8_t> bytes;
    bool cut = false;  ///< It was longer than `largest`.
    IpAddress from;
    /// When the system took it in, which on a busy machine is well before now. For the timed method alone.
    std::chrono::steady_clock::time_point arrived;
  };

  /// `config` must outlive it. Throws InputError if waiting cannot help.
  UdpSocket(const RadioConfig& config, std::size_t largest, Log log);
  UdpSocket(const UdpSocket&) = delete;

  void watch(Waits& waits) const;
  /// Whether the wait ended with a datagram to receive.
  bool ready(const Waits& waits) const;
  /// Opens it if need be, once a second at most. Returns when to call again.
  Instant tend(Instant now);

  /// Never waits. Returns the number of destinations that it could not be sent to.
  std::size_t send(std::span<const std::uint8_t> bytes);
  /// The datagrams that have come, up to `kBatch`. They are valid until the next call.
  std::span<const Datagram> receive();
  /// The same, but it waits a few milliseconds for the first, which saves a call of `poll`.
  std::span<const Datagram> await();

  static constexpr std::size_t kBatch = 16;

 private:
  struct Failure {
    std::string message;
    bool passing = false;
  };
  /// What the configuration's addresses mean on this machine now.
  struct Endpoints {
    unsigned interface = 0;  ///< Its number, which is new when it is plugged in again; 0 for plain addresses.
    /// The node's own address, then the broadcast addresses that a socket bound to that would not hear.
    std::vector<IpAddress> local;
    std::vector<IpAddress> destinations;

    bool operator==(const Endpoints&) const = default;
  };

  Failure failure(std::string_view cause, bool passing) const;
  Failure not_up() const;
  std::variant<Endpoints, Failure> resolve() const;
  std::optional<Failure> open();
  bool is_stamped() const { return config_.method == RadioConfig::Method::timed; }
  bool stale(int send_error);
  std::string explain(int error) const;
  bool join_group(int socket, const IpAddress& group) const;
  /// Appends to the `count` datagrams of the batch, and returns the new count.
  std::size_t receive(const Descriptor& socket, std::size_t count, int flags);
  void complain(const std::string& trouble);

  const RadioConfig& config_;
  const Log log_;
  Endpoints endpoints_;
  std::vector<Descriptor> sockets_;  ///< One for each local address, or none. The first sends.
  Instant next_check_{0};
  std::string logged_;
  bool sent_ = false;           ///< Since the last check.
  int send_error_ = 0;          ///< The same.
  bool failed_before_ = false;  ///< Sending failed before the last check too.
  int silent_checks_ = 0;       ///< Since a datagram came, or the sockets were opened.
  int patience_ = 0;            ///< The silent checks after which they are opened anew.

  iovec outgoing_{};
  std::vector<mmsghdr> sends_;  ///< One for each destination, all of `outgoing_`.

  std::vector<std::uint8_t> room_;
  std::array<iovec, kBatch> incoming_{};
  struct Stamp {
    alignas(cmsghdr) std::array<char, CMSG_SPACE(sizeof(timespec))> room;
  };
  std::array<Stamp, kBatch> stamps_{};
  std::array<mmsghdr, kBatch> receives_{};
  std::array<Datagram, kBatch> datagrams_;
};

}  // namespace starling
