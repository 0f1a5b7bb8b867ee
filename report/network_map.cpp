#include "report/network_map.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <numbers>
#include <starling/error.hpp>

#include "network/files/text/words.hpp"
#include "network/graph/slowest_cut.hpp"
#include "network/models/draw.hpp"
#include "network/models/random.hpp"
#include "report/best_site.hpp"
#include "report/layout.hpp"

namespace starling::report {
namespace {

constexpr std::size_t kMostMappedNodes = 250'000;
constexpr std::size_t kMostMappedLinks = 5'000'000;
/// Beyond these the picture would only get darker and the page heavier.
constexpr std::size_t kMostStrokes = 12'000;  // of each kind of link
constexpr std::size_t kMostArrows = 1'000;
constexpr std::size_t kMostMarkers = 300;
constexpr std::size_t kMostWrittenNames = 80;
constexpr std::size_t kMostHoverNames = 2'000;

/// A two-way pair is listed once.
struct SortedLinks {
  std::vector<Link> two_way, one_way;
};

class MapMaker {
 public:
  explicit MapMaker(const Graph& graph)
      : graph_(graph),
        located_(!graph.positions().empty()),
        places_(places_of(graph)),
        cut_(slowest_cut(graph)),
        site_(located_ ? best_site(graph, places_, cut_.slow_mode) : std::nullopt) {
    for (NodeId node = 0; node < graph.size(); ++node) {
      for (const NodeId source : graph.sources(node)) {
        SortedLinks& links = cut_.inside[node] == cut_.inside[source] ? within_ : across_;
        if (!graph.has_link({node, source})) {
          links.one_way.push_back({source, node});
        } else if (source < node) {
          links.two_way.push_back({source, node});
        }
      }
    }
  }

  Chart chart() const {
    const double width = std::clamp(25 / std::sqrt(graph_.link_count()), 0.25, 1.2);
    // On real positions the cut's links are short, so even many leave the picture clear.
    const std::size_t cut_strokes = across_.two_way.size() + across_.one_way.size();
    const double cut_width = std::clamp(12 / std::sqrt(cut_strokes), located_ ? 1.4 : 0.5, 2.2);
    return {.title = counted(graph_.size(), "node") + " and " + counted(graph_.link_count(), "directed link"),
            .x = {"x"},
            .y = {"y"},
            .series = {strokes("two-way link", within_.two_way, Style::segments, Colour::grey, width),
                       strokes("one-way link", within_.one_way, Style::arrows, Colour::green, width),
                       strokes("across the slowest cut", across_.two_way, Style::segments, Colour::vermilion,
                               cut_width),
                       strokes("one way across the cut", across_.one_way, Style::arrows, Colour::vermilion,
                               cut_width),
                       site_ ? reach_circle() : best_bridge(), side(Side::larger), side(Side::smaller),
                       site_marker()},
            .equal_aspect = true,
            .axes = located_,
            .labels = names()};
  }

  std::string caption() const {
    std::size_t from_a = across_.two_way.size(), from_b = from_a;
    for (const Link link : across_.one_way) ++(side_of(link.source) == Side::larger ? from_a : from_b);
    std::string text = fmt::format(
        "The slowest cut is the network's bottleneck: sides A and B take longest to agree. A has {} to B, "
        "and B has {} to A. {}",
        counted(from_a, "link"), from_b, advice());
    if (!located_) text += " The network has no positions, so linked nodes are drawn near each other.";
    if (std::max({within_.two_way.size(), within_.one_way.size(), across_.two_way.size(),
                  across_.one_way.size()}) > kMostStrokes) {
      text += fmt::format(" Of each kind of link, a sample of at most {} is drawn.", kMostStrokes);
    }
    if (graph_.size() <= kMostHoverNames) text += " Rest the mouse on a node for its name.";
    return text;
  }

 private:
  enum class Side { smaller, larger };  // on the page, B and A

  Side side_of(NodeId node) const { return cut_.inside[node] ? Side::smaller : Side::larger; }

  std::size_t size_of(Side side) const {
    return std::count(cut_.inside.begin(), cut_.inside.end(), side == Side::smaller);
  }

  Series strokes(std::string label, std::vector<Link> links, Style style, Colour colour, double width) const {
    if (links.size() > kMostStrokes) {
      Random random(1);
      for (std::size_t i = 0; i < kMostStrokes; ++i)
        std::swap(links[i], links[i + random.below(links.size() - i)]);
      links.resize(kMostStrokes);
    }
    Series series{links.empty() ? "" : std::move(label),
                  {},
                  links.size() > kMostArrows ? Style::segments : style,
                  colour,
                  width};
    for (const Link link : links)
      series.points.insert(series.points.end(), {places_[link.source], places_[link.target]});
    return series;
  }

  Series side(Side which) const {
    Series series{
        fmt::format("side {}: {}", which == Side::smaller ? "B" : "A", counted(size_of(which), "node")),
        {},
        graph_.size() > kMostMarkers ? Style::scatter : Style::markers,
        which == Side::smaller ? Colour::orange : Colour::blue};
    for (NodeId node = 0; node < graph_.size(); ++node) {
      if (side_of(node) == which) series.points.push_back(places_[node]);
    }
    return series;
  }

