#pragma once

#include "node/timed/table.hpp"

namespace starling::timed {

/// Rounding a reading to quanta moves it by half a tolerance at most, and no statistic moves further than its
/// readings do. The other half covers the arithmetic here, for up to kMaxNodes numbers of kMaxQuanta.
Statistics statistics_of(const Table& table, std::size_t component);

}  // namespace starling::timed
