#pragma once

#include <sys/types.h>

#include <algorithm>
#include <chrono>

#include "bench/figures.hpp"
#include "bench/models.hpp"
#include "sim/engines/scenario.hpp"

namespace starling::bench {

inline double seconds_now() {
  return std::chrono::duration<double>(std::chrono::steady_clock::now().time_since_epoch()).count();
}

/// Six blocks as in the paper, half the links inside them, and `degree` links a node at any size.
inline BlockModel like_the_paper(std::size_t nodes, double degree = 10) {
  const std::size_t block = (nodes + 5) / 6;
  BlockModel model = equal_blocks(6, block, degree / 2 / static_cast<double>(block),
                                  degree / 10 / static_cast<double>(block));
  model.sizes.back() -= 6 * block - nodes;
  return model;
}

/// A draw of that model with one link a node spent on a ring, since a large sparse draw is almost never
/// strongly connected by itself.
Graph connected_like_the_paper(std::size_t nodes);

inline Scenario scenario_on(Graph graph, std::size_t epochs, Terms terms = {}) {
  const Readings readings = random_readings(graph.size(), 1);
  return {std::move(graph), std::vector(epochs, readings), std::move(terms)};
}

std::vector<pid_t> children();
/// Over all children, in bytes. `measure` is a line of smaps_rollup, such as "Pss:".
double total_memory(std::string_view measure);

inline double median(std::vector<double> values) {
  std::sort(values.begin(), values.end());
  return values[values.size() / 2];
}

}  // namespace starling::bench
