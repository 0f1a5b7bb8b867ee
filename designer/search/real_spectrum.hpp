#pragma once

#include "designer/search/selection.hpp"

namespace starling::designer {

/// The filter for a symmetric matrix when no stopping rule is waited for, and the region that it is small on.
/// `eigenvalues` are all but 1 if `complete`, and otherwise Ritz values. Unless the options fix the degree,
/// whole periods just reach the tolerance. Throws NotConverged.
std::pair<Region, Minimax> fit_real_spectrum(Points eigenvalues, bool complete, const DesignOptions& options);

}  // namespace starling::designer
