#include "node/tuning/tuner.hpp"

#include <algorithm>
#include <cmath>

#include "node/tuning/numbers.hpp"

namespace starling::tuning {
namespace {

constexpr std::size_t kLowestDegree = 8;
constexpr std::size_t kHighestDegree = 128;
constexpr int kPasses = 3;
/// Of the probes, for the next pass. Far less would be mostly rounding.
constexpr double kLeftover = 0.01;
/// Of the squared iterates over a pass. More would cost the Gram matrix its digits.
constexpr double kMostGrowth = 1e4;

/// Where the plain iteration takes n rounds, Chebyshev's polynomial takes 3.3√n, and one that fits the very
/// eigenvalues often far fewer. An epoch with a filter shows less of n, so that one's degree may double.
std::size_t degree_for(const Brief& brief) {
  const auto wanted = static_cast<std::size_t>(2.5 * std::sqrt(static_cast<double>(brief.rounds)));
  const auto doubled = std::min<std::uint64_t>(2 * brief.terms.filter.degree(), brief.rounds);
  return std::clamp<std::size_t>(std::max<std::uint64_t>(wanted, doubled), kLowestDegree, kHighestDegree);
}

/// The iterates stay bounded for eigenvalues in the ellipse of half-axes 1 and (1 − β)/(1 + β). If their
/// squares grow by g a round, the ellipse for β/g reaches the eigenvalues that make them grow.
double tamer_beta(double beta, const Gram& gram) {
  const std::size_t degree = gram.degree();
  const double growth = logarithm(gram(degree, degree) / gram(0, 0)) / static_cast<double>(degree);
  const double tamer = beta * (1 - growth);  // a little below β/g
  return tamer > 0.1 ? tamer : 0;
}

}  // namespace

Tuner::Tuner(Brief brief) : brief_(std::move(brief)), tree_(brief_), gram_(degree_for(brief_)) {}

void Tuner::advance(std::span<const Frame> heard) {
  stage_->advance(heard);
  if (!stage_->over() || race_) return;
  if (!probes_) {
    begin_pass(Probes::first(brief_));
  } else if (!sum_) {
    stage_ = &sum_.emplace(tree_, probes_->contribution());
  } else {
    end_pass(*probes_, sum_->sum());
  }
}

void Tuner::begin_pass(const Probes::Values& start) {
  sum_.reset();
  stage_ = &probes_.emplace(brief_, beta_, gram_.degree(), start);
}

/// One pass neglects the few slow modes. They are what its filter leaves, so the next pass starts from that.
void Tuner::end_pass(const Probes& probes, const Gram& sum) {
  const Gram gram = sum.without_first(Probes::kCount);
  if (!(gram(0, 0) > 0)) return begin_race();
  if (passes_ == 0 && beta_ > 0 && gram(gram.degree(), gram.degree()) > kMostGrowth * gram(0, 0)) {
    beta_ = tamer_beta(beta_, gram);
    return begin_pass(Probes::first(brief_));
  }
  gram_.add(gram, 1 / gram(0, 0));
  const LeastSquares fit(gram_);
  if (++passes_ == kPasses || fit.highest_degree() == 0) return begin_race();
  begin_pass(probes.leftover(sum, fit.weights(fit.degree_leaving(kLeftover))));
}

void Tuner::begin_race() {
  const LeastSquares fit(gram_);
  std::vector<Recurrence> candidates{{.beta = 0, .weights = {0.5, 0.5}}};  // never diverges
  for (std::size_t degree = fit.highest_degree(); degree > 0; degree -= 1 + degree / 10)
    candidates.push_back({beta_, fit.weights(degree)});
  stage_ = &race_.emplace(brief_, tree_.diameter(), candidates);
  sum_.reset();
  probes_.reset();
}

}  // namespace starling::tuning
