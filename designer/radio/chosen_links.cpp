#include "designer/radio/chosen_links.hpp"

#include <algorithm>
#include <array>
#include <starling/error.hpp>

#include "network/graph/analysis.hpp"
#include "network/graph/breadth_first_search.hpp"
#include "network/models/kind.hpp"
#include "network/models/random.hpp"
#include "proto/radio_rules.hpp"

namespace starling::designer {
namespace {

namespace rules = radio::rules;

/// A node that others cannot reach asks less of a further link after each wait.
constexpr std::array kJoiningQualities{0.5, 0.35, 0.2, 0.1, 0.0};

/// A link into a node, as that node's survey found it.
struct Heard {
  NodeId source;
  double quality;
  std::uint64_t tie_break;
};

/// The given links of `medium`, with their deliveries.
Graph part_of(const Graph& medium, const std::vector<Link>& links) {
  std::vector<std::string> names(medium.size());
  for (NodeId node = 0; node < medium.size(); ++node) names[node] = medium.name(node);
  Graph graph(medium.size(), links, std::move(names));
  std::vector<double> deliveries;
  for (NodeId node = 0; node < graph.size(); ++node) {
    for (const NodeId source : graph.sources(node))
      deliveries.push_back(medium.deliveries()[medium.link_index({source, node})]);
  }
  graph.set_deliveries(std::move(deliveries));
  graph.set_positions({medium.positions().begin(), medium.positions().end()});
  return graph;
}

/// For each node, its links from the best to the poorest.
std::vector<std::vector<Heard>> survey(const Graph& medium, Random& random) {
  std::vector<std::vector<Heard>> heard(medium.size());
  const double* delivery = medium.deliveries().data();
  for (NodeId node = 0; node < medium.size(); ++node) {
    for (const NodeId source : medium.sources(node)) {
      std::uint32_t count = 0;
      for (std::uint32_t slot = 0; slot < rules::kListeningSlots; ++slot)
        count += random.uniform() < *delivery ? 1 : 0;
      if (*delivery++ > 0)
        heard[node].push_back({source, static_cast<double>(count) / rules::kListeningSlots, random.next()});
    }
    std::sort(heard[node].begin(), heard[node].end(), [](const Heard& a, const Heard& b) {
      return std::pair(a.quality, a.tie_break) > std::pair(b.quality, b.tie_break);
    });
  }
  return heard;
}

/// reaches[a][b]: whether component b's data gets to component a.
std::vector<std::vector<bool>> reachability(const Components& components, const std::vector<Link>& links) {
  std::vector<Link> between;
  between.reserve(links.size());
  for (const Link link : links)
    between.push_back({components.of_node[link.source], components.of_node[link.target]});
  const Graph condensed(components.sizes.size(), between);
  std::vector<std::vector<bool>> reaches(condensed.size(), std::vector<bool>(condensed.size()));
  for (NodeId component = 0; component < condensed.size(); ++component) {
    for (const NodeId upstream : Search(condensed, component).order) reaches[component][upstream] = true;
  }
  return reaches;
}

/// Each node offers its best link from a node that cannot reach it, and the best of the offers are taken.
/// False when there is none.
bool add_joining_links(const std::vector<std::vector<Heard>>& heard, std::vector<Link>& links) {
  const Components components = strong_components(Graph(heard.size(), links));
  if (components.sizes.size() == 1) return false;
  const std::vector<std::vector<bool>> reaches = reachability(components, links);
  std::vector<std::pair<Link, double>> offers;
  double best = 0;
  for (NodeId node = 0; node < heard.size(); ++node) {
    const auto outside = std::find_if(heard[node].begin(), heard[node].end(), [&](const Heard& link) {
      return !reaches[components.of_node[node]][components.of_node[link.source]];
    });
    if (outside == heard[node].end()) continue;
    offers.emplace_back(Link{outside->source, node}, outside->quality);
    best = std::max(best, outside->quality);
  }
  const double least = *std::find_if(kJoiningQualities.begin(), kJoiningQualities.end(),
                                     [&](double asked) { return asked <= best; });
  for (const auto& [link, quality] : offers) {
    if (quality >= least) links.push_back(link);
  }
  return !offers.empty();
}

class ChosenLinksKind final : public NetworkKind {
 public:
  /// Each link of the medium is there with probability `survival`.
  ChosenLinksKind(Network network, const RadioOptions& radio, double survival)
      : network_(std::move(network)), kind_(kind_of(network_)), radio_(radio), survival_(survival) {}
  ChosenLinksKind(const ChosenLinksKind&) = delete;

