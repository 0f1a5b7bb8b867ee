#include "designer/spectrum/draws.hpp"

#include <starling/error.hpp>

#include "designer/radio/chosen_links.hpp"
#include "designer/spectrum/eigenvalues.hpp"
#include "network/graph/analysis.hpp"
#include "network/models/draw.hpp"
#include "network/models/random.hpp"

namespace starling::designer {

Network links_in_use(const Network& network, const DesignOptions& options) {
  if (node_count(network) <= 1) return network;
  Network used = options.radio ? chosen_links(network, *options.radio) : network;
  return options.link_loss > 0 ? kind_of(used)->with_link_loss(options.link_loss) : std::move(used);
}

std::size_t most_draws(const Network& model) {
  const std::size_t listed = kind_of(model)->list_size();
  return listed == 0 ? SIZE_MAX : listed < kShortestDealtList ? listed : listed / 3;
}

Points Draws::Sample::pooled(std::size_t count) const {
  Points all;
  for (std::size_t index = 0; index < count; ++index) {
    all.insert(all.end(), spectra[index].begin(), spectra[index].end());
  }
  return all;
}

std::uint64_t Draws::seed(Use use, std::size_t index) const {
  return Random::derive(Random::derive(~options_.seed, static_cast<std::uint64_t>(use)), index);
}

Draw Draws::graph(Use use, std::size_t index) const {
  if (const std::size_t listed = kind_of(model_)->list_size(); listed > 0) {
    const std::size_t hand = static_cast<std::size_t>(use) - static_cast<std::size_t>(Use::fit);
    return {draw(model_, listed < kShortestDealtList ? index : 3 * index + hand)};
  }
  if (options_.link_loss == 0 || kind_of(model_)->keeps_largest_component())
    return draw_connected(model_, seed(use, index));
  constexpr std::size_t kTries = 20;
  for (std::size_t rejected = 0;; ++rejected) {
    Graph graph = draw(model_, Random::derive(seed(use, index), rejected));
    const Components components = strong_components(graph);
    if (components.sizes.size() == 1) return {std::move(graph), rejected};
    if (rejected + 1 < kTries) continue;
    if (components.sizes[0] == 1)
      throw InputError("this link loss leaves no two nodes that reach each other");
    return {induced_subgraph(graph, components.members(0)), rejected};
  }
}

Draws::Sample Draws::sample(Use use, std::size_t count, bool dense) const {
  Sample result{std::vector<Points>(count)};
  std::vector<std::size_t> rejected(count), sizes(count);
  const char* stage = use == Use::fit          ? "drawing networks to fit"
                      : use == Use::validation ? "drawing networks to choose on"
                                               : "drawing fresh networks";
  workers_.for_each(stage, count, [&](std::size_t index) {
    const Draw drawn = graph(use, index);
    const Spectrum spectrum(drawn.graph, options_.mode);
    result.spectra[index] = dense ? spectrum.dense() : spectrum.outer(~seed(use, index));
    rejected[index] = drawn.rejected;
    sizes[index] = drawn.graph.size();
  });
  for (std::size_t index = 0; index < count; ++index) {
    result.redrawn += rejected[index];
    if (options_.link_loss > 0 && sizes[index] < node_count(model_) &&
        !kind_of(model_)->keeps_largest_component())
      ++result.cut;
  }
  return result;
}

}  // namespace starling::designer
