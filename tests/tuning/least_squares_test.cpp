#include "node/tuning/least_squares.hpp"

#include <doctest/doctest.h>

#include <cmath>
#include <complex>

#include "node/host/host_plan.hpp"
#include "node/tuning/numbers.hpp"

using namespace starling;

namespace {

/// For a diagonal W, each of whose nodes holds 1.
tuning::Gram gram_of(const std::vector<double>& eigenvalues, double beta, std::size_t degree) {
  tuning::Gram gram(degree);
  for (const double eigenvalue : eigenvalues) {
    std::vector<double> iterates{1};
    for (std::size_t k = 0; k < degree; ++k)
      iterates.push_back(
          tuning::next_iterate(beta, k, eigenvalue * iterates[k], iterates[k > 0 ? k - 1 : 0]));
    gram.add(iterates);
  }
  return gram;
}

/// What a node's steps make of an eigenvector.
std::complex<double> by_steps(const Filter& filter, std::complex<double> lambda) {
  std::complex<double> x = 1, v = 0;
  for (const averaging::Step& step : steps_of(filter)) {
    v = step.keep * v + step.mix * (lambda - 1.0) * v + step.feed * x;
    if (step.commit) x += (lambda - 1.0) * v;
  }
  return x;
}

}  // namespace

TEST_CASE("a Gram matrix holds the inner products, however it was put together") {
  tuning::Gram first(2), second(2);
  first.add(std::vector{1.0, 2.0, 3.0});
  second.add(std::vector{-1.0, 0.5, 4.0}, 2);
  first.add(second, 3);
  CHECK(first(0, 0) == doctest::Approx(7));
  CHECK(first(2, 1) == doctest::Approx(6 + 12));
  CHECK(first(0, 2) == doctest::Approx(3 - 24));
  CHECK(first.without_first(1)(1, 1) == doctest::Approx(105 - 21.0 * 21 / 7));
}

TEST_CASE("with as many rounds as eigenvalues, the filter leaves nothing of any") {
  const std::vector<double> eigenvalues{0.99, 0.95, 0.7, 0.2, -0.1, -0.6, -1};
  const tuning::LeastSquares fit(gram_of(eigenvalues, 1, 12));
  REQUIRE(fit.highest_degree() == 12);
  const Filter filter = Filter::from_recurrence(1, fit.weights(7));
  CHECK(filter.problem() == "");
  for (const double eigenvalue : eigenvalues) CHECK(std::abs(filter(eigenvalue)) < 1e-12);
  CHECK(fit.degree_leaving(1e-9) == 6);
}

TEST_CASE("on an interval the filter is within a factor of ten of Chebyshev's polynomial") {
  std::vector<double> eigenvalues(400);
  for (std::size_t k = 0; k < eigenvalues.size(); ++k)
    eigenvalues[k] = 0.98 * std::cos(M_PI * (k + 0.5) / 400);
  const Filter filter =
      Filter::from_recurrence(1, tuning::LeastSquares(gram_of(eigenvalues, 1, 100)).weights(100));
  const double best = 1 / std::cosh(100 * std::acosh(1 / 0.98));
  for (const double eigenvalue : eigenvalues) CHECK(std::abs(filter(eigenvalue)) < 10 * best);
}

TEST_CASE("iterates that overflow or vanish leave the filters of lower degree") {
  tuning::Gram gram(3);
  gram.add(std::vector{1.0, 0.0, 1e200, HUGE_VAL});
  const tuning::LeastSquares fit(gram);
  REQUIRE(fit.highest_degree() == 1);
  CHECK(fit.weights(1)[1] == doctest::Approx(1));
  CHECK(tuning::LeastSquares(tuning::Gram(3)).highest_degree() == 0);
}

TEST_CASE("a node's steps apply a recurrence's polynomial, on its whole ellipse and up to degree 256") {
  for (const double beta : {0.0, 0.4, 1.0}) {
    for (const std::uint32_t degree : {1, 2, 7, 64, 256}) {
      std::vector<double> weights(degree + 1, 1.0 / (degree + 1));
      for (std::uint32_t k = 0; k < degree; ++k) {
        weights[k] += tuning::probe(k, degree) / degree;
        weights[k + 1] -= tuning::probe(k, degree) / degree;
      }
      Filter filter = Filter::from_recurrence(beta, weights);
      filter.alpha = degree == 7 ? 0.5 : 1;
      for (double angle = 0.01; angle < 3.2; angle += 0.25) {
        const std::complex<double> lambda(std::cos(angle), (1 - beta) / (1 + beta) * std::sin(angle));
        CHECK(std::abs(by_steps(filter, lambda) - filter(1.0 + filter.alpha * (lambda - 1.0))) < 1e-11);
      }
    }
  }
}

TEST_CASE("the nodes' own logarithm is good to 1e-4") {
  for (const double x : {1e-300, 1e-9, 0.49999, 0.5, 1.0, 7.0})
    CHECK(std::abs(tuning::logarithm(x) - std::log(x)) < 1e-4);
}
