#include "tests/designer/networks.hpp"

#include <algorithm>
#include <numeric>

#include "tests/support/support.hpp"

namespace starling::test {
namespace {

using State = std::vector<std::complex<double>>;

State iterate(const Graph& graph, const Graph& listeners, const Filter& filter, const State& x) {
  State next(x.size());
  for (NodeId node = 0; node < graph.size(); ++node) {
    next[node] = (1 - filter.alpha) * x[node];
    for (const NodeId source : graph.sources(node)) {
      const auto degree =
          filter.mode == Mode::exact ? listeners.sources(source).size() : graph.sources(node).size();
      next[node] += filter.alpha * x[source] / static_cast<double>(degree);
    }
  }
  return next;
}

State filtered(const Graph& graph, const Filter& filter, State x, std::size_t periods) {
  const Graph listeners = graph.reversed();
  State factors;
  for (const std::complex<double> root : filter.roots) {
    factors.push_back(root);
    if (root.imag() > 0) factors.push_back(std::conj(root));
  }
  if (factors.empty()) factors = {0};
  for (std::size_t period = 0; period < periods; ++period) {
    for (const std::complex<double> root : factors) {
      const State next = iterate(graph, listeners, filter, x);
      for (std::size_t i = 0; i < x.size(); ++i) x[i] = (next[i] - root * x[i]) / (1.0 - root);
    }
  }
  return x;
}

}  // namespace

Network example(const std::string& name) {
  return read_network(source_file("examples/" + name + ".toml")).network;
}

BlockModel equal_blocks(std::size_t count, std::size_t size, double inside, double across) {
  BlockModel model{std::vector(count, size), std::vector(count, std::vector(count, across))};
  for (std::size_t block = 0; block < count; ++block) model.probability[block][block] = inside;
  return model;
}

LinkModel link_by_link(const BlockModel& model) {
  std::vector<std::size_t> block_of;
  for (std::size_t block = 0; block < model.sizes.size(); ++block)
    block_of.insert(block_of.end(), model.sizes[block], block);
  LinkModel links{complete(block_of.size())};
  for (NodeId target = 0; target < block_of.size(); ++target) {
    for (const NodeId source : links.possible.sources(target))
      links.probability.push_back(model.probability[block_of[source]][block_of[target]]);
  }
  return links;
}

Graph one_way_ring(NodeId nodes) {
  std::vector<Link> links;
  for (NodeId node = 0; node < nodes; ++node) links.push_back({node, (node + 1) % nodes});
  return {nodes, links};
}

Graph two_way_grid(NodeId columns, NodeId rows) {
  std::vector<Link> links;
  for (NodeId node = 0; node < columns * rows; ++node) {
    if (node % columns > 0) links.insert(links.end(), {{node, node - 1}, {node - 1, node}});
    if (node >= columns) links.insert(links.end(), {{node, node - columns}, {node - columns, node}});
  }
  return {columns * rows, links};
}

Graph star(NodeId nodes) {
  std::vector<Link> links;
  for (NodeId node = 1; node < nodes; ++node) links.insert(links.end(), {{0, node}, {node, 0}});
  return {nodes, links};
}

Graph complete(NodeId nodes) {
  std::vector<Link> links;
  for (NodeId pair = 0; pair < nodes * nodes; ++pair) links.push_back({pair / nodes, pair % nodes});
  return {nodes, links};
}

double error_after(const Graph& graph, const Filter& filter, std::size_t periods) {
  State readings;
  for (std::size_t node = 0; node < graph.size(); ++node)
    readings.emplace_back(static_cast<double>(node * node % 101) / 100);
  const State values = filtered(graph, filter, readings, periods);
  const State weights = filtered(graph, filter, State(graph.size(), 1), periods);
  // In weighted mode only agreement can be checked.
  const std::complex<double> truth =
      filter.mode == Mode::exact
          ? std::reduce(readings.begin(), readings.end()) / static_cast<double>(graph.size())
          : values[0];
  double worst = 0;
  for (std::size_t node = 0; node < graph.size(); ++node) {
    const double error = std::abs(values[node] / weights[node] - truth);
    worst = std::isnan(error) ? HUGE_VAL : std::max(worst, error);
  }
  return worst;
}

}  // namespace starling::test
