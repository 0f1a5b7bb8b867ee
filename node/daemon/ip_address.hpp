#pragma once

#include <netinet/in.h>

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

namespace starling {

/// An IPv4 or IPv6 address with a port, as the socket calls take it.
class IpAddress {
 public:
  /// From digits, such as "192.0.2.1" or "fe80::1%eth0". None for a name or an interface that is not there.
  static std::optional<IpAddress> parse(const std::string& host, std::uint16_t port);
  /// Every address of a name, IPv4 first. It may block for long. Throws std::runtime_error with the cause.
  static std::vector<IpAddress> resolve(const std::string& host, std::uint16_t port);

  const sockaddr* data() const { return reinterpret_cast<const sockaddr*>(&storage_); }
  sockaddr* data() { return reinterpret_cast<sockaddr*>(&storage_); }
  socklen_t size() const { return family() == AF_INET ? sizeof(sockaddr_in) : sizeof(sockaddr_in6); }
  int family() const { return storage_.sin6_family; }
  /// In digits, without the port.
  std::string host() const;
  std::uint16_t port() const { return ntohs(storage_.sin6_port); }  // both kinds keep it in this place

  bool operator==(const IpAddress& other) const;

 private:
  static std::vector<IpAddress> look_up(const std::string& host, std::uint16_t port, int flags, int& error);

  sockaddr_in6 storage_{};  ///< The larger of the two kinds.
};

}  // namespace starling
