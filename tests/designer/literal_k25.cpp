#include "tests/designer/literal_k25.hpp"

#include <array>
#include <numbers>
#include <stdexcept>

namespace starling::test {
namespace {

using designer::Complex;

/// Follows (c₁, c₂) at one z from each u to the next.
class FixedPoint {
 public:
  FixedPoint(const designer::TransitiveK25& model, Complex z) : variance_(model.variance()) {
    for (const auto& eigenvalue : model.spectrum())
      terms_.push_back({std::norm(eigenvalue.value - z), eigenvalue.share});
  }

  /// m(u, z).
  double trace(double u) {
    for (int step = 0; step < 1'000'000; ++step) {
      const double c1 = u + variance_ * mean(c2_, c1_), c2 = 1 + variance_ * mean(c1, c2_);
      const double change = std::abs(c1 / c1_ - 1) + std::abs(c2 / c2_ - 1);
      c1_ = c1;
      c2_ = c2;
      if (change < 1e-13) return mean(c1_, c2_);
    }
    throw std::runtime_error("the literal fixed point did not converge");
  }

 private:
  struct Term {
    double squared_distance, share;
  };

  double mean(double first, double second) const {
    double sum = 0;
    for (const Term& term : terms_) sum += term.share / (first + term.squared_distance / second);
    return sum;
  }

  double variance_, c1_ = 1, c2_ = 1;
  std::vector<Term> terms_;
};

}  // namespace

double literal_density(const designer::TransitiveK25& model, Complex z, double beta, double cutoff) {
  constexpr double kStep = 3e-4;
  constexpr int kIntervals = 100;
  FixedPoint centre(model, z);
  std::array<FixedPoint, 4> around{{{model, z + kStep},
                                    {model, z - kStep},
                                    {model, z + Complex(0, kStep)},
                                    {model, z - Complex(0, kStep)}}};
  const double width = std::log(cutoff / beta) / kIntervals;
  double integral = 0;
  for (int k = 0; k <= kIntervals; ++k) {
    const double u = cutoff * std::exp(-k * width);
    double laplacian = -4 * centre.trace(u);
    for (FixedPoint& point : around) laplacian += point.trace(u);
    const int weight = k == 0 || k == kIntervals ? 1 : 2 + 2 * (k % 2);
    integral += weight * width / 3 * u * laplacian / (kStep * kStep);
  }
  return -integral / (4 * std::numbers::pi);
}

}  // namespace starling::test
