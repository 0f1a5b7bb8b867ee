#pragma once

#include <string>

#include "sim/engines/scenario.hpp"
#include "sim/results/summary.hpp"

namespace starling {

/// An HTML page with the run's summary, its results over time, the error against the round with and without
/// its filter, and maps of the readings and the network.
std::string simulation_report(const std::string& network_name, const Scenario& scenario, const Run& run,
                              const Summary& summary);

}  // namespace starling
