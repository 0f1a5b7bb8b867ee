#pragma once

#include "designer/search/selection.hpp"

namespace starling::designer {

/// Where a filter must be small, given all the eigenvalues of a symmetric matrix if `complete`, and otherwise
/// Ritz values. Each gets some width, so that the filter survives rounded weights or single precision.
Region real_region(Points eigenvalues, bool complete);

/// The filter for such a region when no stopping rule is waited for. Unless the options fix the degree, whole
/// periods just reach the tolerance. Leaves `rate` and `rounds` unset.
Candidate whole_periods(const Region& region, const DesignOptions& options);

}  // namespace starling::designer
