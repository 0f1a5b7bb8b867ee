#pragma once

#include <cmath>
#include <map>
#include <set>

#include "proto/wire.pb.h"
#include "sim/engines/virtual_network.hpp"
#include "sim/results/truth.hpp"

namespace starling::test {

/// How many attempts met each case.
struct FilterChanges {
  std::size_t tuned = 0;      ///< Shares were sent with a tuned setting.
  std::size_t contested = 0;  ///< Nodes began it with different settings.
};

/// Watches a run on the virtual network, and says what each of its values should have been.
///
/// A weighted mean depends on which links were in use, and a result does not list them. So in weighted mode
/// the witness notes from the statuses which links each attempt counted.
class Witness {
 public:
  struct Finding {
    double error = HUGE_VAL;
    std::uint32_t readings = 0;
    double largest_reading = 0;
    bool reweighted = false;  ///< The value is the mean for a graph that lacks a link between participants.
  };

  explicit Witness(const Scenario& scenario) : scenario_(scenario) {}
  Run run(Faults faults, const LogSink& log);
  /// `result` has a bound.
  Finding examine(const Run& run, const Result& result);
  /// Empty unless, in one attempt, one node or the two ends of a link sent shares with two settings.
  std::string mixed_filters() const;
  FilterChanges changes() const;

 private:
  using Counted = std::set<std::pair<NodeId, NodeId>>;  ///< The first counts the second.
  struct Attempt {
    std::set<std::uint64_t> stated;
    /// By incarnation, since a fleet that starts anew uses its epochs' numbers again: the setting of each
    /// node's frames, and who counts whom.
    std::map<std::uint64_t, std::uint64_t> used;
    std::set<std::pair<std::uint64_t, std::uint64_t>> counted;
  };
  void note(const wire::Message& message);
  double error_over(const Counted& counted, const Run& run, const Result& result) const;

  const Scenario& scenario_;
  std::optional<Truth> truth_;
  std::map<std::uint64_t, std::map<std::uint32_t, Counted>> counted_;  ///< By epoch and attempt.
  std::map<std::pair<std::uint64_t, std::uint32_t>, Attempt> attempts_;
  bool node_changed_setting_ = false;
};

}  // namespace starling::test
