#include "designer/region.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

#include "designer/k25.hpp"
#include "designer/kernel.hpp"

namespace starling::designer {
namespace {

/// {strength > 1} within the unit disc, which holds every eigenvalue, and beyond `gap` from 1.
Region traced(const std::function<double(Complex)>& strength, double gap, const Points& seeds,
              const Workers& workers) {
  const auto level = [&](Complex z) {
    constexpr double kSteep = 1e3;  // lets the wall, not the strength, place a crossing near it
    const double room = kSteep * std::min(1 - std::abs(z), std::abs(z - 1.0) - gap);
    return room <= 0 ? room : std::min(room, std::log(strength(z)));
  };
  Region region;
  region.outlines = trace_outlines(level, seeds, workers);

  for (const Complex seed : seeds) {
    if (std::abs(seed - 1.0) > gap) region.points.push_back(seed);
  }
  for (const Outline& outline : region.outlines) {
    std::copy_if(outline.begin(), outline.end(), std::back_inserter(region.points),
                 [](Complex z) { return z.imag() >= 0; });
  }
  return region;
}

/// For each of the points, which are sorted by real part, the distance to its `rank`-th nearest neighbour.
std::vector<double> spacings(const Points& points, std::size_t rank) {
  std::vector<double> result, nearest;
  for (std::size_t i = 0; i < points.size(); ++i) {
    nearest.assign(rank, HUGE_VAL);
    const auto visit = [&](Complex other) {
      const Complex gap = other - points[i];
      const double across = gap.real() * gap.real(), distance = across + gap.imag() * gap.imag();
      if (distance < nearest.back()) {
        nearest.pop_back();
        nearest.insert(std::upper_bound(nearest.begin(), nearest.end(), distance), distance);
      }
      return across < nearest.back() && nearest.back() > 1e-20;
    };
    for (std::size_t step = 1, sides = 2; sides > 0; ++step) {
      sides = (i + step < points.size() && visit(points[i + step])) + (step <= i && visit(points[i - step]));
    }
    result.push_back(std::isfinite(nearest.back()) ? std::sqrt(nearest.back()) : 0);
  }
  return result;
}

}  // namespace

Region k25_region(const Ensemble& ensemble, const DesignOptions& options, const Workers& workers) {
  const K25 whole(ensemble, options.beta, Consensus::kept), rest(ensemble, options.beta, Consensus::left_out);
  const double threshold = options.tau * options.alpha * options.alpha;
  const auto strength = [&](Complex z) {
    const double density = rest.density(z);
    return density <= threshold ? density / threshold : density / std::max(threshold, whole.density(z) / 2);
  };
  Region region = traced(strength, options.kappa / options.alpha, rest.moments().centres(), workers);
  region.method = Method::k25;
  return region;
}

Region normalized_region(const Ensemble& ensemble, double margin, const Workers& workers) {
  // The pole of R at 1 cancels in T, but not in floating point.
  constexpr double kGap = 1e-9;
  Region region = traced([&](Complex z) { return margin * kernel_radius(ensemble, z); }, kGap,
                         ensemble.mean_eigenvalues(), workers);
  region.method = Method::normalized;
  region.margin = margin;
  return region;
}

Region mean_region(const Ensemble& ensemble) {
  return {Method::mean, std::nullopt, ensemble.mean_eigenvalues()};
}

Points widened(const Points& points, double margin, std::size_t rank) {
  if (margin == 0) return points;
  Points sorted = points;
  std::sort(sorted.begin(), sorted.end(), [](Complex a, Complex b) {
    return std::pair(a.real(), a.imag()) < std::pair(b.real(), b.imag());
  });
  const std::vector<double> spacing = spacings(sorted, rank);
  Points result = sorted;
  for (std::size_t i = 0; i < sorted.size(); ++i) {
    const double radius = std::min(margin * spacing[i], std::abs(1.0 - sorted[i]) / 2);
    if (radius < 1e-9) continue;
    // A simple real eigenvalue of a real matrix can only move along the axis.
    const int directions = sorted[i].imag() == 0 ? 2 : 4;
    for (int k = 0; k < directions; ++k) {
      const Complex turn =
          directions == 2 ? 1.0 - 2 * k : std::polar(1.0, std::arg(sorted[i]) + k * std::numbers::pi / 2);
      const Complex z = sorted[i] + radius * turn;
      result.push_back(upper(z) / std::max(1.0, std::abs(z)));
    }
  }
  return result;
}

}  // namespace starling::designer
