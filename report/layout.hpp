#pragma once

#include <starling/network.hpp>

#include "report/chart.hpp"

namespace starling::report {

/// A place in the plane for each node of a strongly connected graph, with linked nodes near each other. The
/// same graph always gets the same places. The time grows with the links, not with the pairs of nodes.
std::vector<Point> lay_out_graph(const Graph& graph);
/// The graph's positions seen from above, or else that layout.
std::vector<Point> places_of(const Graph& graph);

}  // namespace starling::report
