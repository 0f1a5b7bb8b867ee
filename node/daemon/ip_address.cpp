#include "node/daemon/ip_address.hpp"

#include <netdb.h>

#include <algorithm>
#include <array>
#include <cstring>
#include <stdexcept>

namespace starling {

std::vector<IpAddress> IpAddress::look_up(const std::string& host, std::uint16_t port, int flags,
                                          int& error) {
  const addrinfo hints{
      .ai_flags = flags | AI_NUMERICSERV, .ai_family = AF_UNSPEC, .ai_socktype = SOCK_STREAM};
  addrinfo* first = nullptr;
  error = ::getaddrinfo(host.c_str(), std::to_string(port).c_str(), &hints, &first);
  std::vector<IpAddress> addresses;
  if (error != 0) return addresses;
  for (const addrinfo* entry = first; entry != nullptr; entry = entry->ai_next) {
    if (entry->ai_family != AF_INET && entry->ai_family != AF_INET6) continue;
    std::memcpy(&addresses.emplace_back().storage_, entry->ai_addr, entry->ai_addrlen);
  }
  ::freeaddrinfo(first);
  return addresses;
}

std::optional<IpAddress> IpAddress::parse(const std::string& host, std::uint16_t port) {
  int error = 0;
  const std::vector<IpAddress> addresses = look_up(host, port, AI_NUMERICHOST, error);
  return addresses.empty() ? std::nullopt : std::optional(addresses.front());
}

std::vector<IpAddress> IpAddress::resolve(const std::string& host, std::uint16_t port) {
  int error = 0;
  std::vector<IpAddress> addresses = look_up(host, port, 0, error);
  if (addresses.empty()) throw std::runtime_error(::gai_strerror(error != 0 ? error : EAI_NONAME));
  std::stable_partition(addresses.begin(), addresses.end(),
                        [](const IpAddress& address) { return address.family() == AF_INET; });
  return addresses;
}

bool IpAddress::operator==(const IpAddress& other) const {
  return std::memcmp(data(), other.data(), size()) == 0;
}

std::string IpAddress::host() const {
  std::array<char, NI_MAXHOST> digits{};
  ::getnameinfo(data(), size(), digits.data(), digits.size(), nullptr, 0, NI_NUMERICHOST);
  return digits.data();
}

}  // namespace starling
