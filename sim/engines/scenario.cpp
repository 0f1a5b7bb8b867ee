#include "sim/engines/scenario.hpp"

#include <algorithm>

#include "network/graph/analysis.hpp"
#include "network/models/random.hpp"
#include "node/config/topology.hpp"

namespace starling {

std::chrono::milliseconds default_timeout(std::size_t nodes, std::size_t links) {
  // A round takes time in proportion to the links when all nodes share a few cores, and among thousands of
  // processes each message costs more. Rounds slower than a quarter of the timeout set off heartbeats, which
  // slow them further.
  const std::size_t crowd = std::clamp<std::size_t>(nodes, 600, 6000);
  return std::chrono::milliseconds(2000 + links * crowd / 1200);
}

Scenario::Scenario(Graph network, std::vector<Readings> readings, Terms wanted)
    : graph(std::move(network)),
      listeners(graph.reversed()),
      epochs(std::move(readings)),
      terms(std::move(wanted)),
      timeout(default_timeout(graph.size(), graph.link_count())),
      startup_wait(2 * timeout + std::chrono::milliseconds(10'000 + 50 * graph.size())) {
  terms.nodes = static_cast<std::uint32_t>(graph.size());
  terms.diameter = static_cast<std::uint32_t>(std::max<std::size_t>(1, diameter_bound(graph)));
  terms.hop_bound = roomy_hop_bound(terms.nodes, terms.diameter);
}

CoreOptions Scenario::options_for(NodeId node) const {
  const auto name = [&](NodeId other) { return graph.name(other); };
  return {terms,
          node,
          merge_neighbours(graph.sources(node), listeners.sources(node), name),
          epochs[0].length,
          timeout,
          startup_wait};
}

NodeConfig Scenario::radio_bundle() const {
  NodeConfig bundle{
      .core = {.terms = terms, .length = epochs[0].length, .timeout = timeout, .startup_wait = startup_wait},
      .radio = radio->config};
  bundle.timed = radio->timed;
  return bundle;
}

double Scenario::drift_of(NodeId node) const {
  return 1e-6 * radio->drift_ppm * (2 * Random(Random::derive(radio->medium.seed, node)).uniform() - 1);
}

LinkModel Scenario::radio_links() const {
  LinkModel links{graph, {graph.deliveries().begin(), graph.deliveries().end()}};
  links.probability.resize(graph.link_count(), 1);
  return links;
}

void Run::add_period(NodeId node, Result result, std::shared_ptr<const Period> period) {
  while (!results[node].empty() && results[node].back().epoch >= result.epoch) {
    results[node].pop_back();
    periods[node].pop_back();
  }
  results[node].push_back(std::move(result));
  periods[node].push_back(std::move(period));
}

std::optional<Graph> Run::chosen_links(const Graph& graph, std::uint64_t epoch,
                                       std::span<const NodeId> members) const {
  std::vector<Link> links;
  for (const NodeId node : members) {
    const auto chosen = sources.find({node, epoch});
    if (chosen == sources.end()) return std::nullopt;
    for (const NodeId source : chosen->second) links.push_back({source, node});
  }
  std::vector<std::string> names(graph.size());
  for (NodeId node = 0; node < graph.size(); ++node) names[node] = graph.name(node);
  Graph whole(graph.size(), links, std::move(names));
  whole.set_positions({graph.positions().begin(), graph.positions().end()});
  Graph part = induced_subgraph(whole, members);
  if (part.link_count() != whole.link_count() || !strongly_connected(part)) return std::nullopt;
  return part;
}

Readings random_readings(std::size_t nodes, std::uint64_t seed) {
  Random random(seed);
  Readings readings{.length = 1, .values = std::vector<std::vector<double>>(nodes)};
  for (std::vector<double>& value : readings.values) value = {random.uniform()};
  return readings;
}

}  // namespace starling
