// A radio node's sockets, on links that change under it and with datagrams that are damaged.

#include <doctest/doctest.h>
#include <fmt/core.h>

#include <csignal>

#include "node/daemon/radio/senders.hpp"
#include "tests/deploy/lan.hpp"
#include "tests/node/radio_fleet.hpp"
#include "tests/sim/fixtures.hpp"

using namespace starling;
using test::operator+;

namespace {

/// Two daemons on two hosts, whose link-local addresses are fe80::1 and fe80::2. A third host stands by.
struct TwoHosts {
  TwoHosts() {
    for (std::size_t host = 0; lan && host < 2; ++host) {
      shell(host,
            fmt::format("ip address flush dev eth0 scope link; ip address add fe80::{}/64 dev eth0 nodad",
                        host + 1));
    }
  }

  void shell(std::size_t host, const std::string& script) const {
    test::must_run(lan->on(host) + test::Words{"sh", "-ec", "PATH=$PATH:/usr/sbin:/sbin; " + script});
  }
  void start(NodeId node, const test::Words& flags) {
    fleet.adopt(node, lan->on(node) + fleet.bare_command(node) + flags);
  }
  void average(double base) {
    fleet.feed(base, fleet.all());
    fleet.expect_mean(fleet.all(), base + 0.5, 2);
  }

  std::unique_ptr<test::Lan> lan = test::Lan::make(3);
  test::RadioFleet fleet{test::complete(2), RadioConfig::Method::gather};
};

}  // namespace

TEST_SUITE("udp_namespaces") {
  TEST_CASE("a multicast node hears again after its interface was elsewhere, or had no IPv6 for a moment") {
    TwoHosts hosts;
    if (!hosts.lan) return;
    for (const NodeId node : hosts.fleet.all()) hosts.start(node, {"--interface", "eth0"});
    hosts.average(1);
    // Stopped, the nodes see neither fault happen: each finds the same interface under the same number.
    for (const NodeId node : hosts.fleet.all()) hosts.fleet[node].signal(SIGSTOP);
    hosts.shell(2, "ip link delete eth0");
    hosts.shell(0, fmt::format("ip link set eth0 netns {}", hosts.lan->process(2)));
    hosts.shell(2, fmt::format("ip link set eth0 netns {}", hosts.lan->process(0)));
    hosts.shell(0, "ip link set eth0 up; ip address add fe80::1/64 dev eth0 nodad");
    hosts.shell(
        1, "ip link set eth0 mtu 1000; ip link set eth0 mtu 1500; ip address add fe80::2/64 dev eth0 nodad");
    for (const NodeId node : hosts.fleet.all()) hosts.fleet[node].signal(SIGCONT);
    hosts.average(10);
  }

  TEST_CASE("link-local addresses follow an interface that is made anew") {
    TwoHosts hosts;
    if (!hosts.lan) return;
    const auto plug_in = [&] {
      hosts.shell(0, fmt::format("ip link add w0 up type veth peer name w0 netns {}", hosts.lan->process(1)));
      for (const std::size_t host : {0, 1})
        hosts.shell(host,
                    fmt::format("ip link set w0 up; ip address add fe80::{}/64 dev w0 nodad", host + 1));
    };
    plug_in();
    hosts.start(0, {"--listen", "udp://[fe80::1%w0]:7400", "--send", "udp://[fe80::2%w0]:7400"});
    hosts.start(1, {"--listen", "udp://[::]:7400", "--send", "udp://[fe80::1%w0]:7400"});
    hosts.average(1);
    hosts.shell(0, "ip link delete w0");
    plug_in();
    hosts.average(10);
  }

  TEST_CASE("nodes that each listen on their own address hear each other's broadcasts") {
    for (const auto& [broadcast, slot] : {std::pair("192.0.2.255", "0.004"), {"255.255.255.255", "0"}}) {
      TwoHosts hosts;
      if (!hosts.lan) return;
      for (const NodeId node : hosts.fleet.all()) {
        hosts.start(node, {"--listen", fmt::format("udp://{}:7400", test::Lan::ipv4(node)), "--send",
                           fmt::format("udp://{}:7400", broadcast), "--slot", slot});
      }
      hosts.average(1);
    }
  }

  TEST_CASE("a group's zone names the interface, unless a flag does") {
    TwoHosts hosts;
    if (!hosts.lan) return;
    hosts.fleet.bundle.radio->group = UdpAddress::parse("udp://[ff02::7%eth0]:7400");
    hosts.start(0, {});
    hosts.fleet.bundle.radio->group = UdpAddress::parse("udp://[ff02::7%wlan0]:7400");
    hosts.start(1, {"--interface", "eth0"});
    hosts.average(1);
  }

  TEST_CASE("where IPv6 is off, the log suggests an IPv4 group") {
    TwoHosts hosts;
    if (!hosts.lan) return;
    hosts.shell(0, "echo 1 >/proc/sys/net/ipv6/conf/eth0/disable_ipv6");
    hosts.shell(1, "ip link set eth0 mtu 1000");
    for (const NodeId node : hosts.fleet.all()) hosts.start(node, {"--interface", "eth0"});
    for (const NodeId node : hosts.fleet.all())
      hosts.fleet.await_log(node, "if IPv6 is off there, give all nodes an IPv4 group");
  }
}

TEST_CASE("a damaged datagram does not get its sender's key blamed") {
  NodeConfig config;
  config.core.terms.nodes = 3;
  std::string log;
  Senders senders(config, [&](std::string_view line) { log += fmt::format("{}\n", line); });
  const IpAddress from = IpAddress::parse("127.0.0.1", 7400).value_or(IpAddress());
  const Seal::Sender healthy{.index = 1, .boot = {7}}, foreign{.index = 2, .boot = {8}};

  senders.note_stranger(from, healthy);  // the first that is heard of it
  CHECK(log.empty());
  senders.note(healthy, /*counter=*/0, /*epoch=*/0, Instant{0});
  for (int count = 0; count < 20; ++count) {
    senders.note_stranger(from, healthy);
    senders.note_stranger(from, std::nullopt);
  }
  CHECK(log ==
        "a datagram from node 1 at udp://127.0.0.1:7400 was cut short or damaged, and is dropped\n"
        "a datagram from the sender at udp://127.0.0.1:7400 was cut short or damaged, and is dropped\n");
  for (int count = 0; count < 20; ++count) senders.note_stranger(from, foreign);
  CHECK(test::occurrences(log, "key") == 1);
  CHECK(test::contains(log, "node 2 at udp://127.0.0.1:7400 has another bundle"));
}
