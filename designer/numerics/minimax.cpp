#include "designer/numerics/minimax.hpp"

#include <algorithm>
#include <cmath>

#include "designer/numerics/cone_program.hpp"
#include "designer/numerics/not_converged.hpp"

namespace starling::designer {
namespace {

constexpr int kMaxExchanges = 60;
/// A point left out of the solve may exceed its bound by this share.
constexpr double kSlack = 1e-4;
/// A nonnegative p keeps Re p above this share of its bound, which is more than the solver's error.
constexpr double kLeastRealPart = 1e-3;
/// Stands for a root at infinity: its factor is 1 to twelve digits.
constexpr double kFarRoot = -1e12;
/// A polynomial that is this much larger at 1 than on the points gains nothing from a higher degree, and its
/// square would soon overflow.
constexpr double kLargestGain = 1e100;

/// Real polynomials q₀ … q_d that are orthonormal on weighted points (Brubeck, Nakatsukasa and Trefethen's
/// "Vandermonde with Arnoldi"). They obey λ·q_k = Σ_j recurrence(j, k)·q_j.
struct ArnoldiBasis {
  Matrix values;  ///< Rows 2i and 2i + 1: weight·q(point i), real and imaginary, over √(number of points).
  Matrix recurrence;
  Index size = 1;    ///< Below d + 1 when a polynomial of this degree vanishes on all the points.
  double first = 1;  ///< The constant q₀.

  ArnoldiBasis(const Points& points, const Vector& weights, Index degree)
      : values(Matrix::Zero(2 * weights.size(), degree + 1)), recurrence(Matrix::Zero(degree + 1, degree)) {
    const double length = weights.norm();
    first = std::sqrt(points.size()) / length;
    for (Index i = 0; i < weights.size(); ++i) values(2 * i, 0) = weights[i] / length;
    for (; size <= degree; ++size) {
      for (Index i = 0; i < weights.size(); ++i) {
        const Complex next = points[i] * Complex(values(2 * i, size - 1), values(2 * i + 1, size - 1));
        values(2 * i, size) = next.real();
        values(2 * i + 1, size) = next.imag();
      }
      if (!orthonormalize(values, size, recurrence)) break;
    }
  }

  Vector at_one() const {
    Vector q = Vector::Constant(size, first);
    for (Index k = 1; k < size; ++k)
      q[k] = (q[k - 1] - recurrence.col(k - 1).head(k).dot(q.head(k))) / recurrence(k, k - 1);
    return q;
  }

