#include "network/models/field.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <numbers>
#include <starling/error.hpp>
#include <tuple>

#include "network/graph/analysis.hpp"
#include "network/limits.hpp"
#include "network/models/kind.hpp"
#include "network/models/position_tree.hpp"
#include "network/models/random.hpp"

namespace starling {
namespace {

constexpr double kPoorestLink = 0.01;
/// Φ(−kPoorestLinkScore) is just below kPoorestLink.
constexpr double kPoorestLinkScore = 2.3264;
/// Added to ln(range), so that rounding does not part two nodes that are exactly `range` apart.
constexpr double kRangeSlack = 1e-9;
/// A normal variate exceeds this once in 1e17.
constexpr double kNeverScore = 8.5;

/// Φ
double normal_below(double score) {
  return std::erfc(-score / std::numbers::sqrt2) / 2;
}

/// Box and Muller (1958).
double draw_normal(Random& random) {
  const double radius = std::sqrt(-2 * std::log(1 - random.uniform()));
  return radius * std::cos(2 * std::numbers::pi * random.uniform());
}

/// A normal variate given that it exceeds `least`, which should be 1 or more (Marsaglia, 1964).
double draw_normal_above(double least, Random& random) {
  for (;;) {
    const double score = std::sqrt(least * least - 2 * std::log(1 - random.uniform()));
    if (random.uniform() * score < least) return score;
  }
}

/// Finds the links of one draw without visiting all pairs.
///
/// Each pair belongs to its stronger transmitter, and has a link only if its shadowing makes up for its
/// distance. For a box of nodes far away, that needs a shadowing so high that few pairs have it. The search
/// jumps from one such pair to the next by geometric gaps, and draws their shadowing from the normal's tail.
class FieldLinks {
 public:
  FieldLinks(const FieldModel& field, std::span<const Position> positions, Random& random)
      : field_(field), random_(random), tree_(positions), strengths_(positions.size()) {
    for (double& strength : strengths_) strength = field.power_spread * draw_normal(random);
    // A trial of every hundredth sender refuses a crowd before it fills the memory, and leaves no trace.
    constexpr NodeId kTrialStride = 100;
    if (positions.size() * positions.size() > kMaxLinks) {
      const Random untouched = random;
      search_from_every(kTrialStride, kMaxLinks / kTrialStride * 21 / 20);
      random = untouched;
      links.clear();
      deliveries.clear();
    }
    search_from_every(1, kMaxLinks);
  }

  std::vector<Link> links;
  std::vector<double> deliveries;

 private:
  void search_from_every(NodeId stride, std::size_t most_links) {
    for (NodeId entry = stride / 2; entry < strengths_.size(); entry += stride) {
      search_from(entry);
      if (links.size() > most_links)
        throw InputError(fmt::format("this field has more links than the limit of {}", kMaxLinks));
    }
  }

  void search_from(NodeId sender) {
    const Position centre = tree_.entries()[sender].position;
    // How far the sender's poorest link goes with no shadowing, and with the most there can be.
    const double reach =
        field_.range * std::exp(strengths_[sender] + kPoorestLinkScore * field_.edge + 2 * kRangeSlack);
    const double horizon = reach * std::exp(kNeverScore * field_.shadowing);
    const double near = reach * std::exp(field_.shadowing);
    for (NodeId index = 0; index < tree_.boxes().size();) {
      const PositionTree::Box& box = tree_.boxes()[index];
      const bool smallest = box.after == index + 1;
      const double distance = std::sqrt(box.squared_distance_to(centre));
      NodeId next = box.after;
      if (distance <= near) {
        if (smallest) try_all(sender, box);
        next = index + 1;
      } else if (distance <= horizon) {
        const double score = std::log(distance / reach) / field_.shadowing;
        const double share = normal_below(-score);
        if (smallest || share * (box.last - box.first) < 2) {
          try_some(sender, box, score, share);
        } else {
          next = index + 1;
        }
      }
      index = next;
    }
  }

  void try_all(NodeId sender, const PositionTree::Box& box) {
    for (NodeId other = box.first; other < box.last; ++other) {
      if (is_stronger(sender, other))
        add_pair(sender, other, field_.shadowing > 0 ? field_.shadowing * draw_normal(random_) : 0);
    }
  }

