#pragma once

#include <cstddef>
#include <span>
#include <vector>

/// A filter from probes. A probe z is passed through d rounds of
///
///     v₀ = z,   v₁ = W v₀,   vₖ₊₁ = (1 + β) W vₖ − β vₖ₋₁
///
/// and the filter is the Σ cₖvₖ with Σ cₖ = 1 that leaves least of it. Only +, −, ×, ÷ and square roots are
/// used, in a fixed order, so every processor finds the same bits.
namespace starling::tuning {

/// vₖ₊₁, from W vₖ and vₖ₋₁. For k = 0 the latter is ignored.
inline double next_iterate(double beta, std::size_t k, double mixed, double previous) {
  return k == 0 ? mixed : (1 + beta) * mixed - beta * previous;
}

/// The inner products of v₀ … v_d, summed over nodes and probes.
class Gram {
 public:
  static constexpr std::size_t size_for(std::size_t degree) { return (degree + 1) * (degree + 2) / 2; }

  explicit Gram(std::size_t degree) : degree_(degree), numbers_(size_for(degree)) {}

  /// Adds one node's v₀ … v_d of one probe, `weight` times.
  void add(std::span<const double> iterates, double weight = 1);
  void add(const Gram& other, double weight = 1);

  std::size_t degree() const { return degree_; }
  /// For column ≤ row.
  double operator()(std::size_t row, std::size_t column) const {
    return numbers_[row * (row + 1) / 2 + column];
  }
  /// The lower triangle, row by row.
  std::span<double> numbers() { return numbers_; }

 private:
  std::size_t degree_;
  std::vector<double> numbers_;
};

/// Minimises cᵀGc with Σ cₖ = 1, for every degree up to the Gram matrix's, by one Cholesky factorization.
class LeastSquares {
 public:
  explicit LeastSquares(const Gram& gram);

  /// Below the Gram matrix's where its later rows are not finite or add nothing; 0 if there is no filter.
  std::size_t highest_degree() const { return scales_.empty() ? 0 : scales_.size() - 1; }
  /// c₀ … c_degree, for a degree from 1 to the highest.
  std::vector<double> weights(std::size_t degree) const;

 private:
  std::vector<double> scales_;               ///< 1/√Gₖₖ
  std::vector<std::vector<double>> factor_;  ///< L, where LLᵀ is G scaled to a unit diagonal, and a ridge.
  std::vector<double> solved_;               ///< L⁻¹ · scales
};

}  // namespace starling::tuning
