#include "node/tuning/least_squares.hpp"

#include <cmath>
#include <numeric>

namespace starling::tuning {
namespace {

/// Above the rounding of a Gram matrix that was summed in double precision.
constexpr double kRidge = 1e-13;

}  // namespace

void Gram::add(std::span<const double> iterates, double weight) {
  double* entry = numbers_.data();
  for (std::size_t row = 0; row <= degree_; ++row) {
    const double factor = weight * iterates[row];
    for (std::size_t column = 0; column <= row; ++column) *entry++ += factor * iterates[column];
  }
}

void Gram::add(const Gram& other, double weight) {
  for (std::size_t k = 0; k < numbers_.size(); ++k) numbers_[k] += weight * other.numbers_[k];
}

LeastSquares::LeastSquares(const Gram& gram) {
  for (std::size_t row = 0; row <= gram.degree(); ++row) {
    // An iterate that has vanished is a perfect filter, and must stay in.
    const double scale = 1 / std::sqrt(std::max(gram(row, row), kRidge * kRidge * gram(0, 0)));
    std::vector<double> line(row + 1);
    double pivot = 1 + kRidge;
    double rest = scale;
    for (std::size_t column = 0; column < row; ++column) {
      double entry = gram(row, column) * scale * scales_[column];
      for (std::size_t k = 0; k < column; ++k) entry -= line[k] * factor_[column][k];
      line[column] = entry / factor_[column][column];
      pivot -= line[column] * line[column];
      rest -= line[column] * solved_[column];
    }
    if (!(pivot > 0 && scale > 0 && std::isfinite(scale))) return;
    line[row] = std::sqrt(pivot);
    solved_.push_back(rest / line[row]);
    scales_.push_back(scale);
    factor_.push_back(std::move(line));
  }
}

/// c is G⁻¹1, scaled to a sum of 1.
std::vector<double> LeastSquares::weights(std::size_t degree) const {
  std::vector<double> weights(solved_.data(), solved_.data() + degree + 1);
  for (std::size_t row = degree + 1; row-- > 0;) {
    weights[row] /= factor_[row][row];
    for (std::size_t k = 0; k < row; ++k) weights[k] -= factor_[row][k] * weights[row];
    weights[row] *= scales_[row];
  }
  const double sum = std::accumulate(weights.begin(), weights.end(), 0.0);
  for (double& weight : weights) weight /= sum;
  return weights;
}

}  // namespace starling::tuning