  /// Tries the pairs whose shadowing exceeds `score` deviations, which are `share` of all.
  void try_some(NodeId sender, const PositionTree::Box& box, double score, double share) {
    for (NodeId other = box.first;; ++other) {
      const double gap = std::log(1 - random_.uniform()) / std::log1p(-share);
      if (gap >= box.last - other) return;
      other += static_cast<NodeId>(gap);
      if (is_stronger(sender, other))
        add_pair(sender, other, field_.shadowing * draw_normal_above(score, random_));
    }
  }

  bool is_stronger(NodeId a, NodeId b) const {
    return std::tie(strengths_[a], a) > std::tie(strengths_[b], b);
  }

  void add_pair(NodeId stronger, NodeId weaker, double shadowing) {
    const PositionTree::Entry &a = tree_.entries()[stronger], &b = tree_.entries()[weaker];
    const double distance = std::sqrt(squared_distance(a.position, b.position));
    const double margin =
        (distance > 0 ? std::log(field_.range / distance) : HUGE_VAL) + kRangeSlack + shadowing;
    add_link({a.node, b.node}, margin + strengths_[stronger]);
    add_link({b.node, a.node}, margin + strengths_[weaker]);
  }

  void add_link(Link link, double margin) {
    if (margin < -kPoorestLinkScore * field_.edge) return;
    const double delivery = field_.edge > 0 ? normal_below(margin / field_.edge) : 1;
    if (delivery < kPoorestLink) return;
    links.push_back(link);
    deliveries.push_back(delivery);
  }

  const FieldModel& field_;
  Random& random_;
  PositionTree tree_;
  std::vector<double> strengths_;  ///< t_j, in the order of the tree's entries.
};

/// Refuses, before any work, a rectangle that is sure to have too many links. Cut into cells whose diagonal
/// is the range, it has a link between about any two nodes of a cell.
void check_crowding(const FieldModel& field) {
  const auto cells = [&](double side) { return std::max(1.0, side * std::numbers::sqrt2 / field.range); };
  const auto nodes = static_cast<double>(field.nodes);
  check_size(field.nodes, nodes * (nodes - 1) / (cells(field.width) * cells(field.height)));
}

class FieldKind final : public NetworkKind {
 public:
  /// Each link survives with probability `survival`.
  FieldKind(FieldModel field, double survival) : field_(std::move(field)), survival_(survival) {
    constexpr std::size_t kMostDraws = 32, kEnoughWork = 50'000;
    std::size_t draws = 0, links = 0;
    while (draws < kMostDraws && links + draws * node_count() < kEnoughWork)
      links += draw(draws++).link_count();
    expected_links_ = static_cast<double>(links) / static_cast<double>(draws);
  }

  std::size_t node_count() const override { return std::max(field_.nodes, field_.positions.size()); }
  /// Estimated from a few draws.
  double expected_links() const override { return expected_links_; }
  double draw_cost() const override { return 10 * NetworkKind::draw_cost(); }

  Description describe() const override {
    const bool placed = !field_.positions.empty();
    Description description{
        "field", placed ? "Field with known positions" : "Field with random positions", {}};
    const auto add = [&](const std::string& key, const std::string& label, double value) {
      description.traits.push_back({key, value, label, fmt::format("{}", value)});
    };
    if (!placed) {
      add("width", "width", field_.width);
      add("height", "height", field_.height);
    }
    add("range", "range", field_.range);
    add("shadowing", "shadowing", field_.shadowing);
    add("power_spread", "power spread", field_.power_spread);
    add("edge", "edge", field_.edge);
    add("min_probability", "least delivery", field_.min_probability);
    return description;
  }

  Graph draw(std::uint64_t seed) const override {
    return links_from(field_.min_probability, draw_field(field_, seed), seed);
  }

  bool keeps_largest_component() const override { return true; }

  Draw draw_connected(std::uint64_t seed) const override {
    Draw drawn = draw_largest_component(seed);
    check_core(drawn.graph.size());
    drawn.graph.set_deliveries({});
    return drawn;
  }

