#include "node/tuning/least_squares.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace starling::tuning {
namespace {

/// Times each iterate's squared length. It keeps the weights so small that rounding does not undo their work.
constexpr double kRidge = 1e-27;

}  // namespace

/// Givens rotations turn the new row into R. `iterates` may leave out leading zeros.
void Gram::add(std::span<const double> iterates, double weight) {
  std::vector<double> rest(iterates.begin(), iterates.end());
  const double scale = std::sqrt(weight);
  for (double& number : rest) number *= scale;
  double* row = &numbers_[start(size_ - rest.size())];
  for (std::span<double> tail = rest; !tail.empty(); row += tail.size(), tail = tail.subspan(1)) {
    const double length = std::sqrt(row[0] * row[0] + tail[0] * tail[0]);
    if (tail[0] == 0 || length == 0) continue;
    const double cosine = row[0] / length, sine = tail[0] / length;
    for (std::size_t k = 0; k < tail.size(); ++k) {
      const double upper = row[k];
      row[k] = cosine * upper + sine * tail[k];
      tail[k] = cosine * tail[k] - sine * upper;
    }
  }
}

void Gram::add(const Gram& other, double weight) {
  for (std::size_t row = 0; row < size_; ++row) add(other.numbers().subspan(start(row), size_ - row), weight);
}

double Gram::operator()(std::size_t row, std::size_t column) const {
  double sum = 0;
  for (std::size_t k = 0; k <= std::min(row, column); ++k) sum += root(k, row) * root(k, column);
  return sum;
}

LeastSquares::LeastSquares(const Gram& gram) : ridged_(gram) {
  Gram ridge(gram.degree());
  std::vector<double> unit(gram.degree() + 1);
  unit[0] = 1;
  for (std::size_t k = 0; k < unit.size(); ++k) {
    // An iterate that has vanished is a perfect filter, and still needs a ridge.
    ridge.add(std::span(unit).first(unit.size() - k), kRidge * std::max(gram(k, k), kRidge * gram(0, 0)));
  }
  ridged_.add(ridge);
  for (std::size_t column = 0; column <= gram.degree(); ++column) {
    double rest = 1;
    for (std::size_t row = 0; row < column; ++row) rest -= ridged_.root(row, column) * solved_[row];
    const double pivot = ridged_.root(column, column);
    if (!std::isfinite(pivot) || !std::isfinite(rest / pivot)) return;
    solved_.push_back(rest / pivot);
  }
}

/// The least cᵀGc is 1/|R⁻ᵀ1|².
std::size_t LeastSquares::degree_leaving(double share) const {
  double squares = 0;
  for (std::size_t degree = 0; degree <= highest_degree(); ++degree) {
    squares += solved_[degree] * solved_[degree];
    if (degree > 1 && solved_[0] * solved_[0] < share * share * squares) return degree - 1;
  }
  return highest_degree();
}

/// c is G⁻¹1, scaled to a sum of 1.
std::vector<double> LeastSquares::weights(std::size_t degree) const {
  std::vector<double> weights(solved_.data(), solved_.data() + degree + 1);
  for (std::size_t row = degree + 1; row-- > 0;) {
    for (std::size_t k = row + 1; k <= degree; ++k) weights[row] -= ridged_.root(row, k) * weights[k];
    weights[row] /= ridged_.root(row, row);
  }
  const double sum = std::accumulate(weights.begin(), weights.end(), 0.0);
  for (double& weight : weights) weight /= sum;
  return weights;
}

}  // namespace starling::tuning
