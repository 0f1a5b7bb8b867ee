#pragma once

#include "sim/simulation.hpp"

namespace starling {

/// Gives a radio's scenario the timed method's settings, with 0 for a slot or a window that is still to be
/// chosen. Throws InputError.
void add_timed(const SimOptions& options, Scenario& scenario);

/// Chooses those as starling-deploy does, and sets the nodes in motion. Throws InputError.
void plan_timed(const Network& network, const SimOptions& options, const SimHooks& hooks, Scenario& scenario);

}  // namespace starling