  Draw draw_for_radio(std::uint64_t seed) const override {
    const std::uint64_t first = Random::derive(seed, 0);  // as draw_largest_component takes it
    const Graph all = draw_field(field_, first);
    const std::vector<NodeId> core =
        strong_components(links_from(field_.min_probability, all, first)).members(0);
    check_core(core.size());
    return {induced_subgraph(links_from(0, all, first), core), 0, all.size() - core.size()};
  }

  Network with_link_loss(double loss) const override {
    return stand_in_for(std::make_shared<FieldKind>(field_, survival_ * (1 - loss)));
  }

 private:
  /// The surviving links of `all` whose chance of delivery is at least `least`.
  Graph links_from(double least, const Graph& all, std::uint64_t seed) const {
    Random random(seed, 1);
    std::vector<Link> links;
    std::vector<double> deliveries;
    const double* next = all.deliveries().data();
    for (NodeId node = 0; node < all.size(); ++node) {
      for (const NodeId source : all.sources(node)) {
        const double delivery = *next++;
        if (random.uniform() >= survival_ || delivery < least) continue;
        links.push_back({source, node});
        deliveries.push_back(delivery);
      }
    }
    Graph graph(all.size(), links, field_.names);
    graph.set_positions({all.positions().begin(), all.positions().end()});
    graph.set_deliveries(std::move(deliveries));
    return graph;
  }

  void check_core(std::size_t nodes) const {
    if (nodes == 1 && node_count() > 1)
      throw InputError("no two nodes of this field reach each other; raise its range");
  }

  FieldModel field_;
  double survival_;
  double expected_links_ = 0;
};

}  // namespace

std::optional<FieldFault> find_fault(const FieldModel& field) {
  constexpr double kWidestSpread = 2;
  if (!(field.range > 0 && field.range <= kMaxCoordinate))
    return {{"range", fmt::format("must be above 0 and at most {}, not {}", kMaxCoordinate, field.range)}};
  for (const auto& [key, value] : {std::pair{"width", field.width}, {"height", field.height}}) {
    if (!(value >= 0 && value <= kMaxCoordinate))
      return {{key, fmt::format("must be from 0 to {}, not {}", kMaxCoordinate, value)}};
  }
  for (const auto& [key, value] : {std::pair{"shadowing", field.shadowing},
                                   {"power_spread", field.power_spread},
                                   {"edge", field.edge}}) {
    if (value >= 0 && value <= kWidestSpread) continue;
    return {{key, fmt::format("must be from 0 to {}, not {}; its unit is ln(distance), so divide decibels by "
                              "4.34 times the path-loss exponent",
                              kWidestSpread, value)}};
  }
  if (!(field.min_probability >= 0 && field.min_probability <= 1))
    return {{"min_probability", fmt::format("must be from 0 to 1, not {}", field.min_probability)}};
  if (field.positions.empty() ? field.nodes == 0 : field.nodes != 0 && field.nodes != field.positions.size())
    return {{"nodes", "must be above 0, or else the number of positions"}};
  if (!field.names.empty() && field.names.size() != std::max(field.nodes, field.positions.size()))
    return {{"names", "must be one for each node, or none"}};
  for (const Position& position : field.positions) {
    if (!(std::abs(position.x) + std::abs(position.y) + std::abs(position.z) <= 3 * kMaxCoordinate))
      return {{"positions", fmt::format("must be finite and within {}", kMaxCoordinate)}};
  }
  return std::nullopt;
}

Graph draw_field(const FieldModel& field, std::uint64_t seed) {
  Random random(seed);
  std::vector<Position> positions = field.positions;
  if (positions.empty()) {
    check_crowding(field);
    positions.resize(field.nodes);
    for (Position& position : positions)
      position = {field.width * random.uniform(), field.height * random.uniform()};
  }
  const FieldLinks found(field, positions, random);
  Graph graph(positions.size(), found.links, field.names);
  graph.set_positions(std::move(positions));
  graph.set_deliveries(numbers_by_link(graph, found.links, found.deliveries));
  return graph;
}

Network field_network(FieldModel field) {
  if (const auto fault = find_fault(field))
    throw InputError(fmt::format("a field's {} {}", fault->key, fault->cause));
  return stand_in_for(std::make_shared<FieldKind>(std::move(field), 1));
}

}  // namespace starling
