#pragma once

#include <cfloat>
#include <cmath>
#include <cstddef>
#include <cstdint>

#if defined(__FAST_MATH__) || defined(__ASSOCIATIVE_MATH__) || FLT_EVAL_METHOD == 2 || DBL_MANT_DIG != 53
#error "Starling needs IEEE doubles, with every operation rounded as written"
#endif

namespace starling::averaging {

inline constexpr double kEpsilon = DBL_EPSILON;

/// Two doubles that one instruction serves, where the processor has such instructions.
using Pair [[gnu::vector_size(2 * sizeof(double))]] = double;

inline double magnitude(double x) {
  return std::abs(x);
}
inline Pair magnitude(const Pair& x) {
  using Bits [[gnu::vector_size(sizeof(Pair))]] = std::int64_t;
  return reinterpret_cast<Pair>(reinterpret_cast<Bits>(x) & INT64_MAX);
}

/// Knuth's TwoSum, on the parts of one CompensatedSum or of a Pair of them: high + term is split exactly, and
/// only the update of `low` rounds.
template <typename Number>
void add_exactly(Number& high, Number& low, Number& drift, const Number& term) {
  const Number sum = high + term;
  const Number taken = sum - high;
  low += (high - (sum - taken)) + (term - taken);
  high = sum;
  drift += kEpsilon * magnitude(low);
}

/// A number held as high + low, to about 32 digits, with a bound on what its own rounding has cost.
///
/// A node subtracts exactly the shares that its listeners add, so the network's total changes only by the
/// rounding of these sums. Keeping that near ε², and counting it, is what lets a result carry a true bound
/// after a filter has multiplied the state by a million and back.
///
/// Products are split by Dekker's method, because a small C library's `fma` may round twice. For factors
/// below 1e299 they equal what a correct `fma` gives.
struct CompensatedSum {
  double high = 0;
  double low = 0;
  double drift = 0;  ///< |high + low − the exact sum| ≤ drift

  void add(double term) { add_exactly(high, low, drift, term); }

  void add(const CompensatedSum& other) {
    add(other.high);
    low += other.low;
    drift += other.drift + kEpsilon * std::abs(low);
  }

  /// Makes `low` at most half a unit in the last place of `high`.
  void normalize() {
    const double rest = low;
    low = 0;
    add(rest);
  }

  /// count·x, for a whole count of magnitude below 2²⁷, which needs no splitting itself.
  static CompensatedSum multiple(double count, double x) {
    const double rounded = count * x;
    const double upper = upper_half(x);
    return {rounded, (count * upper - rounded) + count * (x - upper)};
  }

  static CompensatedSum product(double a, double b) {
    const double rounded = a * b;
    if (std::abs(rounded) > 0x1p-900 || b == 0) return {rounded, product_error(a, b)};
    constexpr double kLift = 0x1p200;  // keeps the partial products from underflowing
    return {rounded, ((a * kLift * b - rounded * kLift) + product_error(a * kLift, b)) / kLift};
  }

  CompensatedSum times(double factor) const {
    CompensatedSum result = product(high, factor);
    result.add(product(low, factor));
    result.drift += std::abs(factor) * drift;
    return result;
  }

  /// For a whole count from 1 to 2²⁷.
  CompensatedSum over(double count) const {
    const double quotient = high / count;
    const CompensatedSum back = multiple(count, quotient);
    const double rest = (((high - back.high) - back.low) + low) / count;
    return {quotient, rest, drift + 2 * kEpsilon * std::abs(rest)};
  }

  /// `count` sums lie in the caller's memory as plain doubles: all the highs, then the lows, then the drifts.
  static constexpr std::size_t kDoubles = 3;
  static CompensatedSum load(const double* sums, std::size_t count, std::size_t index) {
    return {sums[index], sums[count + index], sums[2 * count + index]};
  }
  void store(double* sums, std::size_t count, std::size_t index) const {
    sums[index] = high;
    sums[count + index] = low;
    sums[2 * count + index] = drift;
  }

 private:
  /// Veltkamp's split: the leading 26 bits of x.
  static double upper_half(double x) {
    const double spread = (0x1p27 + 1) * x;
    return spread - (spread - x);
  }

  static double product_error(double a, double b) {
    const double a_upper = upper_half(a), a_lower = a - a_upper;
    const double b_upper = upper_half(b), b_lower = b - b_upper;
    return (((a_upper * b_upper - a * b) + a_upper * b_lower) + a_lower * b_upper) + a_lower * b_lower;
  }
};

}  // namespace starling::averaging
