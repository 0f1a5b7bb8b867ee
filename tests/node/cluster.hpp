#pragma once

#include <memory>
#include <starling/network.hpp>
#include <string>
#include <vector>

#include "node/config/config.hpp"
#include "tests/support/process.hpp"
#include "tests/support/support.hpp"

namespace starling::test {

/// Real daemons on a loopback address each, over TCP with CURVE, started one by one as a user would.
/// Timeouts are out of a busy machine's reach unless a test shortens them.
class Cluster {
 public:
  explicit Cluster(const Graph& graph);

  /// Writes the node's configuration as it now stands, and returns the command that runs it.
  std::vector<std::string> command(NodeId node, const std::vector<std::string>& flags = {}) const;
  Process& start(NodeId node, const std::vector<std::string>& flags = {});
  void start_all();
  Process& operator[](NodeId node) { return *processes_.at(node); }

  /// Makes an epoch take about 20,000 rounds, so that a test can act in the middle of one.
  void slow_down();
  /// Node i gets the line `base + i`.
  void feed(double base, const std::vector<NodeId>& nodes);
  std::vector<NodeId> all() const;

  /// Reads each node's next result, and checks it.
  void expect(const std::vector<NodeId>& nodes, std::uint64_t epoch, Status status, double mean);
  /// A number from the node's Prometheus text, by its name and any labels after the node's; −1 if absent.
  double metric(NodeId node, const std::string& name, const std::string& labels = "") const;
  void await_round(NodeId node, double round) const;

  Scratch files;
  std::vector<NodeConfig> configs;
  std::vector<std::string> secret_keys;

 private:
  std::vector<std::unique_ptr<Process>> processes_;
};

}  // namespace starling::test
