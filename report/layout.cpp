#include "report/layout.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "network/graph/breadth_first_search.hpp"
#include "network/graph/slowest_cut.hpp"
#include "network/models/random.hpp"

namespace starling::report {
namespace {

using Column = std::vector<double>;

double dot(const Column& a, const Column& b) {
  return std::inner_product(a.begin(), a.end(), b.begin(), 0.0);
}

void add_multiple(Column& sum, double factor, const Column& term) {
  for (std::size_t i = 0; i < sum.size(); ++i) sum[i] += factor * term[i];
}

/// The squared hops from every node to each of a few far-apart pivots, centred by row and by column.
std::vector<Column> pivot_distances(const Graph& graph) {
  constexpr std::size_t kPivots = 24;
  std::vector<Column> columns(std::min(kPivots, graph.size()));
  std::vector<NodeId> to_nearest(graph.size(), ~NodeId{0});
  Column row_means(graph.size());
  for (Column& column : columns) {
    const Search search(graph, std::max_element(to_nearest.begin(), to_nearest.end()) - to_nearest.begin());
    for (NodeId node = 0; node < graph.size(); ++node) {
      to_nearest[node] = std::min(to_nearest[node], search.hops[node]);
      column.push_back(1.0 * search.hops[node] * search.hops[node]);
    }
    const double mean = std::accumulate(column.begin(), column.end(), 0.0) / column.size();
    for (double& value : column) value -= mean;
    add_multiple(row_means, 1.0 / columns.size(), column);
  }
  for (Column& column : columns) add_multiple(column, -1, row_means);
  return columns;
}

/// The direction in which `columns` vary most, as long as the square root of its singular value. It is then
/// taken out of them.
Column take_main_axis(std::vector<Column>& columns, Random& random) {
  Column axis(columns[0].size());
  for (double& value : axis) value = random.uniform() - 0.5;
  double length = 0;
  for (int step = 0; step < 40; ++step) {
    Column next(axis.size());
    for (const Column& column : columns) add_multiple(next, dot(column, axis), column);
    length = std::sqrt(dot(next, next));
    if (length == 0) return next;
    for (std::size_t i = 0; i < axis.size(); ++i) axis[i] = next[i] / length;
  }
  for (Column& column : columns) add_multiple(column, -dot(column, axis), axis);
  for (double& value : axis) value *= std::pow(length, 0.25);
  return axis;
}

/// The overall shape, by Brandes and Pich's pivot MDS. A little noise parts nodes that would coincide.
std::vector<Point> rough_places(const Graph& graph, Random& random) {
  std::vector<Column> columns = pivot_distances(graph);
  const Column x = take_main_axis(columns, random), y = take_main_axis(columns, random);
  const double noise = std::sqrt(dot(x, x)) / x.size() / 10;
  std::vector<Point> places(graph.size());
  for (std::size_t i = 0; i < places.size(); ++i)
    places[i] = {x[i] + noise * random.uniform(), y[i] + noise * random.uniform()};
  return places;
}

/// Scales the places to where the forces of `relax` balance overall: Σ (link's length)³ = pairs of nodes.
void scale_to_balance(const Graph& graph, std::vector<Point>& places) {
  double cubes = 0;
  for (NodeId node = 0; node < graph.size(); ++node) {
    for (const NodeId source : graph.sources(node))
      cubes += std::pow(distance(places[node], places[source]), 3);
  }
  const double scale = std::cbrt(graph.size() * (graph.size() - 1.0) / cubes);
  for (Point& place : places) place = {place.x * scale, place.y * scale};
}

/// Fruchterman and Reingold's forces: at distance d, linked nodes attract with d² and all repel with 1/d. In
/// a large graph a fresh sample of the nodes does the repelling at each step.
void relax(const Graph& graph, std::vector<Point>& places, Random& random) {
  const std::size_t nodes = graph.size();
  std::vector<std::size_t> offsets(std::min(nodes - 1, std::max<std::size_t>(8, 200'000 / nodes)));
  std::iota(offsets.begin(), offsets.end(), 1);
  const double weight = (nodes - 1.0) / offsets.size();
  const std::size_t steps = std::min<std::size_t>(300, 100'000'000 / (graph.link_count() + 8 * nodes));
  for (std::size_t step = 0; step < steps; ++step) {
    if (offsets.size() < nodes - 1) {
      for (std::size_t& offset : offsets) offset = 1 + random.below(nodes - 1);
    }
    for (NodeId node = 0; node < nodes; ++node) {
      Point& place = places[node];
      Point force{0, 0};
      double stiffness = 0;  // how fast the force changes as the node moves, which limits its step
      const auto pull = [&](Point other, double strength) {
        force = {force.x + strength * (other.x - place.x), force.y + strength * (other.y - place.y)};
        stiffness += std::abs(strength);
      };
      for (const NodeId source : graph.sources(node)) pull(places[source], distance(place, places[source]));
      for (const std::size_t offset : offsets) {
        const Point other = places[node + offset < nodes ? node + offset : node + offset - nodes];
        const double dx = other.x - place.x, dy = other.y - place.y;
        pull(other, -weight / (dx * dx + dy * dy + 1e-9));
      }
      const double pace = (1 - 1.0 * step / steps) / stiffness;
      place = {place.x + pace * force.x, place.y + pace * force.y};
    }
  }
}

}  // namespace

std::vector<Point> lay_out_graph(const Graph& graph) {
  if (graph.size() < 2) return std::vector<Point>(graph.size());
  const Graph two_way = with_links_both_ways(graph);
  Random random(1);
  std::vector<Point> places = rough_places(two_way, random);
  scale_to_balance(two_way, places);
  relax(two_way, places, random);
  return places;
}

std::vector<Point> places_of(const Graph& graph) {
  std::vector<Point> places;
  for (const Position& position : graph.positions()) places.push_back({position.x, position.y});
  return places.empty() ? lay_out_graph(graph) : places;
}

}  // namespace starling::report
