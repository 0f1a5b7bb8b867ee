#include "node/host/host_plan.hpp"

#include <cmath>

namespace starling {
namespace {

/// 1, −1, 0, then the cosines of ever finer angles: each far from those before it, as in Leja's order.
std::vector<double> spread_points(std::size_t count) {
  std::vector<double> points{1, -1, 0};
  for (std::size_t k = 2; points.size() < count; ++k) {
    const double halved = std::sqrt((points[k] + 1) / 2);
    points.insert(points.end(), {halved, -halved});
  }
  return points;
}

/// Replaces the weights of p by those of (p(λ) − p(t)) / ((1 + β)(λ − t)), and returns p(t). It solves
/// λ v₀ = v₁ and (1 + β) λ vₖ = vₖ₊₁ + β vₖ₋₁ for the quotient, from the top.
double divide(std::vector<double>& weights, double beta, double t) {
  std::vector<double> quotient(weights.size() + 1);
  const auto rest = [&](std::size_t k) {
    return weights[k] + (1 + beta) * t * quotient[k] - beta * quotient[k + 1];
  };
  for (std::size_t k = weights.size() - 1; k > 0; --k)
    quotient[k - 1] = k > 1 ? rest(k) : rest(k) / (1 + beta);
  const double remainder = rest(0);
  weights.assign(quotient.begin(), quotient.end() - 2);
  return remainder;
}

/// p(λ) = 1 + (λ − 1)·q(λ), and α·q(W)x by Horner's rule in a Newton basis. Its points lie between the foci
/// of the recurrence's ellipse, which makes that basis as well conditioned as the recurrence's own.
std::vector<averaging::Step> steps_from_recurrence(const Recurrence& recurrence, double alpha) {
  const double gain = 1 + recurrence.beta;
  const double focus = 2 * std::sqrt(recurrence.beta) / gain;
  std::vector<double> weights = recurrence.weights;
  std::vector<averaging::Step> steps(weights.size() - 1);
  const std::vector<double> points = spread_points(weights.size());
  divide(weights, recurrence.beta, 1);
  for (std::size_t k = 1; k <= steps.size(); ++k) {
    const double t = focus * points[k];
    const double carried = k == steps.size() ? 0 : gain;
    steps[steps.size() - k] = {carried * (1 - t), carried * alpha,
                               alpha * gain * divide(weights, recurrence.beta, t), k == 1};
  }
  return steps;
}

}  // namespace

std::vector<averaging::Step> steps_of(const Filter& filter) {
  if (filter.recurrence) return steps_from_recurrence(*filter.recurrence, filter.alpha);
  std::vector<averaging::Root> roots;
  roots.reserve(filter.roots.size());
  for (const auto root : filter.roots) roots.push_back({root.real(), root.imag()});
  std::vector<averaging::Step> steps(roots.empty() ? filter.degree() : 2 * roots.size());
  steps.resize(roots.empty()
                   ? averaging::steps_from_coefficients(filter.coefficients, filter.alpha, steps).size()
                   : averaging::steps_from_roots(roots, filter.alpha, steps).size());
  return steps;
}

HostPlan::HostPlan(const Terms& terms, std::size_t reading_length)
    : Plan{.predicted_rate = terms.filter.predicted_rate.value_or(0),
           .weighted = terms.mode == Mode::weighted,
           .tolerance = terms.tolerance,
           .relative_tolerance = terms.relative_tolerance,
           .nodes = terms.nodes,
           .hops = terms.diameter,
           .length = reading_length,
           .max_rounds = terms.max_rounds,
           .fixed_rounds = terms.fixed_rounds,
           .leftover = {.feed = terms.filter.alpha, .commit = true}},
      own_steps_(steps_of(terms.filter)) {
  steps = own_steps_;
}

}  // namespace starling
