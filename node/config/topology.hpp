#pragma once

#include <algorithm>
#include <cstdint>
#include <iterator>
#include <span>
#include <starling/core.hpp>
#include <vector>

namespace starling {

/// A node's neighbours by ascending index, from its sources and listeners (each ascending). `name` gives
/// the name for an index.
std::vector<Neighbour> merge_neighbours(std::span<const std::uint32_t> sources,
                                        std::span<const std::uint32_t> listeners, const auto& name) {
  std::vector<std::uint32_t> indices;
  std::set_union(sources.begin(), sources.end(), listeners.begin(), listeners.end(),
                 std::back_inserter(indices));
  std::vector<Neighbour> neighbours;
  neighbours.reserve(indices.size());
  for (const std::uint32_t index : indices) {
    neighbours.push_back({name(index), index, std::binary_search(sources.begin(), sources.end(), index),
                          std::binary_search(listeners.begin(), listeners.end(), index)});
  }
  return neighbours;
}

/// A hop bound that leaves room for the detours that failures force. No path is longer than nodes − 1.
inline std::uint32_t roomy_hop_bound(std::uint32_t nodes, std::uint32_t diameter) {
  return std::max(diameter, std::min(nodes - 1, std::max(3 * diameter, 32U)));
}

}  // namespace starling
