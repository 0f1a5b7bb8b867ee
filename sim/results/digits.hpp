#pragma once

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <span>
#include <string>

namespace starling {

/// The place of a bound's second digit: 0.0001 for 0.0039.
inline double last_place(double bound) {
  return std::pow(10, std::floor(std::log10(bound)) - 1);
}

/// A number with only the digits that its bound earns; with no bound, 15.
inline std::string earned(double number, double bound) {
  if (std::isnan(number)) return "none";
  const double places = bound > 0 ? std::round(number / last_place(bound)) : HUGE_VAL;
  return fmt::format("{:.15g}", std::abs(places) < 1e15 ? places * last_place(bound) + 0.0 : number);
}

/// The first few of a vector, likewise.
inline std::string earned(std::span<const double> numbers, double bound) {
  constexpr std::size_t kMost = 8;
  std::string text;
  for (const double number : numbers.first(std::min(numbers.size(), kMost)))
    text += (text.empty() ? "" : ", ") + earned(number, bound);
  return numbers.size() > kMost ? text + ", ..." : text;
}

/// The bound to print beside those digits. It covers their rounding, and is itself rounded up.
inline std::string earned_bound(std::span<const double> numbers, double bound) {
  double widened = bound;
  for (const double number : numbers)
    widened =
        std::max(widened, bound + std::abs(std::strtod(earned(number, bound).c_str(), nullptr) - number));
  constexpr double kRoundingOfThisSum = 1e-9;
  const double place = widened > 0 ? last_place(widened) : 1;
  return fmt::format("{:.2g}", std::ceil(widened / place - kRoundingOfThisSum) * place + 0.0);
}

}  // namespace starling
