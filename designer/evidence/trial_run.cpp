#include "designer/evidence/trial_run.hpp"

#include <algorithm>
#include <bit>
#include <cmath>

#include "designer/numerics/workers.hpp"
#include "designer/spectrum/eigenvalues.hpp"
#include "network/graph/analysis.hpp"
#include "network/models/random.hpp"
#include "node/averaging/averager.hpp"
#include "node/host/host_plan.hpp"
#include "proto/radio_rules.hpp"

namespace starling::designer {
namespace {

using averaging::Averager;

/// A run is extrapolated after this many link updates, which take a few seconds, or rounds.
constexpr double kMaxWork = 7e8;
constexpr double kMaxRounds = 1e6;
/// The same on given weights, where the eigenvalues tell more of the rest.
constexpr double kMaxWorkOnWeights = 2e7;
/// How many times as long it may take to show a trend.
constexpr double kOvertime = 5;
constexpr std::size_t kMinWindows = 6;
/// The nodes refuse a tolerance much below this for readings of the trial's size. One who asks for less has
/// smaller readings.
constexpr double kFinestTolerance = 1e-15 * kReadingRange;

/// All the nodes of a graph, with no messages between them: each reads its sources' frames in place.
class LockstepNodes {
 public:
  LockstepNodes(const Graph& graph, const averaging::Plan& plan, const std::vector<double>& readings)
      : graph_(graph),
        memory_(graph.size() * kMemorySize),
        frames_(graph.size() * kFrameSize),
        next_(frames_),
        sources_(graph.size()) {
    std::vector<std::size_t> listeners(graph.size());
    for (NodeId node = 0; node < graph.size(); ++node) {
      for (const NodeId source : graph.sources(node)) ++listeners[source];
    }
    for (NodeId node = 0; node < graph.size(); ++node) {
      nodes_.emplace_back(&memory_[node * kMemorySize])
          .start(plan, {&readings[node], 1}, listeners[node], &frames_[node * kFrameSize]);
    }
  }

  /// All reach the same verdicts on the same rounds.
  const Averager& any() const { return nodes_[0]; }

  /// Rounds each share to the nearest number that a radio's datagram can hold.
  void shorten_shares() {
    constexpr unsigned kDropped = 8 * (sizeof(double) - radio::rules::kShareBytes);
    constexpr std::uint64_t kHalf = std::uint64_t{1} << (kDropped - 1);
    for (std::size_t first = 0; first < frames_.size(); first += kFrameSize) {
      for (double& share : std::span(frames_).subspan(first, any().plan().shares()))
        share = std::bit_cast<double>((std::bit_cast<std::uint64_t>(share) + kHalf) >> kDropped << kDropped);
    }
  }

  void advance() {
    for (NodeId node = 0; node < nodes_.size(); ++node) {
      std::size_t count = 0;
      for (const NodeId source : graph_.sources(node)) sources_[count++] = &frames_[source * kFrameSize];
      nodes_[node].advance(&frames_[node * kFrameSize], {sources_.data(), count}, &next_[node * kFrameSize]);
    }
    frames_.swap(next_);
  }

 private:
  static constexpr std::size_t kMemorySize = Averager::memory_size(1);
  static constexpr std::size_t kFrameSize = averaging::frame_size(1);

