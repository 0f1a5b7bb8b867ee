#include "sim/medium/udp_medium.hpp"

#include <arpa/inet.h>
#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <optional>
#include <system_error>

namespace starling {
namespace {

/// The medium is at 127.1.0.0, and node k at that address plus k + 1, all on one port. The kernel picks the
/// port for the medium, so two media never share one.
constexpr std::uint32_t kMediumHost = 0x7f010000;

std::string udp_url(const sockaddr_in& address) {
  std::array<char, INET_ADDRSTRLEN> host{};
  ::inet_ntop(AF_INET, &address.sin_addr, host.data(), host.size());
  return fmt::format("udp://{}:{}", host.data(), ntohs(address.sin_port));
}

}  // namespace

UdpMedium::UdpMedium(const LinkModel& links, const MediumOptions& options, std::chrono::duration<double> slot)
    : medium_(links, options),
      slot_(slot),
      listeners_(links.possible.reversed()),
      lossless_(
          options.loss == 0 && options.trace.empty() && !options.links_at &&
          std::all_of(links.probability.begin(), links.probability.end(), [](double p) { return p == 1; })),
      socket_(::socket(AF_INET, SOCK_DGRAM | SOCK_CLOEXEC, 0)),
      own_address_{AF_INET, 0, {htonl(kMediumHost)}} {
  auto* address = reinterpret_cast<sockaddr*>(&own_address_);
  socklen_t size = sizeof own_address_;
  if (::bind(socket_.get(), address, size) != 0 || ::getsockname(socket_.get(), address, &size) != 0)
    throw std::system_error(errno, std::generic_category(), "cannot open the medium's socket");
  const int room = 1 << 24;  // net.core.rmem_max may allow less
  const timeval until_stop_is_noticed{0, 50'000};
  ::setsockopt(socket_.get(), SOL_SOCKET, SO_RCVBUF, &room, sizeof room);
  ::setsockopt(socket_.get(), SOL_SOCKET, SO_RCVTIMEO, &until_stop_is_noticed, sizeof(timeval));
  thread_ = std::jthread([this](const std::stop_token& stop) { relay(stop); });
}

sockaddr_in UdpMedium::address_of(NodeId node) const {
  return {AF_INET, own_address_.sin_port, {htonl(kMediumHost + node + 1)}};
}

std::vector<std::string> UdpMedium::flags(NodeId node) const {
  std::vector<std::string> words{"--listen", udp_url(address_of(node))};
  if (!lossless_ || listeners_.sources(node).empty()) {
    words.insert(words.end(), {"--send", udp_url(own_address_)});
    return words;
  }
  for (const NodeId listener : listeners_.sources(node))
    words.insert(words.end(), {"--send", udp_url(address_of(listener))});
  return words;
}

void UdpMedium::relay(const std::stop_token& stop) {
  using Clock = std::chrono::steady_clock;
  std::vector<char> datagram(65536);
  std::vector<sockaddr_in> targets;
  std::vector<mmsghdr> copies;
  std::optional<Clock::time_point> start;
  while (!stop.stop_requested()) {
    sockaddr_in from{};
    socklen_t size = sizeof from;
    const ssize_t length = ::recvfrom(socket_.get(), datagram.data(), datagram.size(), 0,
                                      reinterpret_cast<sockaddr*>(&from), &size);
    const NodeId sender = ntohl(from.sin_addr.s_addr) - kMediumHost - 1;
    if (length < 0 || sender >= listeners_.size()) continue;
    if (!start) start = Clock::now();
    if (slot_.count() > 0) medium_.advance_to(static_cast<std::uint64_t>((Clock::now() - *start) / slot_));

    targets.clear();
    medium_.broadcast(sender, [&](NodeId listener) { targets.push_back(address_of(listener)); });
    iovec content{datagram.data(), static_cast<std::size_t>(length)};
    copies.clear();
    for (sockaddr_in& target : targets)
      copies.push_back(
          {{.msg_name = &target, .msg_namelen = sizeof target, .msg_iov = &content, .msg_iovlen = 1}});
    // One call takes at most 1,024 copies. A copy that it refuses is lost.
    for (std::size_t sent = 0; sent < copies.size();)
      sent += std::max(1, ::sendmmsg(socket_.get(), &copies[sent], copies.size() - sent, 0));
  }
}

}  // namespace starling
