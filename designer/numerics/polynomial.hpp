#pragma once

#include <complex>
#include <cstddef>
#include <vector>

namespace starling::designer {

using Complex = std::complex<double>;

/// |z|²
inline double squared(Complex z) {
  return z.real() * z.real() + z.imag() * z.imag();
}

/// A set that is symmetric about the real axis, listed by its upper half. The designer works in the plane
/// of α = 1 throughout: another α only moves the points, by `damped`.
using Points = std::vector<Complex>;

/// The real polynomial p(λ) = ∏ (λ − r)/(1 − r), by its roots on and above the real axis.
using Roots = std::vector<Complex>;

inline Complex upper(Complex z) {
  return {z.real(), std::abs(z.imag())};
}

/// Where an eigenvalue of D⁻¹A lies in the spectrum of W = I − α(I − D⁻¹A).
inline Complex damped(Complex z, double alpha) {
  return alpha == 1 ? z : 1.0 - alpha * (1.0 - z);
}
inline Points damped(Points points, double alpha) {
  for (Complex& z : points) z = damped(z, alpha);
  return points;
}
inline Complex undamped(Complex lambda, double alpha) {
  return damped(lambda, 1 / alpha);
}

/// One round of W with no filter.
inline Roots plain_iteration(double alpha) {
  return {undamped(0, alpha)};
}

/// The size of the whole set, conjugates included: for roots, the degree.
std::size_t degree_of(const Roots& roots);

/// The points with those that differ only by rounding merged.
Points distinct(const Points& points);

/// |p| at each point.
std::vector<double> response(const Roots& roots, const Points& points);
/// −Re p at each point: positive where p is on the wrong side of the imaginary axis.
std::vector<double> negativity(const Roots& roots, const Points& points);
/// At each point, the most that the factors still to come multiply an error made part of the way through p.
/// Leja's order keeps the first factors small, but these are huge at a lone eigenvalue that one root cancels.
std::vector<double> rounding_gains(const Roots& roots, const Points& points);
/// The greatest of those, and at least 1.
double rounding_gain(const Roots& roots, const Points& points);
/// The largest |p| over the points; 0 when there are none.
double peak(const Roots& roots, const Points& points);
/// The convergence exponent (1/d)·ln max |p(λ)|. Always finite.
double rate(const Roots& roots, const Points& eigenvalues);

/// The indices of the first `count` Leja points: each is as far from those before it, by the product of the
/// distances, as any point is. Partial products of roots taken in this order stay small.
std::vector<std::size_t> leja_indices(const Points& points, std::size_t count);
Roots leja_order(const Roots& roots);

}  // namespace starling::designer
