#pragma once

#include "designer/numerics/minimax.hpp"

namespace starling::designer {

/// `minimax` for real points below 1, by Remez's exchange: at degree 200 about a hundred times as fast.
/// Throws NotConverged.
Minimax real_minimax(const Points& points, std::size_t degree);

}  // namespace starling::designer
