#include "designer/numerics/polynomial.hpp"

#include <algorithm>
#include <array>
#include <cmath>

namespace starling::designer {
namespace {

double square(double x) {
  return x * x;
}

/// That of a real root, or of a conjugate pair.
Complex factor_at(Complex z, Complex root) {
  if (root.imag() == 0) return (z - root.real()) / (1 - root.real());
  return (z - root) * (z - std::conj(root)) / squared(1.0 - root);
}

}  // namespace

std::size_t degree_of(const Roots& roots) {
  return roots.size() + std::count_if(roots.begin(), roots.end(), [](Complex r) { return r.imag() > 0; });
}

Points distinct(const Points& points) {
  constexpr double kSame = 1e-10;
  Points kept;
  for (Complex z : points) {
    if (z.imag() < kSame) z.imag(0);
    if (std::none_of(kept.begin(), kept.end(), [&](Complex other) { return std::abs(z - other) < kSame; })) {
      kept.push_back(z);
    }
  }
  return kept;
}

std::vector<double> response(const Roots& roots, const Points& points) {
  std::vector<double> scales;
  scales.reserve(roots.size());
  for (const Complex root : roots) scales.push_back(1 / (square(1 - root.real()) + square(root.imag())));

  // Batches of a fixed size, so that the inner loops become vector instructions.
  constexpr std::size_t kBatch = 8;
  std::vector<double> values(points.size());
  for (std::size_t first = 0; first < points.size(); first += kBatch) {
    const std::size_t count = std::min(kBatch, points.size() - first);
    std::array<double, kBatch> x{}, y{}, product{};
    product.fill(1);
    for (std::size_t i = 0; i < count; ++i) {
      x[i] = points[first + i].real();
      y[i] = points[first + i].imag();
    }
    for (std::size_t k = 0; k < roots.size(); ++k) {
      const double re = roots[k].real(), im = roots[k].imag(), scale = scales[k];
#pragma GCC unroll 4
      for (std::size_t i = 0; i < kBatch; ++i) product[i] *= (square(x[i] - re) + square(y[i] - im)) * scale;
      if (im == 0) continue;
#pragma GCC unroll 4
      for (std::size_t i = 0; i < kBatch; ++i) product[i] *= (square(x[i] - re) + square(y[i] + im)) * scale;
    }
    for (std::size_t i = 0; i < count; ++i) values[first + i] = std::sqrt(product[i]);
  }
  return values;
}

std::vector<double> negativity(const Roots& roots, const Points& points) {
  std::vector<double> values;
  values.reserve(points.size());
  for (const Complex z : points) {
    Complex product = 1;
    for (const Complex root : roots) product *= factor_at(z, root);
    values.push_back(-product.real());
  }
  return values;
}

std::vector<double> rounding_gains(const Roots& roots, const Points& points) {
  std::vector<double> gains;
  gains.reserve(points.size());
  for (const Complex z : points) {
    double product = 1, greatest = 1;
    for (auto root = roots.rbegin(); root != roots.rend(); ++root) {
      product = std::min(product * squared(factor_at(z, *root)), 1e200);
      greatest = std::max(greatest, product);
    }
    gains.push_back(std::sqrt(greatest));
  }
  return gains;
}

double rounding_gain(const Roots& roots, const Points& points) {
  const std::vector<double> gains = rounding_gains(roots, points);
  return gains.empty() ? 1 : *std::max_element(gains.begin(), gains.end());
}

double peak(const Roots& roots, const Points& points) {
  const std::vector<double> values = response(roots, points);
  return values.empty() ? 0 : *std::max_element(values.begin(), values.end());
}

double rate(const Roots& roots, const Points& eigenvalues) {
  // No round removes more of the error than double precision can hold.
  const double fastest = std::log(1e-16);
  const double exponent = std::log(std::min(peak(roots, eigenvalues), 1e300)) / degree_of(roots);
  // Eigenvalues on the unit circle come out a rounding error off it.
  return std::abs(exponent) < 1e-13 ? 0 : std::max(fastest, exponent);
}

std::vector<std::size_t> leja_indices(const Points& points, std::size_t count) {
  constexpr double kTaken = -1;
  constexpr double kApart = 1e-32;  // keeps repeated points in the running, behind all others
  std::vector<double> score;
  score.reserve(points.size());
  for (const Complex z : points) score.push_back(square(1 - z.real()) + square(z.imag()) + kApart);

  std::vector<std::size_t> order;
  while (order.size() < std::min(count, points.size())) {
    const std::size_t best = std::max_element(score.begin(), score.end()) - score.begin();
    const double re = points[best].real(), im = points[best].imag();
    const double scale = 1 / std::max(score[best], 1e-200);
    score[best] = kTaken;
    for (std::size_t i = 0; i < points.size(); ++i) {
      if (score[i] == kTaken) continue;
      const double across = square(points[i].real() - re) + kApart;
      score[i] = (order.empty() ? 1 : score[i] * scale) * (across + square(points[i].imag() - im));
      if (im > 0) score[i] *= across + square(points[i].imag() + im);
    }
    order.push_back(best);
  }
  return order;
}

Roots leja_order(const Roots& roots) {
  Roots ordered;
  for (const std::size_t index : leja_indices(roots, roots.size())) ordered.push_back(roots[index]);
  return ordered;
}

}  // namespace starling::designer
