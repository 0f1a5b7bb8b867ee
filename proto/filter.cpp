#include <starling/filter.hpp>

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <starling/error.hpp>
#include <utility>

namespace starling {
namespace {

using Complex = std::complex<double>;

/// Calls `use` with every root, conjugates included.
template <class Use>
void for_each_root(const std::vector<Complex>& roots, Use use) {
  for (const Complex root : roots) {
    use(root);
    if (root.imag() > 0) use(std::conj(root));
  }
}

/// Multiplies the polynomial by (constant + slope·λ).
template <class Number>
void multiply(std::vector<Number>& polynomial, Number constant, Number slope) {
  polynomial.emplace_back(0);
  for (std::size_t k = polynomial.size() - 1; k > 0; --k) {
    polynomial[k] = constant * polynomial[k] + slope * polynomial[k - 1];
  }
  polynomial[0] *= constant;
}

/// The coefficients of Σ cₖvₖ, where vₖ₊₁ = `gain`·λ vₖ + `memory`·vₖ₋₁.
std::vector<double> expand(const std::vector<double>& weights, long double gain, long double memory) {
  std::vector<long double> sum(weights.size()), older(weights.size() + 1), newer(weights.size() + 1);
  newer[0] = 1;
  for (std::size_t k = 0; k < weights.size(); ++k) {
    for (std::size_t power = 0; power <= k; ++power) {
      sum[power] += weights[k] * newer[power];
      older[power] *= memory;
    }
    for (std::size_t power = 0; power <= k; ++power) older[power + 1] += (k == 0 ? 1 : gain) * newer[power];
    std::swap(older, newer);
  }
  return {sum.begin(), sum.end()};
}

/// Whether the two agree within rounding, whose `scale` is the expansion with every term positive.
bool same_polynomial(const std::vector<double>& a, const std::vector<double>& b,
                     const std::vector<double>& scale) {
  for (std::size_t k = 0; k < a.size(); ++k) {
    if (!(std::abs(a[k] - b[k]) <= 1e-9 * (1 + scale[k]))) return false;
  }
  return true;
}

std::string sum_problem(std::string_view name, const std::vector<double>& terms, bool must_be_one) {
  double sum = 0;
  double size = 0;
  for (const double term : terms) {
    sum += term;
    size += std::abs(term);
  }
  if (!std::isfinite(size)) return fmt::format("{} must be finite", name);
  if (!must_be_one || std::abs(sum - 1) <= 1e-9 + 1e-13 * size) return {};
  return fmt::format("{} must sum to 1, not {}", name, sum);
}

std::string recurrence_problem(const Filter& filter) {
  const auto& [beta, weights] = *filter.recurrence;
  if (!filter.roots.empty()) return "recurrence and roots must not both be given";
  if (!(beta >= 0 && beta <= 1)) return fmt::format("beta must be from 0 to 1, not {}", beta);
  if (weights.size() < 2 || weights.size() > kMaxFactoredDegree + 1) {
    return fmt::format("weights must number 2 to {}, not {}", kMaxFactoredDegree + 1, weights.size());
  }
  if (std::string problem = sum_problem("weights", weights, /*must_be_one=*/true); !problem.empty()) {
    return problem;
  }
  std::vector<double> sizes = weights;
  for (double& size : sizes) size = std::abs(size);
  if (weights.size() == filter.coefficients.size() &&
      same_polynomial(expand(weights, 1.0L + beta, -beta), filter.coefficients,
                      expand(sizes, 1 + beta, beta))) {
    return {};
  }
  return "recurrence and coefficients describe different polynomials; after editing one, remove the other";
}

std::string roots_problem(const Filter& filter) {
  std::vector<double> scale{1};
  for (const Complex root : filter.roots) {
    if (!std::isfinite(std::abs(root)) || root.imag() < 0 || root == 1.0) {
      return "roots must be finite and differ from 1, with a conjugate pair listed once, by its upper half";
    }
  }
  if (filter.roots.size() > filter.degree()) return "roots outnumber the degree";
  for_each_root(filter.roots, [&](Complex root) {
    multiply(scale, std::abs(root) / std::abs(1.0 - root), 1 / std::abs(1.0 - root));
  });
  if (scale.size() != filter.coefficients.size()) {
    return fmt::format("roots describe degree {}, but the coefficients degree {}", scale.size() - 1,
                       filter.degree());
  }
  if (same_polynomial(Filter::from_roots(filter.roots).coefficients, filter.coefficients, scale)) return {};
  return "roots and coefficients describe different polynomials; after editing the coefficients, remove "
         "the roots";
}

}  // namespace

std::string_view to_string(Mode mode) {
  return mode == Mode::exact ? "exact" : "weighted";
}

Mode parse_mode(std::string_view text) {
  if (text == "exact") return Mode::exact;
  if (text == "weighted") return Mode::weighted;
  throw InputError(fmt::format("mode must be 'exact' or 'weighted', not '{}'", text));
}

Complex Filter::operator()(Complex lambda) const {
  if (recurrence) {
    // With v₋₁ = λ the recurrence itself gives v₁ = λ.
    Complex sum = 0, older = lambda, newer = 1;
    for (const double weight : recurrence->weights) {
      sum += weight * newer;
      older = std::exchange(newer, (1 + recurrence->beta) * lambda * newer - recurrence->beta * older);
    }
    return sum;
  }
  Complex value = roots.empty() ? 0 : 1;
  if (roots.empty()) {
    for (std::size_t k = coefficients.size(); k-- > 0;) value = value * lambda + coefficients[k];
  }
  for_each_root(roots, [&](Complex root) { value *= (lambda - root) / (1.0 - root); });
  return value;
}

// Each message starts with the name of the field at fault, by which the file reader finds its line.
std::string Filter::problem() const {
  if (recurrence) {
    if (std::string problem = recurrence_problem(*this); !problem.empty()) return problem;
  } else if (coefficients.size() < 2 || degree() > (roots.empty() ? kMaxFilterDegree : kMaxFactoredDegree)) {
    return fmt::format("coefficients must number 2 to {} (with roots, to {}), not {}", kMaxFilterDegree + 1,
                       kMaxFactoredDegree + 1, coefficients.size());
  }
  // At a higher degree the sum has lost its digits, and the other forms make p(1) = 1 themselves.
  const bool summable = degree() <= kMaxFilterDegree && !recurrence;
  if (std::string problem = sum_problem("coefficients", coefficients, summable); !problem.empty())
    return problem;
  if (!(alpha > 0 && alpha <= 1)) return fmt::format("alpha must be above 0 and at most 1, not {}", alpha);
  if (predicted_rate && !std::isfinite(*predicted_rate)) return "predicted_rate must be finite";
  return roots.empty() ? std::string() : roots_problem(*this);
}

Filter Filter::from_roots(std::vector<Complex> roots) {
  using Wide = std::complex<long double>;
  std::vector<Wide> product{1};
  for_each_root(roots, [&](Wide root) { multiply(product, -root / (1.0L - root), 1.0L / (1.0L - root)); });
  Filter filter;
  filter.coefficients.clear();
  for (const Wide term : product) filter.coefficients.push_back(static_cast<double>(term.real()));
  filter.roots = std::move(roots);
  return filter;
}

Filter Filter::from_recurrence(double beta, std::vector<double> weights) {
  Filter filter;
  // Too many weights are left for problem() to name, since their expansion could take hours.
  if (weights.size() <= kMaxFactoredDegree + 1) filter.coefficients = expand(weights, 1.0L + beta, -beta);
  filter.recurrence = Recurrence{beta, std::move(weights)};
  return filter;
}

}  // namespace starling
