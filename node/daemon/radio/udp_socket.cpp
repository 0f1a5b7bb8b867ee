#include "node/daemon/radio/udp_socket.hpp"

#include <fmt/core.h>
#include <net/if.h>

#include <algorithm>
#include <cstring>
#include <starling/error.hpp>
#include <system_error>

#include "base/spelling.hpp"

namespace starling {
namespace {

constexpr Instant kSocketCheckPeriod{1'000};
constexpr timeval kAwaitTime{.tv_usec = 4'000};
/// In checks. The patience doubles while nothing is heard, since joining a group is announced on the link.
constexpr int kLeastPatience = 5, kMostPatience = 80;

bool set_socket_option(int socket, int level, int name, const auto& value) {
  return ::setsockopt(socket, level, name, &value, sizeof value) == 0;
}

/// Connecting a UDP socket sends nothing, and without SO_BROADCAST it is refused for just these addresses.
bool is_broadcast(const IpAddress& address) {
  if (address.family() != AF_INET) return false;
  if (address.host() == "255.255.255.255") return true;  // the probe would need a default route
  const Descriptor probe(::socket(AF_INET, SOCK_DGRAM | SOCK_CLOEXEC, 0));
  return ::connect(probe.get(), address.data(), address.size()) != 0 && errno == EACCES;
}

/// The system stamps a datagram with the time of day, which may be set at any moment. So only its age counts,
/// and never as less than nothing.
std::chrono::steady_clock::time_point arrival_of(msghdr& message) {
  using namespace std::chrono;
  const auto time_of_day = system_clock::now().time_since_epoch();
  const auto now = steady_clock::now();
  const cmsghdr* stamp = CMSG_FIRSTHDR(&message);
  if (stamp == nullptr || stamp->cmsg_type != SCM_TIMESTAMPNS) return now;
  timespec time{};
  std::memcpy(&time, CMSG_DATA(stamp), sizeof time);
  return now - std::max<nanoseconds>(time_of_day - seconds(time.tv_sec) - nanoseconds(time.tv_nsec), {});
}

}  // namespace

UdpSocket::UdpSocket(const RadioConfig& config, std::size_t largest, Log log)
    : config_(config), log_(std::move(log)), patience_(kLeastPatience), room_(kBatch * largest) {
  for (std::size_t i = 0; i < kBatch; ++i) {
    incoming_[i] = {&room_[i * largest], largest};
    receives_[i].msg_hdr = {.msg_name = datagrams_[i].from.data(),
                            .msg_namelen = sizeof(IpAddress),
                            .msg_iov = &incoming_[i],
                            .msg_iovlen = 1};
  }
  const std::optional<Failure> failed = open();
  if (failed && !failed->passing) throw InputError(failed->message);
  if (failed) complain(failed->message + "; trying again every second");
}

UdpSocket::Failure UdpSocket::failure(std::string_view cause, bool passing) const {
  const std::string where =
      config_.listen ? config_.listen->text() : "interface " + printable(config_.interface);
  return {fmt::format("cannot listen on {}: {}", where, cause), passing};
}

UdpSocket::Failure UdpSocket::not_up() const {
  return failure(
      fmt::format("this machine does not have that {} now", config_.listen ? "address" : "interface"),
      /*passing=*/true);
}

std::string UdpSocket::explain(int error) const {
  std::string text = std::generic_category().message(error);
  const bool no_ipv6 = error == EAFNOSUPPORT || error == EADDRNOTAVAIL || error == ENETUNREACH ||
                       error == EINVAL || error == ENODEV;
  if (no_ipv6 && !config_.listen && config_.group.ipv6()) {
    text += " (if IPv6 is off there, give all nodes an IPv4 group, such as udp://224.0.0.200:7400)";
  }
  return text;
}

std::variant<UdpSocket::Endpoints, UdpSocket::Failure> UdpSocket::resolve() const {
  Endpoints found;
  UdpAddress own = config_.listen.value_or(config_.group);
  if (!config_.listen) {
    found.interface = ::if_nametoindex(config_.interface.c_str());
    if (found.interface == 0) return not_up();
    if (own.ipv6()) own.host = fmt::format("{}%{}", own.host.substr(0, own.host.find('%')), found.interface);
  }
  const std::optional<IpAddress> local = IpAddress::parse(own.host, own.port);
  if (!local) return not_up();
  found.local.push_back(*local);
  for (const UdpAddress& address : config_.listen ? config_.send : std::vector{own}) {
    const std::optional<IpAddress> destination = IpAddress::parse(address.host, address.port);
    if (!destination) return failure("there is no interface for " + address.text(), /*passing=*/true);
    found.destinations.push_back(*destination);
    if (!config_.listen || own.wildcard() || !is_broadcast(*destination)) continue;
    const std::optional<IpAddress> heard = IpAddress::parse(address.host, own.port);
    if (heard && std::find(found.local.begin(), found.local.end(), *heard) == found.local.end())
      found.local.push_back(*heard);
  }
  return found;
}

std::optional<UdpSocket::Failure> UdpSocket::open() {
  // The old socket goes first: closing it later could take the new one's membership of the group with it.
  sockets_.clear();
  silent_checks_ = 0;
  auto resolved = resolve();
  if (const Failure* failed = std::get_if<Failure>(&resolved)) return *failed;
  endpoints_ = std::get<Endpoints>(std::move(resolved));

  const bool multicast = !config_.listen;
  std::vector<Descriptor> sockets;
  for (const IpAddress& local : endpoints_.local) {
    // Several nodes on one machine share the port of a group or a broadcast address, and hear each other.
    const int shared = multicast || !sockets.empty() ? 1 : 0;
    const int socket = sockets.emplace_back(::socket(local.family(), SOCK_DGRAM | SOCK_CLOEXEC, 0)).get();
    if (socket >= 0 && set_socket_option(socket, SOL_SOCKET, SO_RCVTIMEO, kAwaitTime) &&
        set_socket_option(socket, SOL_SOCKET, SO_BROADCAST, 1) &&
        (!is_stamped() || set_socket_option(socket, SOL_SOCKET, SO_TIMESTAMPNS, 1)) &&
        set_socket_option(socket, SOL_SOCKET, SO_REUSEADDR, shared) &&
        (!multicast || join_group(socket, local)) && ::bind(socket, local.data(), local.size()) == 0) {
      continue;
    }
    const int error = errno;
    const bool absent = error == EADDRNOTAVAIL || error == ENODEV;
    if (absent && !multicast) return not_up();
    // An interface whose MTU is below 1,280 has no IPv6 until that is raised.
    return failure(explain(error), /*passing=*/absent || (multicast && error == EINVAL));
  }

  sockets_ = std::move(sockets);
  sends_.clear();
  for (IpAddress& to : endpoints_.destinations) {
    sends_.push_back(
        {{.msg_name = to.data(), .msg_namelen = to.size(), .msg_iov = &outgoing_, .msg_iovlen = 1}});
  }
  return std::nullopt;
}

/// The default hop limit of 1 keeps the datagrams on their link.
bool UdpSocket::join_group(int socket, const IpAddress& group) const {
  const unsigned interface = endpoints_.interface;
  if (group.family() == AF_INET6) {
    const ipv6_mreq request{reinterpret_cast<const sockaddr_in6*>(group.data())->sin6_addr, interface};
    return set_socket_option(socket, IPPROTO_IPV6, IPV6_JOIN_GROUP, request) &&
           set_socket_option(socket, IPPROTO_IPV6, IPV6_MULTICAST_IF, interface);
  }
  const ip_mreqn request{.imr_multiaddr = reinterpret_cast<const sockaddr_in*>(group.data())->sin_addr,
                         .imr_ifindex = static_cast<int>(interface)};
  return set_socket_option(socket, IPPROTO_IP, IP_ADD_MEMBERSHIP, request) &&
         set_socket_option(socket, IPPROTO_IP, IP_MULTICAST_IF, request) &&
         set_socket_option(socket, IPPROTO_IP, IP_MULTICAST_ALL, 0);
}

void UdpSocket::watch(Waits& waits) const {
  for (const Descriptor& socket : sockets_) waits.for_input(socket.get());
}

bool UdpSocket::ready(const Waits& waits) const {
  return std::any_of(sockets_.begin(), sockets_.end(),
                     [&](const Descriptor& socket) { return waits.ready(socket.get()); });
}

/// Whether the open sockets may no longer be where the configuration puts them.
bool UdpSocket::stale(int send_error) {
  if (send_error != 0 || failed_before_) {
    patience_ = kLeastPatience;
    const auto resolved = resolve();
    const Endpoints* present = std::get_if<Endpoints>(&resolved);
    if (present == nullptr || *present != endpoints_) return true;
  }
  if (++silent_checks_ <= patience_) return false;
  patience_ = std::min(2 * patience_, kMostPatience);
  return true;
}

Instant UdpSocket::tend(Instant now) {
  if (now < next_check_) return next_check_;
  next_check_ = now + kSocketCheckPeriod;
  const int error = std::exchange(send_error_, 0);
  const bool was_closed = sockets_.empty();
  if (was_closed || stale(error)) {
    if (const std::optional<Failure> failed = open()) {
      complain(failed->message + "; trying again every second");
    } else if (was_closed) {
      complain("listening on " + (config_.listen ? config_.listen->text() : printable(config_.interface)));
    }
  } else if (error != 0 && failed_before_) {  // a new IPv6 address takes a second to become usable
    complain("cannot send: " + explain(error));
  }
  failed_before_ = error != 0 || (failed_before_ && !sent_);
  if (std::exchange(sent_, false) && error == 0 && logged_.starts_with("cannot send"))
    complain("sending again");
  return next_check_;
}

void UdpSocket::complain(const std::string& trouble) {
  if (std::exchange(logged_, trouble) != trouble) log_(trouble);
}

std::size_t UdpSocket::send(std::span<const std::uint8_t> bytes) {
  if (sockets_.empty()) return 1;
  outgoing_ = {const_cast<std::uint8_t*>(bytes.data()), bytes.size()};
  sent_ = true;
  std::size_t unsent = 0;
  for (std::size_t next = 0; next < sends_.size();) {
    const int count = ::sendmmsg(sockets_[0].get(), &sends_[next], sends_.size() - next, MSG_DONTWAIT);
    if (count > 0) {
      next += count;
    } else {  // one destination that fails must not cost the others their datagram
      send_error_ = errno;
      ++next;
      ++unsent;
    }
  }
  return unsent;
}

std::span<const UdpSocket::Datagram> UdpSocket::receive() {
  std::size_t count = 0;
  for (const Descriptor& socket : sockets_) count = receive(socket, count, MSG_DONTWAIT);
  return std::span(datagrams_).first(count);
}

std::span<const UdpSocket::Datagram> UdpSocket::await() {
  if (sockets_.size() == 1) return std::span(datagrams_).first(receive(sockets_[0], 0, MSG_WAITFORONE));
  Waits waits;
  watch(waits);
  waits.until(clock_now() + Instant{kAwaitTime.tv_usec / 1000});
  waits.sleep();
  return receive();
}

std::size_t UdpSocket::receive(const Descriptor& socket, std::size_t count, int flags) {
  for (std::size_t i = count; is_stamped() && i < kBatch; ++i) {
    receives_[i].msg_hdr.msg_control = stamps_[i].room.data();
    receives_[i].msg_hdr.msg_controllen = stamps_[i].room.size();
  }
  const int received = ::recvmmsg(socket.get(), receives_.data() + count, kBatch - count, flags, nullptr);
  if (received <= 0) return count;
  silent_checks_ = 0;
  patience_ = kLeastPatience;
  for (const std::size_t end = count + received; count < end; ++count) {
    datagrams_[count].bytes = {static_cast<std::uint8_t*>(incoming_[count].iov_base),
                               receives_[count].msg_len};
    datagrams_[count].cut = (receives_[count].msg_hdr.msg_flags & MSG_TRUNC) != 0;
    if (is_stamped()) datagrams_[count].arrived = arrival_of(receives_[count].msg_hdr);
  }
  return count;
}

}  // namespace starling
