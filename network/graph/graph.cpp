#include <algorithm>
#include <numeric>
#include <starling/network.hpp>
#include <stdexcept>

#include "network/huge_pages.hpp"
#include "network/prefetch.hpp"

namespace starling {

Graph::Graph(std::size_t nodes, std::span<const Link> links, std::vector<std::string> names)
    : names_(std::move(names)) {
  reserve_in_huge_pages(starts_, nodes + 1);
  reserve_in_huge_pages(sources_, links.size());
  starts_.resize(nodes + 1);
  sources_.resize(links.size());
  if (!names_.empty() && names_.size() != nodes)
    throw std::invalid_argument("a graph needs a name for each node");
  for (const Link link : links) {
    if (link.source >= nodes || link.target >= nodes) throw std::invalid_argument("a link leaves the graph");
    ++starts_[link.target];
  }
  std::exclusive_scan(starts_.begin(), starts_.end(), starts_.begin(), std::size_t{0});
  constexpr std::size_t kLookAhead = 16;
  for (std::size_t i = 0; i < links.size(); ++i) {
    if (i + 2 * kLookAhead < links.size()) {
      fetch_ahead(&starts_[links[i + 2 * kLookAhead].target]);
      fetch_ahead(&sources_[starts_[links[i + kLookAhead].target]]);
    }
    sources_[starts_[links[i].target]++] = links[i].source;
  }

  // starts_[node] is now the end of the node's row. Close the rows up as self-loops and repeats go.
  NodeId* row = sources_.data();
  std::size_t kept = 0;
  for (NodeId node = 0; node < nodes; ++node) {
    NodeId* const end = sources_.data() + starts_[node];
    if (!std::is_sorted(row, end)) std::sort(row, end);
    starts_[node] = kept;
    for (NodeId previous = node; row != end; previous = *row++) {
      if (*row != node && *row != previous) sources_[kept++] = *row;
    }
  }
  starts_[nodes] = kept;
  sources_.resize(kept);
}

bool Graph::has_link(Link link) const {
  const auto row = sources(link.target);
  return std::binary_search(row.begin(), row.end(), link.source);
}

std::size_t Graph::link_index(Link link) const {
  const auto row = sources(link.target);
  return starts_[link.target] + (std::lower_bound(row.begin(), row.end(), link.source) - row.begin());
}

void Graph::set_positions(std::vector<Position> positions) {
  if (!positions.empty() && positions.size() != size())
    throw std::invalid_argument("a graph needs a position for each node");
  positions_ = std::move(positions);
}

void Graph::set_deliveries(std::vector<double> deliveries) {
  if (!deliveries.empty() && deliveries.size() != link_count())
    throw std::invalid_argument("a graph needs a chance of delivery for each link");
  deliveries_ = std::move(deliveries);
}

void Graph::set_weights(MixingWeights weights) {
  if (weights.of_link.size() != link_count() || !(weights.by_rows || weights.by_columns))
    throw std::invalid_argument("a graph needs a weight for each link, stochastic by rows or by columns");
  weights_ = std::move(weights);
}

Graph Graph::reversed() const {
  std::vector<Link> links;
  links.reserve(link_count());
  for (NodeId node = 0; node < size(); ++node) {
    for (const NodeId source : sources(node)) links.push_back({node, source});
  }
  return {size(), links, names_};
}

}  // namespace starling
