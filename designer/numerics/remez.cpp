#include "designer/numerics/remez.hpp"

#include <algorithm>
#include <cmath>

#include "designer/numerics/not_converged.hpp"
#include "designer/numerics/workers.hpp"

namespace starling::designer {
namespace {

constexpr int kMaxRemezSteps = 200;
/// The exchange ends when no point exceeds the ripple by this share.
constexpr double kLevelled = 1e-3;

/// The polynomial q that is 1 and −1 in turn on ascending points xᵢ. Their barycentric weights wᵢ alternate
/// too, so q(x) = ±∏(x − xᵢ)·Σ|wᵢ|/(x − xᵢ), which has one root between each two points.
class Alternant {
 public:
  explicit Alternant(std::vector<double> points) : points_(std::move(points)) {
    std::vector<long double> weights;
    for (const double x : points_) {
      long double product = 1;
      for (const double other : points_) product *= other == x ? 1 : x - other;
      weights.push_back(1 / std::abs(product));
    }
    scale_ = *std::max_element(weights.begin(), weights.end());
    for (const long double weight : weights) weights_.push_back(static_cast<double>(weight / scale_));
  }

  /// Σ|wᵢ|/(x − xᵢ), scaled. From each point to the next it falls from +∞ to −∞.
  double secular(double x) const {
    double sum = 0;
    for (std::size_t i = 0; i < points_.size(); ++i) sum += weights_[i] / (x - points_[i]);
    return sum;
  }

  /// |q(x)|, given secular(x).
  double size(double x, double secular) const {
    long double product = scale_ * secular;
    for (const double point : points_) product *= x - point;
    return static_cast<double>(std::min(std::abs(product), 1e300L));
  }

  Roots roots() const {
    Roots found;
    for (std::size_t i = 0; i + 1 < points_.size(); ++i) {
      double low = points_[i], high = points_[i + 1];
      while (high - low > 1e-15) {
        const double middle = (low + high) / 2;
        (secular(middle) > 0 ? low : high) = middle;
      }
      found.emplace_back((low + high) / 2);
    }
    return found;
  }

 private:
  std::vector<double> points_, weights_;
  long double scale_;  ///< The products of 256 distances can leave the range of a double.
};

/// Moves each point of `reference`, a subset of the ascending `all`, to where |q| is greatest between the
/// roots on either side of it. Returns the greatest |q|.
double exchange_reference(const Alternant& q, const std::vector<double>& all,
                          std::vector<double>& reference) {
  const std::vector<double> before = reference;
  std::vector<double> heights(before.size(), 1);
  std::size_t next = 0;  // the first point of the reference that is not below x
  for (const double x : all) {
    if (next < before.size() && x == before[next]) {
      ++next;
      continue;
    }
    const double secular = q.secular(x), height = q.size(x, secular);
    const std::size_t owner = next == before.size() || (next > 0 && secular > 0) ? next - 1 : next;
    if (height <= heights[owner]) continue;
    heights[owner] = height;
    reference[owner] = x;
  }
  return *std::max_element(heights.begin(), heights.end());
}

}  // namespace

Minimax real_minimax(const Points& points, std::size_t degree) {
  std::vector<double> all;
  for (const Complex z : points) all.push_back(z.real());
  std::sort(all.begin(), all.end());
  all.erase(std::unique(all.begin(), all.end(), [](double a, double b) { return b - a < 1e-13; }), all.end());
  const Points apart(all.begin(), all.end());
  if (all.size() <= degree) {
    Roots roots = leja_order(apart);
    roots.resize(degree);
    return {roots, peak(roots, points), 0};
  }

  std::vector<double> reference;
  for (const std::size_t index : leja_indices(apart, degree + 1)) reference.push_back(all[index]);
  std::sort(reference.begin(), reference.end());
  for (int step = 0; step < kMaxRemezSteps; ++step) {
    Workers::checkpoint();
    const Alternant q(reference);
    if (exchange_reference(q, all, reference) > 1 + kLevelled) continue;
    const Roots roots = leja_order(q.roots());
    // By de la Vallée Poussin's theorem the ripple on any reference is a lower bound.
    return {roots, peak(roots, points), 1 / q.size(1, q.secular(1))};
  }
  throw NotConverged("Remez's exchange did not settle on the points that decide the filter");
}

}  // namespace starling::designer
