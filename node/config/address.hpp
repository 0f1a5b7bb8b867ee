#pragma once

#include <algorithm>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

namespace starling {

/// A ZeroMQ endpoint: tcp://HOST:PORT, ipc://PATH or ipc://@NAME.
struct Address {
  bool tcp = false;
  std::string place;  ///< The host, without brackets; or the path or @name.
  std::uint16_t port = 0;

  /// Throws InputError with the cause alone.
  static Address parse(std::string_view text);
  std::string text() const;

  bool ipv4() const;
  bool ipv6() const;
  bool wildcard() const { return tcp && (place == "*" || place == "0.0.0.0" || place == "::"); }
  /// Whether its traffic stays on this machine.
  bool local() const;
  /// The socket's path, if it has one in the file system.
  std::optional<std::string> file() const;

  bool operator==(const Address&) const = default;
};

/// udp://IP:PORT, with an IPv6 address in [brackets].
struct UdpAddress {
  std::string host;  ///< In digits, without brackets.
  std::uint16_t port = 0;

  /// Throws InputError with the cause alone.
  static UdpAddress parse(std::string_view text);
  std::string text() const;

  bool ipv6() const { return host.find(':') != std::string::npos; }
  bool wildcard() const { return host == "0.0.0.0" || host == "::"; }
  bool multicast() const;
  /// The interface after a %, if there is one.
  std::string zone() const { return host.substr(std::min(host.find('%'), host.size() - 1) + 1); }

  bool operator==(const UdpAddress&) const = default;
};

}  // namespace starling
