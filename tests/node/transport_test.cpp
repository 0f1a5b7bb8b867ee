#include <doctest/doctest.h>
#include <fmt/core.h>

#include "node/config/keys.hpp"
#include "node/daemon/outputs.hpp"
#include "node/daemon/unicast/zmq_transport.hpp"
#include "tests/deploy/site.hpp"
#include "tests/node/cluster.hpp"
#include "tests/node/tcp_proxy.hpp"
#include "tests/sim/fixtures.hpp"

using namespace starling;
using namespace std::chrono_literals;
using test::Cluster;
using test::operator+;

namespace {

/// Runs a script, with `command` as its arguments, in a network namespace that has only loopback. None, after
/// calling `skip`, where one cannot be made.
std::optional<test::Words> isolated(const std::string& script, const test::Words& command) {
  if (!test::have("unshare") || !test::have("ip")) return std::nullopt;
  const test::Words isolate{"unshare", "--user", "--map-root-user", "--net", "sh", "-ec"};
  const std::string start = "PATH=$PATH:/usr/sbin:/sbin; ip link set lo up; ";
  const test::Finished trial = test::run(isolate + test::Words{start});
  if (trial.status == 0) return isolate + test::Words{start + script, "sh"} + command;
  test::skip("a network namespace cannot be made here: " + trial.err);
  return std::nullopt;
}

test::Words in_namespace_of(const test::Process& process, const test::Words& command) {
  return test::Words{"nsenter", "--target", std::to_string(process.id()),
                     "--user",  "--net",    "--preserve-credentials"} +
         command;
}

void await_errors(test::Process& process, std::string_view part) {
  test::eventually([&] { return !process.running() || test::contains(process.errors(), part); });
  REQUIRE_MESSAGE(test::contains(process.errors(), part), process.errors());
}

}  // namespace

TEST_SUITE("transport") {
  // A daemon redials once a timeout. Here node 0's transport runs in the test, which redials at will.
  TEST_CASE("redialling a neighbour that has an outdated key never ends another link") {
    Cluster cluster(test::complete(3));
    cluster.configs[1].peers[0].public_key = public_key_of(generate_secret_key());
    const test::TcpProxy refusing(cluster.configs[1].listen), healthy(cluster.configs[2].listen);
    cluster.configs[0].peers[0].address = refusing.address;
    cluster.configs[0].peers[1].address = healthy.address;
    cluster.start(1);
    cluster.start(2);
    REQUIRE(
        test::eventually([&] { return cluster.metric(1, "epoch") == 0 && cluster.metric(2, "epoch") == 0; }));

    std::string log;
    zmq::context_t context;
    ZmqTransport transport(context, cluster.configs[0], cluster.secret_keys[0],
                           [&](std::string_view line) { log += line; });
    Core core(cluster.configs[0].core, transport, /*incarnation=*/1);
    core.tick(0ms);
    const auto tend_until = [&](const auto& condition) {
      REQUIRE(test::eventually([&] {
        Waits waits;
        transport.watch_connections(waits);
        waits.skip();
        waits.sleep();
        transport.tend(clock_now(), waits);
        transport.deliver(core);
        return condition();
      }));
    };
    const auto be_refused = [&] {
      const int refusals = refusing.closed;
      transport.reconnect(0);
      // ZeroMQ frees the session a few steps after its connection has ended.
      int steps = 0;
      tend_until([&] { return refusing.closed > refusals && ++steps == 4; });
    };
    tend_until([&] { return healthy.opened == 1 && refusing.closed == 1; });
    for (int redials = 1; redials <= 15; ++redials) {
      be_refused();
      transport.reconnect(1);  // the new session may get the memory of the one that was refused
      tend_until([&] { return healthy.opened > redials; });
      be_refused();
      REQUIRE(healthy.opened == redials + 1);
      REQUIRE(healthy.closed == redials);
    }
    CHECK(test::occurrences(log, "neighbour '1' refuses this node's key") == 1);
  }

  TEST_CASE("an outdated key and a resolver that hangs cost the other links no reconnect") {
    Cluster cluster(test::complete(5));
    for (NodeConfig& config : cluster.configs) config.core.timeout = config.core.startup_wait = 5s;
    for (const NodeId other : {0, 3, 4}) {
      const std::size_t place = other == 0 ? 0 : other - 1;
      cluster.configs[1].peers[place].public_key = public_key_of(generate_secret_key());
    }
    const test::TcpProxy by_digits(cluster.configs[3].listen), by_name(cluster.configs[4].listen);
    std::vector<Peer>& peers = cluster.configs[0].peers;
    peers[1].address.place = "hangs.test";
    peers[2].address = by_digits.address;
    peers[3].address = {true, "two.test", by_name.address.port};
    for (const NodeId node : {1, 3, 4}) cluster.start(node);
    test::Process node(test::Words{"env", std::string("LD_PRELOAD=") + STARLING_FAKE_RESOLVER,
                                   "ASAN_OPTIONS=verify_asan_link_order=0",
                                   "FAKE_RESOLVER_DEAD_ADDRESS=" + cluster.configs[2].listen.place,
                                   "FAKE_RESOLVER_ADDRESS=" + by_name.address.place} +
                       cluster.command(0));
    for (const double base : {0, 10}) {
      node.send(fmt::format("{}\n", base + 2));
      cluster.feed(base, {3, 4});
      cluster.expect({3, 4}, base == 0 ? 0 : 1, Status::degraded, base + 3);
      CHECK(test::contains(node.read_line(), R"("missing_indices":[1,2])"));
    }
    CHECK(cluster.metric(0, "reconnects_total") >= 2);  // of the two bad links
    CHECK(std::tuple(by_digits.opened.load(), by_name.opened.load()) == std::tuple(1, 1));
    CHECK(test::contains(node.errors(), "neighbour '1' refuses this node's key"));
    CHECK(node.wait().status == 0);
  }

  TEST_CASE("two running copies of one node are named by their neighbour and by themselves") {
    Cluster cluster(test::complete(2));
    for (NodeConfig& config : cluster.configs) config.core.timeout = 1s;
    cluster.start_all();
    REQUIRE(test::eventually([&] { return cluster.metric(0, "epoch") == 0; }));
    ++cluster.configs[0].listen.port;
    cluster.configs[0].status.reset();
    const test::Process copy(cluster.command(0));
    cluster.await_log(1, "two copies of neighbour '0' are running");
    CHECK(test::eventually([&] { return test::contains(cluster.status(1), R"("duplicated":true)"); }));
    CHECK(test::eventually(
        [&] { return test::contains(cluster[0].errors() + copy.errors(), "two copies of this node"); }));
  }

  TEST_CASE("too few file descriptors are a clear error, and a soft limit is raised") {
    Cluster cluster(test::complete(1));
    const auto limited = [&](const std::string& flag) {
      return test::run(test::Words{"sh", "-c", "ulimit " + flag + R"( 12; exec "$@")", "sh"} +
                       cluster.command(0, {"--value", "1"}));
    };
    const test::Finished refused = limited("-n");
    CHECK(refused.status == 2);
    CHECK(test::contains(refused.err, "file descriptors but may have only 12"));
    CHECK(limited("-Sn").status == 0);
  }

  TEST_CASE("clients that use up the file descriptors are dropped, and the node goes on") {
    Cluster cluster(test::complete(1));
    cluster.configs[0].core.timeout = 1s;
    cluster.configs[0].publish = cluster.configs[0].listen;
    ++cluster.configs[0].publish->port;
    test::Process node(test::Words{"sh", "-c", R"(ulimit -n 64; exec "$@")", "sh"} + cluster.command(0));
    REQUIRE(test::eventually([&] { return cluster.metric(0, "epoch") == 0; }));
    sockaddr_in address{.sin_family = AF_INET, .sin_port = htons(cluster.configs[0].publish->port)};
    ::inet_pton(AF_INET, cluster.configs[0].publish->place.c_str(), &address.sin_addr);
    std::array<Descriptor, 70> clients;
    for (Descriptor& client : clients) {
      client = Descriptor(::socket(AF_INET, SOCK_STREAM | SOCK_CLOEXEC, 0));
      static_cast<void>(::connect(client.get(), reinterpret_cast<sockaddr*>(&address), sizeof address));
    }
    await_errors(node, "out of file descriptors");
    await_errors(node, "listening on " + cluster.configs[0].publish->text());
    node.send("4\n");
    CHECK(test::contains(node.read_line(), R"("value":[4])"));
    CHECK(test::eventually([&] { return cluster.metric(0, "epoch") == 1; }));
  }
}

