#pragma once

#include "sim/results/summary.hpp"

namespace starling {

/// Fills in what `summarize` leaves open for the timed method. Each result is judged by the readings of the
/// members that it names, in extended precision and with none of the nodes' code.
void judge_timed(const Scenario& scenario, const Run& run, Summary& summary);

/// For `summary_rows`.
TextRows timed_rows(const Scenario& scenario, const Summary& summary);
/// Members of the JSON object, each before a comma. None for a radio of another method.
std::string timed_fields(const Scenario& scenario, const Summary& summary);

}  // namespace starling
