#pragma once

#include <algorithm>
#include <chrono>
#include <functional>
#include <map>
#include <optional>
#include <set>
#include <string_view>
#include <vector>

#include "sim/engines/scenario.hpp"

namespace starling {

/// What a virtual network does to its nodes, beyond the scenario's kills. Times are virtual.
struct Faults {
  using Time = std::chrono::milliseconds;
  struct Span {
    Time start, end;
    bool holds(Time time) const { return start <= time && time < end; }
  };
  /// Nothing gets from one node to the other; the way back stays open.
  struct Partition {
    NodeId from, to;
    Span span;
  };
  /// A node that gets no time, and then all that was sent to it.
  struct Stall {
    NodeId node;
    Span span;
  };

  std::uint64_t seed = 0;
  Time delay{0};    ///< Each message takes 1 ms and up to this much more, so they overtake each other.
  double loss = 0;  ///< The chance of it for each message, like the next two.
  double duplication = 0;
  double reset = 0;  ///< Loses all that is under way on the link, both ways.
  std::vector<Partition> partitions;
  std::vector<Stall> stalls;
  std::map<NodeId, Time> late_starts;
  std::map<NodeId, Time> restarts;  ///< How long after its crash a node comes back.
  std::set<NodeId> followers;  ///< Start an epoch only when a neighbour has, as relays with no sensor do.
  Time period{0};              ///< The reading of epoch k comes no earlier than k periods after the start.
  std::optional<Time> time_limit;  ///< Reaching it is a hang, and throws std::runtime_error.

  /// May change a message on its way, to test the tests.
  std::function<void(std::string&)> tamper;
  /// Crashes a node, once, in place of sending a message for which this holds.
  std::function<bool(NodeId sender, std::string_view message)> fatal;

  bool blocks(NodeId from, NodeId to, Time time) const {
    return std::any_of(partitions.begin(), partitions.end(), [&](const Partition& cut) {
      return cut.from == from && cut.to == to && cut.span.holds(time);
    });
  }
};

using LogSink = std::function<void(NodeId node, std::chrono::milliseconds time, std::string_view line)>;

/// The memory engine on an imperfect network: every node is a whole Core, exchanging real wire messages.
/// The same scenario and faults give the same run.
Run run_virtual(const Scenario& scenario, const Faults& faults, const LogSink& log = {},
                const Checkpoint& checkpoint = {}, const ShowProgress& show = {});

}  // namespace starling
