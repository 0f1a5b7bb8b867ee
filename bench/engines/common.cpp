#include "bench/engines/common.hpp"

#include "network/models/draw.hpp"

#include <unistd.h>

#include <fstream>
#include <iterator>

#include "sim/engines/machine.hpp"

namespace starling::bench {

std::vector<pid_t> children() {
  std::ifstream list(fmt::format("/proc/self/task/{}/children", ::getpid()));
  return {std::istream_iterator<pid_t>(list), {}};
}

double total_memory(std::string_view measure) {
  double total = 0;
  for (const pid_t child : children()) total += memory_of(child, measure).value();
  return total;
}

Graph connected_like_the_paper(std::size_t nodes) {
  const Graph drawn = draw(like_the_paper(nodes, 9), 1);
  std::vector<Link> links;
  for (NodeId node = 0; node < nodes; ++node) {
    links.push_back({node, static_cast<NodeId>((node + 1) % nodes)});
    for (const NodeId source : drawn.sources(node)) links.push_back({source, node});
  }
  return {nodes, links};
}

}  // namespace starling::bench
