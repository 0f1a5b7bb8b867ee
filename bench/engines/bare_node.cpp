// One process of a bare lockstep exchange, the baseline for the process engine. Each round it sends a
// frame-sized message to every listener and waits for one from every source: no parsing, arithmetic,
// resending, timeouts or signals.
//
// Usage: bare_node push|pub|udp TOKEN ROUNDS SELF SOURCES [LISTENER...]
// It prints "ready", waits for a byte on standard input, runs ROUNDS to warm up and ROUNDS more, prints the
// seconds that those took, and ends with its input.

#include <arpa/inet.h>
#include <fmt/core.h>
#include <sys/prctl.h>

#include <array>
#include <chrono>
#include <csignal>
#include <vector>
#include <zmq.hpp>

#include "base/descriptor.hpp"

namespace {

struct Message {
  std::uint32_t round;
  std::array<char, 56> frame;
};

struct Place {
  unsigned token;
  unsigned self;
  std::vector<unsigned> listeners;

  std::string endpoint(unsigned node) const { return fmt::format("ipc://@starling-bare-{}-{}", token, node); }
  sockaddr_in datagram_address(unsigned node) const {
    return {
        AF_INET, htons(static_cast<std::uint16_t>(10'000 + token % 20'000)), {htonl(0x7f010000 + node + 1)}};
  }
};

/// A PUSH socket for each listener, or one XPUB socket for all of them.
class ZmqLinks {
 public:
  ZmqLinks(const Place& place, bool publish)
      : place_(place), publish_(publish), in_(context_, publish ? ZMQ_SUB : ZMQ_PULL) {
    if (publish) in_.set(zmq::sockopt::subscribe, "");
    in_.bind(place.endpoint(place.self));
  }

  void connect() {
    for (const unsigned listener : place_.listeners) {
      if (out_.empty() || !publish_) out_.emplace_back(context_, publish_ ? ZMQ_XPUB : ZMQ_PUSH);
      if (publish_) out_.back().set(zmq::sockopt::xpub_verbose, true);
      out_.back().connect(place_.endpoint(listener));
    }
    // A SUB socket sends its subscription to a new peer only when it is looked at.
    for (std::size_t subscribed = 0; publish_ && subscribed < place_.listeners.size();) {
      std::array<zmq::pollitem_t, 2> waits{
          {{out_[0].handle(), 0, ZMQ_POLLIN, 0}, {in_.handle(), 0, ZMQ_POLLOUT, 0}}};
      zmq::poll(waits.data(), waits.size(), std::chrono::milliseconds(-1));
      char subscription = 0;
      while (zmq_recv(out_[0].handle(), &subscription, 1, ZMQ_DONTWAIT) >= 0) ++subscribed;
    }
  }
  void send(const Message& message) {
    for (zmq::socket_t& socket : out_) zmq_send(socket.handle(), &message, sizeof message, 0);
  }
  bool receive(Message& message) { return zmq_recv(in_.handle(), &message, sizeof message, 0) > 0; }

 private:
  const Place& place_;
  bool publish_;
  zmq::context_t context_{1, static_cast<int>(place_.listeners.size()) + 2};
  zmq::socket_t in_;
  std::vector<zmq::socket_t> out_;
};

class UdpLinks {
 public:
  explicit UdpLinks(const Place& place) : addresses_(place.listeners.size()), headers_(addresses_.size()) {
    const sockaddr_in own = place.datagram_address(place.self);
    const int room = 1 << 22;
    const timeval patience{60, 0};  // a lost datagram ends the run
    ::setsockopt(socket_.get(), SOL_SOCKET, SO_RCVBUF, &room, sizeof room);
    ::setsockopt(socket_.get(), SOL_SOCKET, SO_RCVTIMEO, &patience, sizeof patience);
    if (::bind(socket_.get(), reinterpret_cast<const sockaddr*>(&own), sizeof own) != 0)
      throw std::runtime_error("cannot bind");
    for (std::size_t i = 0; i < addresses_.size(); ++i) {
      addresses_[i] = place.datagram_address(place.listeners[i]);
      headers_[i].msg_hdr = {
          .msg_name = &addresses_[i], .msg_namelen = sizeof own, .msg_iov = &content_, .msg_iovlen = 1};
    }
  }

  void connect() {}
  void send(Message message) {
    content_ = {&message, sizeof message};
    ::sendmmsg(socket_.get(), headers_.data(), headers_.size(), 0);
  }
  bool receive(Message& message) { return ::recv(socket_.get(), &message, sizeof message, 0) > 0; }

 private:
  starling::Descriptor socket_{::socket(AF_INET, SOCK_DGRAM, 0)};
  std::vector<sockaddr_in> addresses_;
  std::vector<mmsghdr> headers_;
  iovec content_{};
};

int exchange(auto&& links, std::uint32_t rounds, unsigned sources) {
  std::puts("ready");
  std::fflush(stdout);
  if (std::getchar() == EOF) return 1;
  links.connect();

  std::vector<unsigned> arrived(2 * rounds);
  auto start = std::chrono::steady_clock::now();
  for (std::uint32_t round = 0; round < 2 * rounds; ++round) {
    if (round == rounds) start = std::chrono::steady_clock::now();
    Message message{round, {}};
    links.send(message);
    for (; arrived[round] < sources; ++arrived.at(message.round)) {
      if (!links.receive(message)) return 1;
    }
  }
  fmt::print("{}\n", std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count());
  std::fflush(stdout);
  while (std::getchar() != EOF) {
  }
  return 0;
}

}  // namespace

int main(int argc, char** argv) {
  if (argc < 6) return 2;
  ::prctl(PR_SET_PDEATHSIG, SIGKILL);
  const auto number = [&](int place) { return static_cast<unsigned>(std::stoul(argv[place])); };
  Place place{number(2), number(4), {}};
  for (int i = 6; i < argc; ++i) place.listeners.push_back(number(i));
  const std::string_view kind = argv[1];
  if (kind == "udp") return exchange(UdpLinks(place), number(3), number(5));
  return exchange(ZmqLinks(place, kind == "pub"), number(3), number(5));
}
