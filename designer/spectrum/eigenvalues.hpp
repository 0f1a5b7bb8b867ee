#pragma once

#include <cstdint>
#include <starling/filter.hpp>
#include <starling/network.hpp>

#include "designer/numerics/dense_algebra.hpp"
#include "designer/numerics/polynomial.hpp"

namespace starling::designer {

/// The eigenvalues other than 1 of a strongly connected graph's iteration matrix, at α = 1. Works on the
/// similar matrix D^(−1/2)·A·D^(−1/2), which is symmetric for an undirected graph and nearer to normal for
/// the others. For a graph with weights it is their matrix, made symmetric if it is reversible.
class Spectrum {
 public:
  Spectrum(const Graph& graph, Mode mode);

  /// All of them, in time N³.
  Points dense() const;
  /// Ritz values from `steps` of Arnoldi's method. They trace the rim of the spectrum and find the outliers,
  /// which is all that the largest response of a polynomial depends on.
  Points krylov(Index steps, Vector start) const;
  /// Whether these are given weights whose eigenvalues are real by symmetry.
  bool reversible() const { return reversible_; }
  /// For those: ascending Ritz values from Lanczos's method, run until the slowest mode stands still.
  Points lanczos(std::uint64_t seed) const;
  /// Whichever of the first two is cheaper, to a fraction of a percent in a filter's rate.
  Points outer(std::uint64_t seed) const;

  Vector random_vector(std::uint64_t seed) const;
  /// Applies the filter to `x` and scales the result to length 1. Returns the change of ln |x|.
  double filter(const Roots& roots, Vector& x) const;

 private:
  void take_weights(const Graph& graph);
  /// Finds π with πᵢWᵢⱼ = πⱼWⱼᵢ, if there is one, and then turns W into Π^(1/2)·W·Π^(−1/2).
  bool symmetrize();
  /// With the consensus direction projected out of the result.
  void multiply(const Eigen::Ref<const Vector>& x, Eigen::Ref<Vector> result, Vector& scratch) const;
  void deflate(Eigen::Ref<Vector> x) const;

  Graph rows_;
  Vector scale_;                 ///< D^(−1/2), without given weights.
  std::vector<double> weights_;  ///< With them: one for each link of `rows_`,
  Vector diagonal_;              ///< and the rest of the matrix.
  bool reversible_ = false;
  Vector consensus_;  ///< The unit eigenvector of 1.
};

/// The weights of a graph, or of one draw of a model. Null if the nodes mix by equal shares.
const MixingWeights* given_weights(const Network& network);

}  // namespace starling::designer
