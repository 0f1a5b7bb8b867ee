#include "node/averaging/stopping_rule.hpp"

#include <algorithm>

#include "node/averaging/compensated_sum.hpp"
#include "node/averaging/wide.hpp"

namespace starling::averaging {
namespace {

constexpr double kInfinity = std::numeric_limits<double>::infinity();

/// Part of every bound, times the largest reading: ε/2 for reading decimals into doubles, ε/2 for rounding
/// the result, and the rest for kCoveredDrift.
constexpr double kAllowance = 2 * kEpsilon;
/// Drift of up to this over the number of nodes moves Σy/Σw by less than ε/4, as Σw ≥ 1 in exact mode.
/// Only the excess widens a node's interval; otherwise a node with a tiny weight could never finish.
constexpr double kCoveredDrift = kEpsilon / 16;

/// Growth of a weight, or of the interval, beyond anything that a converging filter passes through.
constexpr double kDivergedWeight = 1e12;
constexpr double kDivergedGrowth = 1e9;
/// Once it has shrunk this far, the lazy iteration's interval shrinks in every window unless rounding
/// holds it up. Before that it may stand still for long on a long network.
constexpr double kSettledShrink = 1e-6;

double uncertainty(const CompensatedSum& sum, double covered) {
  return std::abs(sum.low) + std::max(0.0, sum.drift - covered);
}

}  // namespace

void StoppingRule::start(const Plan& plan, double* memory) {
  memory_ = memory;
  length_ = plan.length;
  std::fill_n(memory, memory_size(length_), 0.0);
  first_width_.reset();
}

void StoppingRule::assume_scale(double scale) {
  std::fill_n(all(kScale), length_, scale);
  first_width_ = best_width_ = scale;
  best_round_ = 0;
}

void StoppingRule::move_to_middle(double* state) {
  const auto weight = CompensatedSum::load(state, length_ + 1, length_);
  for (std::size_t k = 0; k < length_; ++k) {
    const double middle = all(kMiddle)[k];
    if (!(std::abs(middle) <= all(kScale)[k]) || middle == all(kOffset)[k]) continue;
    auto value = CompensatedSum::load(state, length_ + 1, k);
    value.add(weight.times(all(kOffset)[k]));
    value.add(weight.times(-middle));
    value.normalize();
    value.store(state, length_ + 1, k);
    all(kOffset)[k] = middle;
  }
}

/// The loop has no branch, so that it can take several numbers at a time.
void StoppingRule::snapshot(const Plan& plan, const double* state, bool overflowed, double* interval) const {
  const std::size_t length = length_;
  const auto weight = CompensatedSum::load(state, length + 1, length);
  const double covered = plan.weighted ? 0 : kCoveredDrift / plan.nodes;
  const double weight_error = uncertainty(weight, covered);
  const double least_weight = weight.high - weight_error;
  const bool weightless = weight.high == 0 && weight_error == 0;
  const double rounding = first_width_ ? kEpsilon : 0;  // a reading is exact
  const double limit = least_weight > 0 ? kNoEstimate / 4 : 0;
  const double* const scales = all(kScale);

  std::size_t unbounded = 0;
  widely(length, [=, &unbounded] {
    for (std::size_t k = 0; k < length; ++k) {
      const auto value = CompensatedSum::load(state, length + 1, k);
      const double value_error = uncertainty(value, covered * scales[k]);
      const double estimate = value.high / weight.high;
      const double size = std::abs(estimate);
      const double slack = 2 * ((value_error + size * weight_error) / least_weight + rounding * size);
      const bool bounded = size + slack < limit && limit > 0;
      const bool relay = weightless && std::abs(value.high) + value_error == 0;
      const double low = estimate - slack, high = estimate + slack;
      interval[k] = bounded ? low : kNoEstimate;
      interval[length + k] = bounded ? -high : kNoEstimate;
      unbounded += bounded || relay ? 0 : 1;
    }
  });
  const bool diverged = overflowed || !(std::abs(weight.high) < kDivergedWeight);
  interval[2 * length] = diverged ? alarm::diverged : unbounded > 0 ? alarm::unbounded : alarm::none;
}

/// Sets the middles and the bound, and returns the greatest half-width.
double StoppingRule::measure(const double* interval) {
  const std::size_t length = length_;
  double *const scales = all(kScale), *const middles = all(kMiddle), *const offsets = all(kOffset);
  for (std::size_t k = 0; !first_width_ && k < length; ++k)
    scales[k] = std::max(std::abs(interval[k]), std::abs(interval[length + k]));
  double greatest = 0;
  widely(length, [=, &greatest, this] {
    Largest width, bound;
    for (std::size_t k = 0; k < length; ++k) {
      const double low = interval[k];
      const double high = -interval[length + k];
      const double middle = low / 2 + high / 2;
      const double half = std::max(high - middle, middle - low);
      middles[k] = offsets[k] + middle;
      width.see(half);
      bound.see(half * (1 + 4 * kEpsilon) + kAllowance * scales[k]);
    }
    bound_ = bound.value();
    greatest = width.value();
  });
  return greatest;
}

Verdict StoppingRule::judge(const Plan& plan, bool lazy, std::uint64_t round, const double* interval) {
  const double raised = interval[2 * plan.length];
  if (raised <= alarm::diverged) return lazy ? Verdict::overflowed : Verdict::abandon_filter;
  for (std::size_t k = 0; raised == alarm::none && k < plan.length; ++k) {
    if (interval[k] > -interval[plan.length + k]) return Verdict::no_readings;
  }
  const double width = raised == alarm::none ? measure(interval) : kInfinity;
  if (!first_width_) {
    first_width_ = best_width_ = width;
    best_round_ = round;
    if (tolerance(plan) < finest_tolerance()) return Verdict::too_fine;
  }
  if (width < kInfinity && bound_ <= tolerance(plan)) return Verdict::converged;
  return round >= plan.max_rounds ? Verdict::out_of_rounds : guard(plan, lazy, round, width);
}

/// A filter with a prediction must halve the interval in the time in which it should have gained e⁸. One
/// without gets the time that diffusion takes to cross the network, and need only gain 1%. The lazy
/// iteration has nothing to fall back on, so any progress counts.
Verdict StoppingRule::guard(const Plan& plan, bool lazy, std::uint64_t round, double width) {
  const bool predicted = !lazy && plan.predicted_rate < 0;
  const double shrink = lazy ? 1 : predicted ? 0.5 : 0.99;
  if (width < shrink * best_width_) {
    best_width_ = width;
    best_round_ = round;
  }
  const double expected = predicted ? -8 / plan.predicted_rate : static_cast<double>(plan.hops) * plan.hops;
  const double patience = std::max(
      {8.0 * plan.window(lazy), 128.0, std::min(expected, static_cast<double>(plan.max_rounds) / 4)});
  const bool stalled = round - best_round_ >= static_cast<std::uint64_t>(patience);
  const double first_width = first_width_.value_or(width);
  if (lazy) return stalled && best_width_ <= kSettledShrink * first_width ? Verdict::stalled : Verdict::go_on;
  const bool diverged = width < kInfinity && width > kDivergedGrowth * first_width;
  return stalled || diverged ? Verdict::abandon_filter : Verdict::go_on;
}

double StoppingRule::largest_scale() const {
  return largest_magnitude({all(kScale), length_});
}

double StoppingRule::tolerance(const Plan& plan) const {
  return std::max(plan.tolerance, plan.relative_tolerance * largest_scale());
}

double StoppingRule::finest_tolerance() const {
  return 1.25 * kAllowance * largest_scale();
}

}  // namespace starling::averaging
