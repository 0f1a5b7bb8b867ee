#include <doctest/doctest.h>
#include <poll.h>

#include <array>

#include "sim/medium/udp_medium.hpp"

using namespace starling;

namespace {

LinkModel one_link(double delivery) {
  return {Graph(2, std::array{Link{0, 1}}, {"a", "b"}), {delivery}};
}

struct Tally {
  double delivery, burst;
};

Tally tally(Medium& medium) {
  constexpr int kDatagrams = 200'000;
  double heard = 0, bursts = 0;
  bool last_arrived = true;
  for (int i = 0; i < kDatagrams; ++i) {
    bool arrived = false;
    medium.broadcast(0, [&](NodeId /*listener*/) { arrived = true; });
    heard += arrived ? 1 : 0;
    bursts += last_arrived && !arrived ? 1 : 0;
    last_arrived = arrived;
  }
  return {heard / kDatagrams, (kDatagrams - heard) / bursts};
}

Descriptor bound_to(sockaddr_in address) {
  Descriptor socket(::socket(AF_INET, SOCK_DGRAM, 0));
  REQUIRE(::bind(socket.get(), reinterpret_cast<sockaddr*>(&address), sizeof address) == 0);
  return socket;
}

}  // namespace

TEST_CASE("a link delivers its share of the datagrams, whether or not it loses them in bursts") {
  Medium independent(one_link(0.8), {.loss = 0.25});
  const Tally plain = tally(independent);
  CHECK(plain.delivery == doctest::Approx(0.6).epsilon(0.005));
  CHECK(plain.burst == doctest::Approx(1 / 0.6).epsilon(0.01));

  Medium bursty(one_link(0.8), {.loss = 0.25, .burst = 10});
  const Tally bunched = tally(bursty);
  CHECK(bunched.delivery == doctest::Approx(0.6).epsilon(0.01));
  CHECK(bunched.burst == doctest::Approx(10).epsilon(0.04));

  for (const double certain : {0, 1}) {
    Medium medium(one_link(certain), {.burst = 10});
    CHECK(tally(medium).delivery == certain);
  }
}

TEST_CASE("a k7 trace is played as the mean over its channels, and starts over at its end") {
  Source source("t.k7", R"({"channels": [11, 12, 13, 14]}
datetime,src,dst,channel,pdr
2024-05-01T10:00:00.0,a,b,11,1.0
2024-05-01T10:00:02.0,a,c,11,1.0
2024-05-01T10:01:00.0,a,b,12,0.6
2024-05-01T10:02:00.0,a,c,11,1.0
2024-05-01T10:03:00.0,a,b,12,1.0
)");
  const LinkModel links{Graph(3, std::array{Link{0, 1}}, {"a", "b", "c"}), {1}};
  Medium medium(links, {.trace = read_delivery_trace(source, links.possible), .trace_step = 60});
  const std::array expected{0.4, 0.4, 0.15, 0.25, 0.4, 0.4, 0.15};  // b misses the measurement at 10:02
  for (std::size_t slot = 0; slot < expected.size(); ++slot) {
    medium.advance_to(slot);
    CHECK(tally(medium).delivery == doctest::Approx(expected[slot]).epsilon(0.005));
  }
}

TEST_CASE("on loopback a datagram reaches its sender's listeners and no other node") {
  const UdpMedium medium({Graph(3, std::array{Link{0, 1}, Link{1, 2}, Link{0, 2}}), {1, 0, 1}}, {});
  const std::array sockets{bound_to(medium.address_of(0)), bound_to(medium.address_of(1)),
                           bound_to(medium.address_of(2))};
  const auto pass_on = [&](NodeId sender, char letter) {
    const sockaddr_in relay = medium.address();
    ::sendto(sockets[sender].get(), &letter, 1, 0, reinterpret_cast<const sockaddr*>(&relay), sizeof relay);
    pollfd wait{sockets[sender + 1].get(), POLLIN, 0};
    REQUIRE(::poll(&wait, 1, 300'000) == 1);
    char first = 0;
    ::recv(wait.fd, &first, 1, 0);
    CHECK(first == letter);
  };
  pass_on(0, 'x');
  pass_on(1, 'y');
  char letter = 0;
  for (const Descriptor& socket : sockets) CHECK(::recv(socket.get(), &letter, 1, MSG_DONTWAIT) < 0);
}
