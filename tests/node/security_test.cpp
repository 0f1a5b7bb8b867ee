#include <doctest/doctest.h>

#include <zmq.hpp>

#include "node/config/keys.hpp"
#include "tests/node/cluster.hpp"
#include "tests/sim/fixtures.hpp"

using namespace starling;
using test::Cluster;

namespace {

/// Starts a second daemon that claims to be `node` with another key, or none, and reads 1000.
std::unique_ptr<test::Process> impostor(const Cluster& cluster, NodeId node, const std::string& key,
                                        int number) {
  NodeConfig config = cluster.configs[node];
  const std::string name = "impostor" + std::to_string(number);
  config.listen = {false, cluster.files.path(name + ".socket")};
  config.status.reset();
  config.secret_key_file = key.empty() ? "" : cluster.files.write(name + ".key", key);
  for (Peer& peer : config.peers) peer.public_key.resize(key.empty() ? 0 : peer.public_key.size());
  return std::make_unique<test::Process>(
      std::vector<std::string>{test::program("starling-node"),
                               cluster.files.write(name + ".toml", to_toml(config)), "--value", "1000"});
}

}  // namespace

TEST_CASE("a client with an unknown key, with none, or with another neighbour's changes no result") {
  Cluster cluster(test::complete(3));
  cluster.start(2);
  const auto unknown = impostor(cluster, 0, generate_secret_key(), 1);
  const auto keyless = impostor(cluster, 0, "", 2);
  const auto neighbour = impostor(cluster, 0, cluster.secret_keys[1], 3);
  REQUIRE(test::eventually(
      [&] { return cluster.metric(2, "strangers_total") > 0 && cluster.metric(2, "misrouted_total") > 0; }));
  CHECK(cluster.metric(2, "received_total") == 0);
  CHECK(test::contains(cluster[2].errors(), "key is no neighbour's"));

  cluster.start(0);
  cluster.start(1);
  cluster.feed(0, cluster.all());
  cluster.expect(cluster.all(), 0, Status::converged, 1);
}

TEST_CASE("oversize and many-part messages on a plain link are dropped, and the node carries on") {
  Cluster cluster(test::complete(2));
  for (NodeConfig& config : cluster.configs) {
    config.secret_key_file.clear();
    config.peers[0].public_key.clear();
  }
  cluster.start_all();
  zmq::context_t context;
  zmq::socket_t client(context, zmq::socket_type::dealer);
  client.set(zmq::sockopt::linger, 0);
  client.connect(cluster.configs[1].listen.text());
  client.send(zmq::str_buffer("one"), zmq::send_flags::sndmore);
  client.send(zmq::str_buffer("two"));
  client.send(zmq::str_buffer("nobody's"));
  REQUIRE(test::eventually([&] { return cluster.metric(1, "misrouted_total") == 2; }));
  client.send(zmq::buffer(std::string(kMaxMessageSize + 1, 'x')));
  cluster.feed(0, cluster.all());
  cluster.expect(cluster.all(), 0, Status::converged, 0.5);
  CHECK(cluster.metric(1, "misrouted_total") == 2);
}

TEST_CASE("daemons with vectors of different lengths both say so and exit with 1") {
  Cluster cluster(test::complete(2));
  cluster.start(0, {"--value", "1,2"});
  cluster.start(1, {"--value", "1,2,3"});
  for (const NodeId node : cluster.all()) {
    const test::Finished run = cluster[node].wait();
    CHECK(run.status == 1);
    CHECK(test::contains(run.err, "vector length differs"));
    CHECK(test::contains(run.out, R"("status":"failed","value":null)"));
  }
}

TEST_CASE("a node takes over neither a live socket path nor a file") {
  Cluster cluster(test::complete(2));
  cluster.start(0);
  REQUIRE(test::eventually([&] { return cluster.metric(0, "epoch") == 0; }));
  for (const std::string& path : {cluster.configs[0].status->place, cluster.files.write("notes", "mine")}) {
    cluster.configs[1].status->place = path;
    const test::Finished run = test::run(cluster.command(1));
    CHECK(run.status == 2);
    CHECK(test::contains(run.err, "in use"));
  }
  CHECK(cluster.files.read("notes") == "mine");
  CHECK(cluster.metric(0, "epoch") == 0);
}