  /// The roots of Σ c_k q_k, from a pencil so that a vanishing leading coefficient does no harm.
  std::vector<Complex> roots(const Vector& c) const {
    const Index degree = size - 1, last = degree - 1;
    Matrix left = recurrence.topLeftCorner(degree, degree), right = Matrix::Identity(degree, degree);
    left.col(last) = c[degree] * left.col(last) - recurrence(degree, last) * c.head(degree);
    right(last, last) = c[degree];
    return eigenvalues(left, right);
  }
};

Roots arrange(const std::vector<Complex>& all, std::size_t degree) {
  Roots roots;
  for (const Complex root : all) {
    if (!(std::abs(root) < -kFarRoot)) {
      roots.emplace_back(kFarRoot);
    } else if (root.imag() >= 0) {
      roots.push_back(upper(root));
    }
  }
  roots = leja_order(roots);
  roots.resize(roots.size() + degree - degree_of(roots));
  return roots;
}

/// Solves the problem on a few points, the last `fenced` of which belong to the fence. Turned round, it is
/// to maximise p(1) subject to |p| ≤ 1 on the others and |p| ≤ p(1) on those. `floor`, a lower bound on the
/// answer, weights the fence so that both kinds of rows are of one size and the optimal c is at most 1 long.
Minimax solve_on(const Points& points, Index fenced, double floor, Index wanted_degree, Sign sign) {
  const Index count = std::ssize(points), free = count - fenced;
  Vector weights = Vector::Ones(count);
  weights.tail(fenced).setConstant(floor);
  ArnoldiBasis basis(points, weights, wanted_degree);
  if (basis.size <= wanted_degree) {
    return {arrange(eigenvalues(basis.recurrence.topLeftCorner(basis.size, basis.size)), wanted_degree), 0,
            0};
  }
  const Vector at_one = basis.at_one();
  Index degree = 1;
  while (degree < wanted_degree && std::abs(at_one[degree]) < kLargestGain) ++degree;
  basis.size = degree + 1;

  // A cone for each point's modulus, and then one for each real part that must not be negative.
  const Index rows = (sign == Sign::nonnegative ? 6 : 3) * count;
  ConeProgram program{at_one.head(basis.size), Vector::Zero(rows), Matrix::Zero(rows, degree + 1)};
  const double height = program.gain.hypotNorm(), scale = std::sqrt(count);
  for (Index k = 0; k <= degree; ++k) {
    for (Index i = 0; i < count; ++i) {
      program.rows(3 * i, k) = i < free ? 0 : floor * program.gain[k];
      program.rows(3 * i + 1, k) = scale * basis.values(2 * i, k);
      program.rows(3 * i + 2, k) = scale * basis.values(2 * i + 1, k);
    }
  }
  program.gain /= height;
  for (Index i = 0; i < free; ++i) program.offset[3 * i] = 1;
  for (Index row = 3 * count; row < rows; row += 3) {
    const Index modulus = row - 3 * count;
    program.rows.row(row) = program.rows.row(modulus + 1) - kLeastRealPart * program.rows.row(modulus);
    program.offset[row] = -kLeastRealPart * program.offset[modulus];
  }
  const ConeSolution solution = solve(program);
  const double lower_bound = degree == wanted_degree ? 1 / (height * solution.ceiling) : 0;
  return {arrange(basis.roots(solution.x), wanted_degree), 0, lower_bound};
}

/// Adds to `active` the points whose value exceeds `bound`: of those that share a nearest active point or
/// root, only the worst. Returns whether any was new.
bool add_violators(const Points& points, const std::vector<double>& values, double bound, const Roots& roots,
                   Points& active) {
  Points anchors = active;
  anchors.insert(anchors.end(), roots.begin(), roots.end());
  std::vector<std::optional<std::size_t>> worst(anchors.size());
  for (std::size_t i = 0; i < points.size(); ++i) {
    if (values[i] <= bound) continue;
    std::size_t nearest = 0;
    double least = HUGE_VAL;
    for (std::size_t k = 0; k < anchors.size(); ++k) {
      const Complex gap = points[i] - anchors[k];
      const double distance = gap.real() * gap.real() + gap.imag() * gap.imag();
      if (distance < least) {
        least = distance;
        nearest = k;
      }
    }
    const bool known = nearest < active.size() && least < 1e-26;
    if (!known && values[i] >= values[worst[nearest].value_or(i)]) worst[nearest] = i;
  }
  const std::size_t before = active.size();
  for (const auto& index : worst) {
    if (index) active.push_back(points[*index]);
  }
  return active.size() > before;
}

}  // namespace

// At most d + 1 points decide the answer, so the cone program sees a small set that grows by those which
// the last solution failed. The lower bound on a subset holds for the whole.
Minimax minimax(const Points& points, std::size_t degree, const Points& fence, Sign sign) {
  if (points.empty()) return {Roots(degree), 0, 0};
  Points active, active_fence;
  for (const std::size_t index : leja_indices(points, 3 * degree + 24)) active.push_back(points[index]);

  double floor = 0;
  for (int exchange = 0; exchange < kMaxExchanges; ++exchange) {
    Points both = active;
    both.insert(both.end(), active_fence.begin(), active_fence.end());
    Minimax result = solve_on(both, active_fence.size(), floor, degree, sign);
    floor = result.lower_bound;

    const std::vector<double> values = response(result.roots, points);
    result.value = *std::max_element(values.begin(), values.end());
    if (floor == 0) return result;
    // Where the roots' rounding sets the value, more points cannot lower it.
    const double reached = std::max(floor, peak(result.roots, active)) * (1 + kSlack);
    bool more = add_violators(points, values, reached, result.roots, active);
    more |= add_violators(fence, response(result.roots, fence), 1 + kSlack, result.roots, active_fence);
    if (sign == Sign::nonnegative) {
      more |= add_violators(points, negativity(result.roots, points), 0, result.roots, active);
      more |= add_violators(fence, negativity(result.roots, fence), 0, result.roots, active_fence);
    }
    if (!more) return result;
  }
  throw NotConverged("the minimax solver did not settle on the points that decide the filter");
}

}  // namespace starling::designer
