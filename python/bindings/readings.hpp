#pragma once

#include <fmt/core.h>

#include <cmath>
#include <span>
#include <starling/core.hpp>
#include <string>

#include "node/averaging/wide.hpp"

namespace starling::python {

inline std::string length_problem(std::size_t length, std::size_t longest) {
  return fmt::format("has {} values, more than the limit of {}", length, longest);
}

/// Empty for a usable reading; otherwise the end of a sentence that starts with "the reading".
inline std::string reading_problem(std::span<const double> reading, std::size_t longest = kMaxReadingLength) {
  if (reading.empty()) return "is empty; None makes a node a relay";
  if (reading.size() > longest) return length_problem(reading.size(), longest);
  if (averaging::largest_magnitude(reading) <= kMaxReadingMagnitude) return {};
  for (const double value : reading) {
    if (!std::isfinite(value))
      return fmt::format("holds {}, which is not finite; None makes a node a relay", value);
    if (std::abs(value) > kMaxReadingMagnitude)
      return fmt::format("holds {}, beyond the limit of {} in magnitude", value, kMaxReadingMagnitude);
  }
  return {};
}

}  // namespace starling::python
