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

/// Chebyshev's points between `left` and 1, close enough for any filter. An angle of π spans them all.
class ChebyshevGrid {
 public:
  explicit ChebyshevGrid(double left) : left_(left) {}

  double angle(double x) const { return std::acos(std::clamp(1 - 2 * (x - left_) / (1 - left_), -1.0, 1.0)); }
  void fill(double from, double to, Points& points) const {
    constexpr double kStep = std::numbers::pi / (kPointsToARipple * kMaxFactoredDegree);
    for (auto k = static_cast<int>(std::ceil(angle(from) / kStep)); k * kStep < angle(to); ++k)
      points.emplace_back(left_ + (1 - left_) * (1 - std::cos(k * kStep)) / 2);
  }

 private:
  double left_;
};

/// `eigenvalues` are ascending.
Points first_region(const Points& eigenvalues, bool complete) {
  const double room = complete ? kEigenvalueRoom : kRitzRoom;
  Points points;
  for (const Complex z : eigenvalues) {
    for (const double side : {-room, 0.0, room}) points.emplace_back(z.real() + side * (1 - z.real()));
  }
  const ChebyshevGrid grid(points.front().real());
  for (std::size_t i = 0; !complete && i + 1 < eigenvalues.size(); ++i) {
    const double from = eigenvalues[i].real(), to = eigenvalues[i + 1].real();
    if (grid.angle(to) - grid.angle(from) < kTrueGap * std::numbers::pi / eigenvalues.size())
      grid.fill(from, to, points);
  }
  return points;
}

Minimax whole_periods(const Points& points, const DesignOptions& options) {
  if (options.degree) return real_minimax(points, *options.degree);
  const double tolerance = std::clamp(options.tolerance, 1e-15, 1.0) / kWorstNode;
  const double periods = std::max(1.0, std::round(std::log(tolerance) / std::log(kPeriodGain)));
  Minimax brief = lowest_degree_for(points, std::pow(tolerance, 1 / periods), kMaxFactoredDegree);
  // One long period is better where it loses nothing at 1e-6, which two brief ones reach.
  const std::size_t longest = 2 * degree_of(brief.roots) - 1;
  if (periods == 1 || longest > kMaxFactoredDegree || real_minimax(points, longest).value > tolerance)
    return brief;
  return lowest_degree_for(points, tolerance, longest);
}

}  // namespace

std::pair<Region, Minimax> fit_real_spectrum(Points eigenvalues, bool complete,
                                             const DesignOptions& options) {
  std::sort(eigenvalues.begin(), eigenvalues.end(), [](Complex a, Complex b) { return a.real() < b.real(); });
  Region region{Method::oracle, std::nullopt, first_region(eigenvalues, complete)};
  Minimax fit = whole_periods(region.points, options);

  // A root on each eigenvalue ends the iteration in one period.
  if (const Roots all = complete ? distinct(eigenvalues) : Roots();
      complete &&
      all.size() <= options.degree.value_or(std::min(2 * degree_of(fit.roots), kMaxFactoredDegree))) {
    Roots roots = leja_order(all);
    roots.resize(options.degree.value_or(roots.size()));
    if (rounding_gain(roots, eigenvalues) <= kMaxRoundingGain)
      return {{Method::oracle, std::nullopt, eigenvalues}, {roots, peak(roots, eigenvalues), 0}};
  }

  // Where rounding would grow too much, the eigenvalues become ever wider intervals, and at last one.
  const ChebyshevGrid grid(region.points.front().real());
  for (const double room : {0.01, 0.03, 0.1, 0.3, HUGE_VAL}) {
    if (rounding_gain(fit.roots, region.points) <= kMaxRoundingGain) break;
    const std::vector<double> gains = rounding_gains(fit.roots, eigenvalues);
    double filled = -HUGE_VAL;
    for (std::size_t i = 0; i < gains.size(); ++i) {
      if (gains[i] < kMaxRoundingGain / 100 && room < 1) continue;
      const double z = eigenvalues[i].real(), to = std::min(z + room * (1 - z), eigenvalues.back().real());
      grid.fill(std::max(filled, z - room * (1 - z)), to, region.points);
      filled = to;
    }
    fit = whole_periods(region.points, options);
  }
  return {std::move(region), std::move(fit)};
}

}  // namespace starling::designer
