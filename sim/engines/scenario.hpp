#pragma once

#include <chrono>
#include <cstdint>
#include <functional>
#include <map>
#include <optional>
#include <starling/core.hpp>
#include <starling/network.hpp>
#include <vector>

#include "network/files/readings.hpp"
#include "node/config/config.hpp"
#include "node/timed_host/period.hpp"
#include "sim/medium/medium.hpp"
#include "sim/timed/plan.hpp"

namespace starling {

std::chrono::milliseconds default_timeout(std::size_t nodes, std::size_t links);

/// A broadcast radio, whose nodes are told no links.
struct Radio {
  RadioConfig config;
  MediumOptions medium;
  std::string reason;                   ///< Why this method was picked; empty if the user named it.
  std::uint64_t max_slots = 1'000'000;  ///< The memory engine gives up on an epoch after this many.

  // For the timed method:
  std::optional<TimedConfig> timed;
  double drift_ppm = 0;  ///< The nodes' clocks are off by up to this much.
  Battery battery;

  bool uses_filter() const { return traits(config.method).uses_filter; }
};

/// What every engine runs.
struct Scenario {
  /// Works out the hop bounds, and timeouts that suit a network sharing one machine. `network` must be
  /// strongly connected and `readings` hold at least one epoch.
  Scenario(Graph network, std::vector<Readings> readings, Terms wanted = {});

  CoreOptions options_for(NodeId node) const;
  /// What every node of a radio is given, but for its filter's and its key's files.
  NodeConfig radio_bundle() const;
  /// The graph with each link's chance of delivery.
  LinkModel radio_links() const;
  /// That node's clock counts 1 + this many seconds in a second.
  double drift_of(NodeId node) const;

  Graph graph;
  Graph listeners;  ///< The graph reversed.
  std::vector<Readings> epochs;
  Terms terms;
  std::chrono::milliseconds timeout, startup_wait;
  std::map<NodeId, std::uint64_t> kills;  ///< The round, or on a radio the slot, at which a node crashes.
  std::map<NodeId, std::uint64_t> joins;  ///< For the timed method: the slot at which it is switched on.
  std::optional<Radio> radio;             ///< Unset: the unicast protocol.
};

Readings random_readings(std::size_t nodes, std::uint64_t seed);

/// Lets a caller stop an engine, which calls it many times a second: what it throws ends the run. May be
/// unset.
using Checkpoint = std::function<void()>;
/// Told as often what is going on, and how much of that is done. May be unset.
using ShowProgress = std::function<void(std::string_view stage, std::size_t done, std::size_t total)>;

/// What came of a scenario.
struct Run {
  std::vector<std::vector<Result>> results;  ///< By node, in order.
  /// By node and epoch: the earlier epoch whose reading a node that started late brought along.
  std::map<std::pair<NodeId, std::uint64_t>, std::size_t> carried;
  std::vector<NodeId> crashed;
  std::uint64_t messages = 0;
  std::optional<double> bytes_per_process;  ///< Mean proportional set size.

  // On a radio:
  struct Traffic {
    std::uint64_t datagrams = 0, bytes = 0;
  };
  std::vector<Traffic> traffic;      ///< What each node sent.
  std::vector<std::uint64_t> slots;  ///< By epoch, up to its last result. Empty when the radio has no slots.
  /// By node and epoch: the sources that it chose, if it ran a filter.
  std::map<std::pair<NodeId, std::uint64_t>, std::vector<NodeId>> sources;

  // For the timed method:
  std::vector<std::vector<std::shared_ptr<const Period>>> periods;  ///< One for each of `results`.
  std::vector<double> radio_on;  ///< By node: the share of the time, once it is running.

  /// A node that changes clocks may close two windows in one epoch. The later one stands.
  void add_period(NodeId node, Result result, std::shared_ptr<const Period> period);

  /// The links that `members` chose for an epoch; members[i] becomes node i. Unset unless all have said, and
  /// the links join them and no others.
  std::optional<Graph> chosen_links(const Graph& graph, std::uint64_t epoch,
                                    std::span<const NodeId> members) const;
};

}  // namespace starling
