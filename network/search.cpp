#include "network/search.hpp"

#include <algorithm>

namespace starling {

Search::Search(const Graph& graph, NodeId start) : hops(graph.size()), order{start} {
  std::vector<bool> seen(graph.size());
  seen[start] = true;
  order.reserve(graph.size());
  for (std::size_t head = 0; head < order.size() && order.size() < graph.size(); ++head) {
    for (const NodeId source : graph.sources(order[head])) {
      if (seen[source]) continue;
      seen[source] = true;
      hops[source] = hops[order[head]] + 1;
      order.push_back(source);
    }
  }
}

std::size_t Search::fringe() const {
  return order.end() -
         std::partition_point(order.begin(), order.end(), [&](NodeId node) { return hops[node] < depth(); });
}

}  // namespace starling