  Series site_marker() const {
    if (!site_) return {};
    return {"best place for one more node", {site_->place}, Style::markers, Colour::black};
  }

  Series best_bridge() const {
    const auto [low, high] = farthest_apart();
    return {"best pair for one more node to link",
            {places_[low], places_[high]},
            Style::dashed,
            Colour::black,
            1.4};
  }

  Series reach_circle() const {
    constexpr int kCorners = 48;
    Series circle{"", {}, Style::dashed, Colour::black, 1.4};
    for (int corner = 0; corner <= kCorners; ++corner) {
      const double angle = 2 * std::numbers::pi * corner / kCorners;
      circle.points.push_back(
          {site_->place.x + site_->reach * std::cos(angle), site_->place.y + site_->reach * std::sin(angle)});
    }
    return circle;
  }

  /// The nodes that the caption names come first, and then the ends of the links across the cut. In a large
  /// graph only those are written, and the latter only if they are few.
  std::vector<Label> names() const {
    std::vector<bool> at_cut(graph_.size());
    for (const std::vector<Link>* links : {&across_.two_way, &across_.one_way}) {
      for (const Link link : *links) at_cut[link.source] = at_cut[link.target] = true;
    }
    const bool small = graph_.size() <= kMostWrittenNames;
    const bool narrow = std::count(at_cut.begin(), at_cut.end(), true) <= 20;
    std::vector<Label> labels, others;
    const auto [low, high] = farthest_apart();
    if (site_) labels.push_back({site_->place, "new node"});
    for (NodeId node = 0; node < graph_.size(); ++node) {
      if (!site_ && (node == low || node == high)) {
        labels.insert(labels.begin(), {places_[node], graph_.name(node)});
        continue;
      }
      const bool written = small || (narrow && at_cut[node]);
      if (written || graph_.size() <= kMostHoverNames)
        (at_cut[node] ? labels : others).push_back({places_[node], graph_.name(node), written});
    }
    labels.insert(labels.end(), others.begin(), others.end());
    return labels;
  }

  std::string advice() const {
    if (site_) {
      const int decimals = std::max(0, 1 - static_cast<int>(std::floor(std::log10(site_->reach))));
      const auto nearest = std::min_element(places_.begin(), places_.end(), [&](Point a, Point b) {
        return distance(a, site_->place) < distance(b, site_->place);
      });
      return fmt::format(
          "One more node would help most at about ({1:.{0}f}, {2:.{0}f}), near {3}, if it reaches as far as "
          "the longer links do ({4:.{0}f}, the dashed circle).",
          decimals, site_->place.x, site_->place.y, in_quotes(graph_.name(nearest - places_.begin())),
          site_->reach);
    }
    const auto [low, high] = farthest_apart();
    return fmt::format(
        "One more node would help if it linked the two sides, and most if it linked {} and {}.",
        in_quotes(graph_.name(low)), in_quotes(graph_.name(high)));
  }

  /// The two nodes that differ most in the slow mode.
  std::pair<NodeId, NodeId> farthest_apart() const {
    const auto [low, high] = std::minmax_element(cut_.slow_mode.begin(), cut_.slow_mode.end());
    return {low - cut_.slow_mode.begin(), high - cut_.slow_mode.begin()};
  }

  const Graph& graph_;
  bool located_;
  std::vector<Point> places_;
  Cut cut_;
  std::optional<Site> site_;
  SortedLinks within_, across_;
};

bool fits_on_a_map(std::size_t nodes, double links) {
  return nodes <= kMostMappedNodes && links <= kMostMappedLinks;
}

void say_too_large(Page& page) {
  page.paragraph(fmt::format("A map is drawn for networks of up to {} nodes and {} links.", kMostMappedNodes,
                             kMostMappedLinks));
}

void add_map(Page& page, const Graph& graph) {
  if (graph.size() < 2) return page.paragraph("No two nodes can reach each other.");
  if (!fits_on_a_map(graph.size(), graph.link_count())) return say_too_large(page);
  const NetworkMap map = map_network(graph);
  page.chart(map.chart, map.caption);
}

}  // namespace

NetworkMap map_network(const Graph& graph) {
  const MapMaker maker(graph);
  return {maker.chart(), maker.caption()};
}

void add_network_map(Page& page, const Graph& graph) {
  if (graph.size() < 2) return;
  page.heading("The network");
  add_map(page, graph);
}

void add_network_map(Page& page, const Network& network, std::uint64_t seed) {
  if (const auto* graph = std::get_if<Graph>(&network)) return add_network_map(page, *graph);
  if (node_count(network) < 2) return;
  page.heading(fmt::format("One draw of the network, for the seed {}", seed));
  if (!fits_on_a_map(node_count(network), expected_links(network))) return say_too_large(page);
  try {
    add_map(page, draw_connected(network, seed).graph);
  } catch (const InputError& error) {  // a design needs no draws, so the rest of its page still holds
    page.paragraph(fmt::format("There is no map: {}.", error.what()));
  }
}

}  // namespace starling::report
