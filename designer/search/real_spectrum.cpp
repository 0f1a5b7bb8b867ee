#include "designer/search/real_spectrum.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

#include "designer/numerics/remez.hpp"

namespace starling::designer {
namespace {

/// The room on each side of an eigenvalue and of a Ritz value, as shares of its distance from 1.
constexpr double kEigenvalueRoom = 1e-4;
constexpr double kRitzRoom = 0.005;
/// Ritz values of a full interval lie like Chebyshev's points. A gap this many times as wide is a true one.
constexpr double kTrueGap = 4;
/// Points to each ripple of a filter of the highest degree.
constexpr double kPointsToARipple = 8;
/// What one period should leave of the error. A restart loses a factor of 2, so shorter periods waste rounds,
/// and longer ones overshoot for a user who stops before the tolerance.
constexpr double kPeriodGain = 1e-3;
/// The worst node's error shrinks less than the norm does, and a near miss would cost a whole period.
constexpr double kWorstNode = 2;

/// The fit of the lowest degree up to `highest` whose value is at most `wanted`, or else that of `highest`.
Minimax lowest_degree_for(const Points& points, double wanted, std::size_t highest) {
  // For an interval, acosh(1/value) is proportional to the degree.
  const auto depth = [](double value) { return std::acosh(1 / std::clamp(value, 1e-300, 1.0)); };
  std::size_t low = 0, high = highest + 1;  // known to miss and to reach what is wanted
  Minimax best;
  for (std::size_t degree = std::min<std::size_t>(8, highest), tries = 0; high - low > 1; ++tries) {
    Minimax fit = real_minimax(points, degree);
    const double guess = std::ceil(degree * depth(wanted) / std::max(depth(fit.value), 1e-9));
    const bool reached = fit.value <= wanted;
    (reached ? high : low) = degree;
    if (reached || degree == highest) best = std::move(fit);
    degree = tries >= 6
                 ? (low + high) / 2
                 : static_cast<std::size_t>(std::max<double>(low + 1, std::min<double>(guess, high - 1)));
  }
  return best;
}

}  // namespace

Region real_region(Points eigenvalues, bool complete) {
  std::sort(eigenvalues.begin(), eigenvalues.end(), [](Complex a, Complex b) { return a.real() < b.real(); });
  const double room = complete ? kEigenvalueRoom : kRitzRoom;
  Region region{Method::oracle};
  for (const Complex z : eigenvalues) {
    for (const double side : {-room, 0.0, room}) region.points.emplace_back(z.real() + side * (1 - z.real()));
  }
  if (complete) return region;

  const double left = region.points.front().real(), width = 1 - left;
  const auto angle = [&](Complex z) {
    return std::acos(std::clamp(1 - 2 * (z.real() - left) / width, -1.0, 1.0));
  };
  const double step = std::numbers::pi / (kPointsToARipple * kMaxFactoredDegree);
  for (std::size_t i = 0; i + 1 < eigenvalues.size(); ++i) {
    const double from = angle(eigenvalues[i]), to = angle(eigenvalues[i + 1]);
    if (to - from > kTrueGap * std::numbers::pi / eigenvalues.size()) continue;
    for (auto k = static_cast<int>(std::ceil(from / step)); k * step < to; ++k)
      region.points.emplace_back(left + width * (1 - std::cos(k * step)) / 2);
  }
  return region;
}

Candidate whole_periods(const Region& region, const DesignOptions& options) {
  if (options.degree) return {0, real_minimax(region.points, *options.degree)};
  const double tolerance = std::clamp(options.tolerance, 1e-15, 1.0) / kWorstNode;
  const double periods = std::max(1.0, std::round(std::log(tolerance) / std::log(kPeriodGain)));
  const Minimax brief =
      lowest_degree_for(region.points, std::pow(tolerance, 1 / periods), kMaxFactoredDegree);
  // One long period is better where it loses nothing at 1e-6, which two brief ones reach.
  const std::size_t longest = 2 * degree_of(brief.roots) - 1;
  if (periods == 1 || longest > kMaxFactoredDegree || real_minimax(region.points, longest).value > tolerance)
    return {0, brief};
  return {0, lowest_degree_for(region.points, tolerance, longest)};
}

}  // namespace starling::designer
