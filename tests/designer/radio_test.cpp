#include <set>

#include "designer/radio/chosen_links.hpp"
#include "designer/radio/forecast.hpp"
#include "designer/radio/slots.hpp"
#include "network/graph/analysis.hpp"
#include "tests/designer/networks.hpp"
#include "tests/support/required.hpp"
#include "tests/support/support.hpp"

using namespace starling;
using starling::test::required;
using namespace starling::designer;

namespace {

Graph delivering(Graph graph, const std::function<double(Link)>& delivery) {
  std::vector<double> deliveries;
  for (NodeId node = 0; node < graph.size(); ++node) {
    for (const NodeId source : graph.sources(node)) deliveries.push_back(delivery({source, node}));
  }
  graph.set_deliveries(std::move(deliveries));
  return graph;
}

/// Two cliques of five. Between them, the links of the pair 0 and 5 deliver `bridge` and all others 2%.
Graph two_rooms(double bridge) {
  return delivering(test::complete(10), [=](Link link) {
    if (link.source / 5 == link.target / 5) return 1.0;
    return link.source % 5 == 0 && link.target % 5 == 0 ? bridge : 0.02;
  });
}

}  // namespace

TEST_CASE("nodes choose their good links, and the best poor ones that join the network") {
  const Graph chosen = choose_links(two_rooms(0.35), 1, 16);
  CHECK(chosen.link_count() == 2 * 5 * 4 + 2);
  REQUIRE(chosen.has_link({0, 5}));
  CHECK(chosen.has_link({5, 0}));
  CHECK(chosen.deliveries()[chosen.link_index({0, 5})] == 0.35);
  CHECK(choose_links(draw_medium(test::complete(30), 0, 1), 1, 16).link_count() == 30 * 16);
  CHECK(draw_connected(chosen_links(test::complete(30), {.max_sources = 9}), 1).graph.link_count() == 30 * 9);
}

TEST_CASE("a known graph is a model on a radio, unless the survey cannot change the choice") {
  CHECK(std::holds_alternative<Graph>(chosen_links(test::two_way_grid(5, 4), {.loss = 0.05})));
  const Network varied =
      chosen_links(delivering(test::complete(8), [](Link link) { return link.source < 2 ? 1 : 0.6; }), {});
  REQUIRE_FALSE(std::holds_alternative<Graph>(varied));
  std::set<std::size_t> link_counts;
  for (std::uint64_t seed = 0; seed < 10; ++seed) {
    const Graph chosen = draw_connected(varied, seed).graph;
    CHECK(strongly_connected(chosen));
    link_counts.insert(chosen.link_count());
  }
  CHECK(link_counts.size() > 3);
}

TEST_CASE("rounds slow down with loss, with small datagrams and with long readings") {
  const auto pace = [](double loss, const RadioOptions& radio) {
    return slots_per_round(draw_medium(test::two_way_grid(8, 8), loss, 1), 14, radio, 1);
  };
  CHECK(pace(0, {}) == test::near(1, 0.05));
  CHECK(pace(0.3, {}) > 1.3 * pace(0, {}));
  CHECK(pace(0.3, {.datagram = 51}) > 1.2 * pace(0.3, {}));
  CHECK(pace(0.3, {.length = 30}) > 8 * pace(0.3, {}));
}

TEST_CASE("a small network gathers, and needs no design to know it") {
  const DesignOptions options{.tolerance = 1e-6, .trials = 20, .radio = RadioOptions{}};
  const Design skipped = design_unless_gather_wins(two_rooms(0.6), options);
  CHECK(skipped.filter.plain());
  CHECK(test::contains(required(skipped.radio).reason, "any filter at least"));

  const Design design = design_filter(two_rooms(0.6), options);
  const RadioForecast forecast = required(design.radio);
  CHECK(design.helps);
  CHECK(forecast.method == RadioMethod::gather);
  CHECK(required(forecast.filter_slots) > 3 * required(forecast.gather_slots));
  CHECK(test::contains(design.filter.design, R"("filter_slots":)"));
}

TEST_CASE("a large network that mixes well takes the filter, as does a weighted mean") {
  const DesignOptions options{.tolerance = 1e-6, .radio = RadioOptions{.loss = 0.1}};
  CHECK(forecast_radio(test::equal_blocks(1, 2500, 0.005, 0), {}, options).method == RadioMethod::filter);
  const RadioForecast weighted = forecast_radio(test::star(5), {}, {.mode = Mode::weighted});
  CHECK(weighted.method == RadioMethod::filter);
  CHECK_FALSE(weighted.gather_slots.has_value());
}

TEST_CASE("with no network the size decides, and a filter's predicted rate if it has one") {
  CHECK(forecast_radio(2400, {}, {}).method == RadioMethod::gather);
  const RadioForecast plain = forecast_radio(12'000, {}, {});
  CHECK(plain.method == RadioMethod::gather);
  CHECK(plain.filter_slots > 10 * plain.gather_slots.value_or(HUGE_VAL));
  CHECK(forecast_radio(2400, {.predicted_rate = -0.5}, {}).method == RadioMethod::filter);
  CHECK(forecast_radio(50, {.predicted_rate = -0.5}, {}).method == RadioMethod::gather);
  CHECK(test::contains(
      test::input_error([] { forecast_radio(5, {}, {.radio = RadioOptions{.datagram = 20}}); }), "from 51"));
}
