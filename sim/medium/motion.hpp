#pragma once

#include "sim/medium/medium.hpp"

namespace starling {

/// Makes the nodes of `graph`, which was drawn from `network`, move `step` in each slot, in the unit of their
/// positions. Each goes straight in a direction of its own, and bounces off the rectangle that they started
/// in. A field keeps its radios; in any other graph a node reaches as far as the longest link did. Throws
/// InputError if the graph has no positions.
void set_in_motion(MediumOptions& medium, const Network& network, const Graph& graph, double step);

}  // namespace starling
