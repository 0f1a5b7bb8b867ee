#include "designer/spectrum/eigenvalues.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>
#include <utility>

#include "designer/numerics/workers.hpp"
#include "designer/spectrum/model_moments.hpp"
#include "network/graph/mixing.hpp"
#include "network/models/random.hpp"

namespace starling::designer {
namespace {

constexpr std::size_t kOuterSteps = 100;
constexpr std::size_t kDenseIsCheaper = 130;
constexpr std::size_t kFewestLanczosSteps = 96;
constexpr std::size_t kMostLanczosSteps = 12'000;

/// Whether the iteration matrix is stochastic only by columns, so that its transpose has the eigenvector 1.
bool by_columns(const Graph& graph, Mode mode) {
  return graph.weights() ? !graph.weights()->by_rows : mode == Mode::exact;
}

}  // namespace

const MixingWeights* given_weights(const Network& network) {
  const auto* model = std::get_if<LinkModel>(&network);
  const Graph* graph = model != nullptr ? &model->possible : std::get_if<Graph>(&network);
  return graph != nullptr && graph->weights() ? &*graph->weights() : nullptr;
}

Spectrum::Spectrum(const Graph& graph, Mode mode)
    : rows_(by_columns(graph, mode) ? graph.reversed() : graph) {
  if (graph.weights()) {
    take_weights(graph);
    return;
  }
  consensus_.resize(rows_.size());
  for (NodeId node = 0; node < rows_.size(); ++node) {
    consensus_[node] = std::sqrt(std::max<std::size_t>(1, rows_.sources(node).size()));
  }
  scale_ = consensus_.cwiseInverse();
  consensus_.normalize();
}

void Spectrum::take_weights(const Graph& graph) {
  const MixingWeights& given = *graph.weights();
  diagonal_ = Vector::Ones(rows_.size());
  for (NodeId node = 0; node < rows_.size(); ++node) {
    for (const NodeId source : rows_.sources(node)) {
      const Link link = given.by_rows ? Link{source, node} : Link{node, source};
      diagonal_[node] -= weights_.emplace_back(given.of_link[graph.link_index(link)]);
    }
  }
  reversible_ = symmetrize();
  if (!reversible_) consensus_ = Vector::Ones(rows_.size());
  consensus_.normalize();
}

bool Spectrum::symmetrize() {
  // Wide enough for weights printed to six digits, whose errors add up along a path.
  constexpr double kImbalance = 1e-4;
  // Beyond this spread of π the matrix is too far from normal for its eigenvalues to tell its behaviour.
  constexpr double kWidestSpread = 1e8;
  std::vector<double> symmetric(weights_.size());
  Vector share = Vector::Zero(rows_.size());
  share[0] = 1;
  std::vector<NodeId> reached{0};
  for (std::size_t next = 0; next < reached.size(); ++next) {
    const NodeId node = reached[next];
    for (const NodeId source : rows_.sources(node)) {
      if (!rows_.has_link({node, source})) return false;
      const std::size_t link = rows_.link_index({source, node});
      const double back = weights_[rows_.link_index({node, source})],
                   balanced = share[node] * weights_[link] / back;
      if (!(balanced < kWidestSpread && balanced > 1 / kWidestSpread)) return false;
      if (share[source] == 0) {
        share[source] = balanced;
        reached.push_back(source);
      }
      if (std::abs(balanced / share[source] - 1) > kImbalance) return false;
      symmetric[link] = std::sqrt(weights_[link] * back);
    }
  }
  weights_ = std::move(symmetric);
  consensus_ = share.cwiseSqrt();
  return true;
}

Points Spectrum::dense() const {
  Matrix matrix = Matrix::Zero(rows_.size(), rows_.size());
  if (!weights_.empty()) matrix.diagonal() = diagonal_;
  auto weight = weights_.begin();
  for (NodeId node = 0; node < rows_.size(); ++node) {
    for (const NodeId source : rows_.sources(node))
      matrix(node, source) = weights_.empty() ? scale_[node] * scale_[source] : *weight++;
  }
  return without_consensus(eigenvalues(matrix));
}

Points Spectrum::krylov(Index steps, Vector start) const {
  Matrix basis(rows_.size(), steps + 1), hessenberg = Matrix::Zero(steps + 1, steps);
  deflate(start);
  basis.col(0) = start.normalized();
  Index taken = 0;
  while (taken < steps) {
    multiply(basis.col(taken), basis.col(taken + 1), start);
    if (!orthonormalize(basis, ++taken, hessenberg)) break;
  }
  Points values = eigenvalues(hessenberg.topLeftCorner(taken, taken));
  std::erase_if(values, [](Complex z) { return z.imag() < 0; });
  // An unconverged Ritz value may lie outside the unit disc, where no eigenvalue does.
  for (Complex& z : values) z /= std::max(1.0, std::abs(z));
  // A periodic graph has eigenvalues on the unit circle, which Ritz values approach only slowly.
  const std::size_t cycle = !weights_.empty() && diagonal_.maxCoeff() > 1e-5 ? 1 : period(rows_);
  for (std::size_t k = 1; 2 * k <= cycle; ++k) {
    values.push_back(2 * k == cycle ? -1.0 : std::polar(1.0, 2 * std::numbers::pi * k / cycle));
  }
  return values;
}

// Without reorthogonalisation a Ritz value that has converged comes again, which does no harm here.
Points Spectrum::lanczos(std::uint64_t seed) const {
  Vector x = random_vector(seed), previous = Vector::Zero(x.size()), next(x.size()), scratch;
  std::vector<double> diagonal, beside, values;
  double length = 1, gap = HUGE_VAL;
  for (std::size_t steps = kFewestLanczosSteps;; steps += steps / 2) {
    while (diagonal.size() < steps && length > 1e-11) {
      multiply(x, next, scratch);
      next -= length * previous;
      next -= diagonal.emplace_back(x.dot(next)) * x;
      deflate(next);
      length = beside.emplace_back(next.norm());
      previous = std::exchange(x, next / length);
    }
    values = tridiagonal_eigenvalues(diagonal, beside);
    const double before = std::exchange(gap, 1 - values.back());
    if (before < 1.001 * gap || diagonal.size() < steps || steps > kMostLanczosSteps) break;
  }
  return {values.begin(), values.end()};
}

Points Spectrum::outer(std::uint64_t seed) const {
  return rows_.size() <= kDenseIsCheaper ? dense() : krylov(kOuterSteps, random_vector(seed));
}

Vector Spectrum::random_vector(std::uint64_t seed) const {
  Random random(seed);
  Vector x(rows_.size());
  for (double& entry : x) entry = random.uniform() - 0.5;
  deflate(x);
  return x.normalized();
}

double Spectrum::filter(const Roots& roots, Vector& x) const {
  Vector once(x.size()), twice(x.size()), scratch(x.size());
  for (const Complex root : roots) {
    multiply(x, once, scratch);
    if (root.imag() == 0) {
      x = (once - root.real() * x) * (1 / (1 - root.real()));
    } else {
      multiply(once, twice, scratch);
      x = (twice - 2 * root.real() * once + std::norm(root) * x) * (1 / std::norm(1.0 - root));
    }
  }
  deflate(x);
  const double length = std::max(x.norm(), 1e-300);
  x /= length;
  return std::log(length);
}

void Spectrum::multiply(const Eigen::Ref<const Vector>& x, Eigen::Ref<Vector> result, Vector& scratch) const {
  Workers::checkpoint();
  if (!weights_.empty()) {
    auto weight = weights_.begin();
    for (NodeId node = 0; node < rows_.size(); ++node) {
      double sum = diagonal_[node] * x[node];
      for (const NodeId source : rows_.sources(node)) sum += *weight++ * x[source];
      result[node] = sum;
    }
    return deflate(result);
  }
  scratch = x.cwiseProduct(scale_);
  for (NodeId node = 0; node < rows_.size(); ++node) {
    double sum = 0;
    for (const NodeId source : rows_.sources(node)) sum += scratch[source];
    result[node] = sum * scale_[node];
  }
  deflate(result);
}

void Spectrum::deflate(Eigen::Ref<Vector> x) const {
  x -= consensus_.dot(x) * consensus_;
}

}  // namespace starling::designer
