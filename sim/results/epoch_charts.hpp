#pragma once

#include "report/page.hpp"
#include "sim/results/summary.hpp"

namespace starling {

/// Plots a run of many epochs: the results among the readings, who was in them, and what they took.
void add_results_over_time(report::Page& page, const Scenario& scenario, const Run& run,
                           const Summary& summary);

/// Maps the readings of the last epoch.
void add_reading_maps(report::Page& page, const Scenario& scenario, const Summary& summary);

}  // namespace starling
