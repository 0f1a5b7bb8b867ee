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

/// The inner products of v₀ … v_d, summed over nodes and probes. G is kept as its triangular root R, with
/// RᵀR = G: G itself would lose half the digits, and no filter from it would shrink a probe by more than 1e8.
class Gram {
 public:
  explicit Gram(std::size_t degree) : size_(degree + 1), numbers_(size_ * (size_ + 1) / 2) {}
  /// From another's `numbers()`.
  Gram(std::size_t degree, std::span<const double> numbers)
      : size_(degree + 1), numbers_(numbers.begin(), numbers.end()) {}

  /// Adds one node's v₀ … v_d of one probe, `weight` times. A weight is not negative.
  void add(std::span<const double> iterates, double weight = 1);
  void add(const Gram& other, double weight = 1);

  std::size_t degree() const { return size_ - 1; }
  /// An entry of G.
  double operator()(std::size_t row, std::size_t column) const;
  /// An entry of R, for row ≤ column.
  double root(std::size_t row, std::size_t column) const { return numbers_[start(row) + column - row]; }
  /// Of the vectors after the first `count`, less their parts along those.
  Gram without_first(std::size_t count) const { return {degree() - count, numbers().subspan(start(count))}; }
  /// R, row by row from the diagonal on.
  std::span<const double> numbers() const { return numbers_; }

 private:
  std::size_t start(std::size_t row) const { return row * (2 * size_ + 1 - row) / 2; }

  std::size_t size_;
  std::vector<double> numbers_;
};

/// Minimises cᵀGc with Σ cₖ = 1, for every degree up to the Gram matrix's.
class LeastSquares {
 public:
  explicit LeastSquares(const Gram& gram);

  /// Below the Gram matrix's where its later iterates are not finite; 0 if there is no filter.
  std::size_t highest_degree() const { return solved_.empty() ? 0 : solved_.size() - 1; }
  /// c₀ … c_degree, for a degree from 1 to the highest.
  std::vector<double> weights(std::size_t degree) const;
  /// The highest degree, at least 1, whose filter still leaves this share of the probes' length.
  std::size_t degree_leaving(double share) const;

 private:
  Gram ridged_;
  std::vector<double> solved_;  ///< R⁻ᵀ1
};

}  // namespace starling::tuning
