#pragma once

#include <cmath>
#include <cstdint>
#include <numbers>

namespace starling::tuning {

/// A number from −1 to 1 that any node can work out for any other: SplitMix64's output function.
inline double probe(std::uint32_t index, std::uint32_t which) {
  std::uint64_t bits = ((std::uint64_t{which} << 32 | index) + 1) * 0x9e3779b97f4a7c15;
  bits = (bits ^ bits >> 30) * 0xbf58476d1ce4e5b9;
  bits = (bits ^ bits >> 27) * 0x94d049bb133111eb;
  return static_cast<double>((bits ^ bits >> 31) >> 11) * 0x1p-52 - 1;
}

/// ln x for x > 0, to 1e-4, with the same bits whatever the C library: 2 artanh((m − 1)/(m + 1)) for the
/// mantissa m.
inline double logarithm(double x) {
  int exponent = 0;
  const double mantissa = std::frexp(x, &exponent);
  const double t = (mantissa - 1) / (mantissa + 1);
  return exponent * std::numbers::ln2 + 2 * t * (1 + t * t * (1.0 / 3 + t * t * (1.0 / 5 + t * t / 7)));
}

}  // namespace starling::tuning
