#pragma once

#include <complex>
#include <cstddef>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace starling {

/// Which average the network agrees on.
enum class Mode {
  exact,  ///< The true mean, by ratio consensus on P = I − α(I − A·D⁻¹), D the column sums.
  weighted  ///< The paper's W = I − α(I − D⁻¹A), D the row sums: a mean weighted by W's left eigenvector.
};

std::string_view to_string(Mode mode);
/// Throws InputError for anything but "exact" and "weighted".
Mode parse_mode(std::string_view text);

/// The highest degree of a filter that is given by coefficients alone, and of one that has its roots or a
/// recurrence.
inline constexpr std::size_t kMaxFilterDegree = 64;
inline constexpr std::size_t kMaxFactoredDegree = 256;

/// A filter as Σ cₖvₖ, where v₀ = x, v₁ = W v₀ and vₖ₊₁ = (1 + β) W vₖ − β vₖ₋₁. When W differs from round to
/// round the form matters as much as the polynomial, so such a filter is run by this very recurrence.
struct Recurrence {
  double beta = 0;              ///< β, from 0 (the powers of W) to 1 (Chebyshev's basis).
  std::vector<double> weights;  ///< c₀ … c_d, which sum to 1.

  bool operator==(const Recurrence&) const = default;
};

/// A polynomial p with p(1) = 1: every `degree()` rounds the state x becomes p(W) x. The default is the
/// plain iteration.
struct Filter {
  std::optional<Mode> mode;  ///< Unset: good for either mode.
  double alpha = 1;          ///< α, in (0, 1].
  /// a₀ … a_d.
  std::vector<double> coefficients{0, 1};
  /// The same polynomial as the product of (λ − r)/(1 − r), in the order in which a node applies the
  /// factors. An entry with a positive imaginary part stands for itself and its conjugate. When there are
  /// none the node works from `coefficients`, which loses digits at high degree.
  std::vector<std::complex<double>> roots;
  /// The expected change of ln(error) in a round: negative.
  std::optional<double> predicted_rate;
  /// How the filter was made, as the text of a JSON object. Nodes ignore it.
  std::string design = "{}";
  /// The same polynomial in a third form, which takes the place of `roots`.
  std::optional<Recurrence> recurrence = {};
  /// Made for a mixing matrix or step of the user's own. Nodes mix with other weights, and so refuse it.
  bool as_weights = false;

  std::size_t degree() const { return coefficients.size() - 1; }
  /// Whether this is the plain iteration: p(λ) = λ and α = 1.
  bool plain() const { return alpha == 1 && coefficients == Filter().coefficients; }
  /// p(λ), from the recurrence or the roots when there are any.
  std::complex<double> operator()(std::complex<double> lambda) const;
  /// Empty for a well-formed filter; otherwise what is wrong with it.
  std::string problem() const;

  /// The filter with these roots, kept in this order.
  static Filter from_roots(std::vector<std::complex<double>> roots);
  /// The filter with this recurrence. Its coefficients' last bits may differ between processors.
  static Filter from_recurrence(double beta, std::vector<double> weights);
  bool operator==(const Filter&) const = default;
};

/// The text of a filter file.
std::string to_json(const Filter& filter);
/// Reads the text of a filter file; `file` names it in errors. With `mode` set the filter is for nodes to
/// run, so one for the other mode or for given weights is refused. Throws InputError.
Filter parse_filter(std::string_view text, const std::string& file, std::optional<Mode> mode = std::nullopt);
Filter read_filter(const std::string& path, std::optional<Mode> mode = std::nullopt);

}  // namespace starling