  const Graph& graph_;
  std::vector<Averager> nodes_;
  std::vector<double> memory_, frames_, next_;
  std::vector<const double*> sources_;
};

}  // namespace

std::vector<double> trial_readings(std::size_t nodes, std::uint64_t seed) {
  Random random(seed);
  std::vector<double> readings(nodes);
  for (double& reading : readings) reading = kReadingRange * random.uniform();
  return readings;
}

std::size_t stopping_hops(const Graph& graph, const DesignOptions& options) {
  if (graph.weights()) return 1;
  return options.hops ? *options.hops : diameter_bound(graph);
}

std::size_t window_of(std::size_t degree, std::size_t hops) {
  return (hops + degree - 1) / degree * degree;
}

double estimate_rounds(double rate, std::size_t degree, std::size_t hops, double tolerance) {
  if (!(rate < 0)) return HUGE_VAL;
  const double window = window_of(degree, hops);
  return std::max(window, std::log(2 * tolerance / kReadingRange) / rate + window / 2) + hops;
}

TrialRun::TrialRun(const Graph& graph, const Points& spectrum, std::size_t hops, std::uint64_t seed,
                   const DesignOptions& options)
    : graph_(&graph), spectrum_(&spectrum), hops_(hops), seed_(seed), options_(&options) {}

double TrialRun::work() const {
  return static_cast<double>(graph_->link_count() + 4 * graph_->size());
}

double TrialRun::rounds(const Roots& roots, std::optional<double> predicted_rate,
                        OnAbandon on_abandon) const {
  if (graph_->weights()) return rounds_on_weights(roots);
  Filter filter = Filter::from_roots(damped(roots, options_->alpha));
  filter.alpha = options_->alpha;
  filter.predicted_rate = predicted_rate;
  return rounds(filter, on_abandon);
}

double TrialRun::rounds_on_weights(const Roots& roots) const {
  const Spectrum matrix(*graph_, options_->mode);
  Vector error = matrix.random_vector(seed_);
  const double degree = degree_of(roots);
  double left = -std::log(options_->tolerance), last = 0;
  std::size_t periods = 0;
  for (; periods < kMinWindows || periods * degree * work() < kMaxWorkOnWeights; ++periods) {
    last = matrix.filter(roots, error);
    left += last;
    if (left <= 0) return (periods + 1) * degree;
  }
  const double slope = std::max(last, degree * rate(roots, *spectrum_));
  return slope < -1e-12 ? degree * (periods + std::ceil(left / -slope)) : HUGE_VAL;
}

double TrialRun::rounds(const Filter& filter, OnAbandon on_abandon) const {
  const std::vector<averaging::Step> steps = steps_of(filter);
  const averaging::Plan plan{.steps = steps,
                             .predicted_rate = filter.predicted_rate.value_or(0),
                             .weighted = options_->mode == Mode::weighted,
                             .tolerance = std::max(options_->tolerance, kFinestTolerance),
                             .nodes = static_cast<std::uint32_t>(graph_->size()),
                             .hops = static_cast<std::uint32_t>(hops_)};
  LockstepNodes nodes(*graph_, plan, trial_readings(graph_->size(), seed_));
  const Averager& node = nodes.any();
  std::vector<double> bounds;  // one for each window since the start, or since the filter was abandoned
  while (node.running()) {
    const bool was_lazy = node.filter_abandoned();
    if (options_->radio) nodes.shorten_shares();
    nodes.advance();
    Workers::checkpoint();
    if (node.filter_abandoned() != was_lazy) {
      if (on_abandon == OnAbandon::give_up) return HUGE_VAL;
      bounds.clear();
    }
    // The verdict on a window falls H rounds into it, which is its last round if the window is H long.
    if (node.place() != plan.hops % node.window() || !node.running()) continue;
    bounds.push_back(node.bound());

    const double round = node.round(), spent = std::max(round * work() / kMaxWork, round / kMaxRounds);
    if (spent <= 1 || bounds.size() <= kMinWindows) continue;
    const std::size_t span = bounds.size() / 3;
    const double measured = std::log(bounds.back() / bounds[bounds.size() - 1 - span]) / span;
    // Early on the error falls faster than the slowest mode will allow later.
    const double slowest = node.filter_abandoned() ? rate(plain_iteration(0.5), *spectrum_)
                                                   : rate(filter.roots, damped(*spectrum_, filter.alpha));
    const double slope = spectrum_->empty() ? measured : std::max(measured, node.window() * slowest);
    if (slope < -1e-12)
      return round + node.window() * std::ceil(std::log(plan.tolerance / bounds.back()) / slope);
    if (spent > kOvertime) return HUGE_VAL;
  }
  return node.verdict() == averaging::Verdict::converged ? node.round() : HUGE_VAL;
}

}  // namespace starling::designer
