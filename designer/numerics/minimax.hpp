#pragma once

#include "designer/numerics/polynomial.hpp"

namespace starling::designer {

struct Minimax {
  Roots roots;             ///< In Leja order.
  double value = 1;        ///< max |p| over the points, computed from `roots`.
  double lower_bound = 0;  ///< No polynomial of this degree that meets the constraints does better.
};

/// Whether Re p may be negative on the points and the fence.
enum class Sign { any, nonnegative };

/// The real polynomial of `degree` with p(1) = 1 whose largest modulus on `points` is least, among those
/// with |p| ≤ 1 on `fence`. When a lower degree already vanishes on every point, the other roots are 0.
/// Throws NotConverged.
Minimax minimax(const Points& points, std::size_t degree, const Points& fence = {}, Sign sign = Sign::any);

}  // namespace starling::designer
