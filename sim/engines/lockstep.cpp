#include "sim/engines/lockstep.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "network/huge_pages.hpp"
#include "network/prefetch.hpp"
#include "node/host/result.hpp"

namespace starling {

Lockstep::Lockstep(const Scenario& scenario, const Terms& terms, const Readings& readings)
    : graph_(scenario.graph), plan_(terms, readings.length), nodes_(graph_.size()) {
  for (std::vector<double>* frames : {&frames_, &next_frames_}) {
    reserve_in_huge_pages(*frames, graph_.size() * plan_.frame_size());
    frames->resize(graph_.size() * plan_.frame_size());
  }
  const std::size_t memory_size = averaging::Averager::memory_size(plan_.length);
  memory_.resize(nodes_.size() * memory_size);
  for (NodeId node = 0; node < nodes_.size(); ++node) {
    nodes_[node] = averaging::Averager(&memory_[node * memory_size]);
    nodes_[node].start(plan_, readings.values[node], scenario.listeners.sources(node).size(),
                       &frames_[node * plan_.frame_size()]);
    sources_.resize(std::max(sources_.size(), graph_.sources(node).size()));
  }
}

void Lockstep::advance() {
  // The nodes' sources lie end to end, so the frames of the next few nodes can be fetched on the way.
  constexpr std::ptrdiff_t kLookAhead = 64;
  const std::span<const NodeId> last = graph_.sources(static_cast<NodeId>(nodes_.size() - 1));
  const NodeId* const end = last.data() + last.size();
  const std::size_t size = plan_.frame_size();
  const double* frames = frames_.data();
  for (NodeId node = 0; node < nodes_.size(); ++node) {
    std::size_t count = 0;
    for (const NodeId& source : graph_.sources(node)) {
      const double* coming = frames + (&source)[end - &source > kLookAhead ? kLookAhead : 0] * size;
      fetch_ahead(coming);
      fetch_ahead(coming + size - 1);
      sources_[count++] = frames + source * size;
    }
    nodes_[node].advance(frames + node * size, {sources_.data(), count}, &next_frames_[node * size]);
  }
  frames_.swap(next_frames_);
}

Run run_lockstep(const Scenario& scenario, const Checkpoint& checkpoint, const ShowProgress& show) {
  Run run{.results = std::vector<std::vector<Result>>(scenario.graph.size())};
  for (std::size_t epoch = 0; epoch < scenario.epochs.size(); ++epoch) {
    Lockstep network(scenario, scenario.terms, scenario.epochs[epoch]);
    for (std::uint64_t round = 1; network.running(); ++round, run.messages += scenario.graph.link_count()) {
      if (checkpoint) checkpoint();
      if (show) show(fmt::format("averaging, round {}", round), epoch, scenario.epochs.size());
      network.advance();
    }
    const auto& values = scenario.epochs[epoch].values;
    const auto readings =
        std::count_if(values.begin(), values.end(), [](const auto& value) { return !value.empty(); });
    for (NodeId node = 0; node < run.results.size(); ++node) {
      Result& result = run.results[node].emplace_back(result_of(network.nodes()[node]));
      result.epoch = epoch;
      if (result.has_bound()) result.readings = static_cast<std::uint32_t>(readings);
    }
  }
  return run;
}

}  // namespace starling
