#include "sim/medium/motion.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>
#include <starling/error.hpp>

#include "network/models/field.hpp"
#include "network/models/kind.hpp"

namespace starling {
namespace {

/// The links are drawn again once the nodes have moved this share of their range.
constexpr double kRedrawShare = 0.05;

FieldModel radios_of(const Network& network, const Graph& graph) {
  FieldModel field{.positions = {graph.positions().begin(), graph.positions().end()}};
  for (NodeId node = 0; node < graph.size(); ++node) {
    for (const NodeId source : graph.sources(node)) {
      const Position &a = field.positions[node], &b = field.positions[source];
      field.range = std::max(field.range, std::hypot(a.x - b.x, a.y - b.y, a.z - b.z));
    }
  }
  const std::pair<std::string_view, double*> known[] = {{"range", &field.range},
                                                        {"shadowing", &field.shadowing},
                                                        {"power_spread", &field.power_spread},
                                                        {"edge", &field.edge}};
  for (const Description::Trait& trait : kind_of(network)->describe().traits) {
    for (const auto& [key, member] : known) {
      if (trait.key == key) *member = std::get<double>(trait.value);
    }
  }
  return field;
}

/// Where a point is that would be at `free` if it did not bounce between the two walls.
double bounced(double free, double low, double high) {
  return high > low ? low + std::abs(std::remainder(free - low, 2 * (high - low))) : low;
}

}  // namespace

void set_in_motion(MediumOptions& medium, const Network& network, const Graph& graph, double step) {
  if (graph.positions().empty())
    throw InputError("--speed needs a field, or a list of positions with --range");
  const FieldModel start = radios_of(network, graph);
  if (step == 0 || start.range == 0) return;
  Random random(medium.seed, 2);
  std::vector<double> headings(graph.size());
  for (double& heading : headings) heading = 2 * std::numbers::pi * random.uniform();
  const auto across = std::ranges::minmax(start.positions, {}, &Position::x),
             along = std::ranges::minmax(start.positions, {}, &Position::y);

  medium.links_hold = static_cast<std::uint64_t>(std::clamp(kRedrawShare * start.range / step, 1.0, 1e15));
  medium.links_at = [=, seed = medium.seed](std::uint64_t slot) {
    FieldModel field = start;
    const double distance = step * static_cast<double>(slot);
    for (std::size_t node = 0; node < headings.size(); ++node) {
      Position& at = field.positions[node];
      at.x = bounced(at.x + distance * std::cos(headings[node]), across.min.x, across.max.x);
      at.y = bounced(at.y + distance * std::sin(headings[node]), along.min.y, along.max.y);
    }
    LinkModel links{draw_field(field, seed)};
    links.probability.assign(links.possible.deliveries().begin(), links.possible.deliveries().end());
    links.probability.resize(links.possible.link_count(), 1);
    return links;
  };
}

}  // namespace starling