TEST_SUITE("transport_namespaces") {
  TEST_CASE("a node waits for its address to come up") {
    Cluster cluster(test::complete(2));
    cluster.configs[1].listen = cluster.configs[0].peers[0].address = {true, "192.0.2.1", 7400};
    const auto command = isolated(R"(exec "$@")", cluster.command(1, {"--value", "3"}));
    if (!command) return;
    test::Process late(*command);
    await_errors(late, "this machine does not have that address now; trying again every second");
    const test::Words add{"sh", "-c", "PATH=$PATH:/usr/sbin:/sbin; ip address add 192.0.2.1/32 dev lo"};
    REQUIRE(test::run(in_namespace_of(late, add)).status == 0);
    await_errors(late, "listening on tcp://192.0.2.1:7400");
    CHECK(test::run(in_namespace_of(late, cluster.command(0, {"--value", "1"}))).status == 0);
    CHECK(test::contains(late.read_line(), R"("status":"converged")"));
  }

  TEST_CASE("a connection that meets itself is named and dropped, and the neighbour can still start") {
    Cluster cluster(test::complete(2));
    cluster.configs[0].core.timeout = 4s;
    cluster.configs[1].listen = cluster.configs[0].peers[0].address = {true, "127.0.0.1", 40000};
    bool encrypted = true;
    SUBCASE("with keys") {}
    SUBCASE("without") {
      encrypted = false;
      for (NodeConfig& config : cluster.configs) config.secret_key_file = config.peers[0].public_key = "";
    }
    const std::string range = "/proc/sys/net/ipv4/ip_local_port_range";
    const auto command =
        isolated("echo 40000 40000 > " + range + R"(; exec "$@")", cluster.command(0, {"--value", "1"}));
    if (!command) return;
    test::Process caller(*command);
    await_errors(caller, "met itself");
    REQUIRE(test::run(in_namespace_of(caller, {"sh", "-c", "echo 50000 60000 > " + range})).status == 0);
    if (encrypted) {  // ZeroMQ may have closed it first, and then the port is taken for a minute
      test::Process called(in_namespace_of(caller, cluster.command(1, {"--value", "3"})));
      CHECK(test::eventually(
          [&] { return !called.running() || test::contains(called.errors(), "trying again every second"); }));
      if (!called.running()) CHECK(called.wait().status == 0);
      return;
    }
    const test::Finished called = test::run(in_namespace_of(caller, cluster.command(1, {"--value", "3"})));
    CHECK_MESSAGE(called.status == 0, called.err);
    CHECK(test::contains(caller.read_line(), R"("status":"converged")"));
  }
}
