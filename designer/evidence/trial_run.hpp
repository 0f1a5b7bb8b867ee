#pragma once

#include <cstdint>
#include <starling/design.hpp>

#include "designer/numerics/polynomial.hpp"

namespace starling::designer {

/// The readings of a trial run lie between 0 and this.
inline constexpr double kReadingRange = 10;

/// One for each node.
std::vector<double> trial_readings(std::size_t nodes, std::uint64_t seed);

/// How long stopping takes: the options' hops or else the diameter. With given weights no nodes wait for it.
std::size_t stopping_hops(const Graph& graph, const DesignOptions& options);

/// The rounds between the nodes' snapshots: whole periods that cover the hop bound.
std::size_t window_of(std::size_t degree, std::size_t hops);

/// The rounds that the nodes take if the error falls at `rate` from the start, counting on average half a
/// window of overshoot. Infinite unless the rate is negative.
double estimate_rounds(double rate, std::size_t degree, std::size_t hops, double tolerance);

/// Runs a filter on one graph with random readings. Each node is the daemon's own Averager, so unlike the
/// eigenvalues this sees transient growth, negative weights, rounding, the stopping rule and the guard. With
/// a radio in the options, the shares are as short as in its datagrams. On a graph with weights there are no
/// nodes: whole periods run until the error's norm has shrunk by the tolerance.
class TrialRun {
 public:
  /// What to do when the nodes abandon the filter.
  enum class OnAbandon { give_up, run_the_fallback };

  /// `graph`, `options` and the `spectrum`, which serves only to extrapolate and may be empty, must outlive
  /// the run.
  TrialRun(const Graph& graph, const Points& spectrum, std::size_t hops, std::uint64_t seed,
           const DesignOptions& options);

  std::size_t hops() const { return hops_; }
  /// Link updates in one round.
  double work() const;
  /// The rounds until the nodes stop with a value: infinite if they do not, and extrapolated past a limit on
  /// work.
  double rounds(const Filter& filter, OnAbandon on_abandon) const;
  /// For the file that these roots would make, with that `predicted_rate`.
  double rounds(const Roots& roots, std::optional<double> predicted_rate, OnAbandon on_abandon) const;

 private:
  double rounds_on_weights(const Roots& roots) const;

  const Graph* graph_;
  const Points* spectrum_;
  std::size_t hops_;
  std::uint64_t seed_;
  const DesignOptions* options_;
};

}  // namespace starling::designer