  std::size_t node_count() const override { return kind_->node_count(); }
  double expected_links() const override {
    return std::min(kind_->expected_links(), static_cast<double>(radio_.max_sources * node_count()));
  }
  Description describe() const override { return kind_->describe(); }
  bool keeps_largest_component() const override { return true; }
  Graph draw(std::uint64_t seed) const override { return draw_connected(seed).graph; }

  Draw draw_connected(std::uint64_t seed) const override {
    Graph medium = draw_medium(network_, radio_.loss, seed);
    if (survival_ < 1) {
      Random random(seed, 2);
      std::vector<double> deliveries(medium.deliveries().begin(), medium.deliveries().end());
      for (double& delivery : deliveries) delivery = random.uniform() < survival_ ? delivery : 0;
      medium.set_deliveries(std::move(deliveries));
    }
    Graph chosen = choose_links(medium, Random::derive(seed, 3), radio_.max_sources);
    if (chosen.size() == 1 && node_count() > 1)
      throw InputError("no two nodes reach each other over this radio");
    const std::size_t dropped = node_count() - chosen.size();
    return {std::move(chosen), 0, dropped};
  }

  Network with_link_loss(double loss) const override {
    return stand_in_for(std::make_shared<ChosenLinksKind>(network_, radio_, survival_ * (1 - loss)));
  }

  // The nodes take nearly all the links of a sparse block model, so its own regions remain candidates.
  std::size_t block_count() const override { return kind_->block_count(); }
  BlockModel as_blocks() const override {
    BlockModel blocks = kind_->as_blocks();
    for (std::vector<double>& row : blocks.probability) {
      for (double& probability : row) probability *= survival_;
    }
    return blocks;
  }

 private:
  Network network_;
  std::shared_ptr<const NetworkKind> kind_;
  RadioOptions radio_;
  double survival_;
};

bool same_links(const Graph& a, const Graph& b) {
  if (a.size() != b.size()) return false;
  for (NodeId node = 0; node < a.size(); ++node) {
    if (!std::ranges::equal(a.sources(node), b.sources(node))) return false;
  }
  return true;
}

}  // namespace

Graph draw_medium(const Network& network, double loss, std::uint64_t seed) {
  Graph medium = draw_for_radio(network, seed).graph;
  std::vector<double> deliveries(medium.deliveries().begin(), medium.deliveries().end());
  deliveries.resize(medium.link_count(), 1);
  for (double& delivery : deliveries) delivery *= 1 - loss;
  medium.set_deliveries(std::move(deliveries));
  return medium;
}

Graph choose_links(const Graph& medium, std::uint64_t seed, std::size_t max_sources) {
  Random random(seed);
  const std::vector<std::vector<Heard>> heard = survey(medium, random);
  std::vector<Link> links;
  for (NodeId node = 0; node < medium.size(); ++node) {
    for (std::size_t rank = 0; rank < std::min(heard[node].size(), max_sources); ++rank) {
      const double quality = heard[node][rank].quality;
      if (quality >= rules::least_quality(heard[node][0].quality) ||
          (rank == 1 && quality >= rules::kSecondSourceQuality)) {
        links.push_back({heard[node][rank].source, node});
      }
    }
  }
  while (add_joining_links(heard, links)) {
  }
  Graph chosen = part_of(medium, links);
  const Components components = strong_components(chosen);
  if (components.sizes.size() == 1) return chosen;
  return induced_subgraph(chosen, components.members(0));
}

Network chosen_links(const Network& network, const RadioOptions& radio) {
  constexpr std::uint64_t kSurveys = 50;
  const auto kind = std::make_shared<ChosenLinksKind>(network, radio, 1);
  if (!std::holds_alternative<Graph>(network)) return stand_in_for(kind);
  Graph first = kind->draw(0);
  for (std::uint64_t seed = 1; seed < kSurveys; ++seed) {
    if (!same_links(first, kind->draw(seed))) return stand_in_for(kind);
  }
  return first;
}

}  // namespace starling::designer
