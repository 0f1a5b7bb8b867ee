#include <fmt/core.h>

#include <cstdlib>

#include "tests/timed/scenarios.hpp"

using namespace starling;
using namespace starling::test;
using namespace std::chrono_literals;

namespace {

/// Runs `measure` for several seeds, and prints and returns the greatest. STARLING_SEEDS says how many.
template <class Measure>
double worst_of_seeds(std::string_view what, Measure measure) {
  const char* wanted = std::getenv("STARLING_SEEDS");
  std::vector<double> values(wanted == nullptr ? 2 : std::stoul(wanted));
  for (std::size_t seed = 0; seed < values.size(); ++seed) values[seed] = measure(seed + 1);
  std::ranges::sort(values);
  fmt::print("{}: median {:.4g}, worst {:.4g} of {}\n", what, values[values.size() / 2], values.back(),
             values.size());
  return values.back();
}

/// The periods after `from` until all results hold all nodes for good.
double periods_to_unite(const TimedScenario& scenario, double from) {
  TimedFleet fleet(scenario);
  fleet.run_to(from + 40);
  CHECK(fleet.breach() == "");
  return fleet.last_incomplete(boards_in(0, scenario.boards.size())) - from;
}

}  // namespace

TEST_CASE("a death costs the others no result, and they name the dead for ten periods") {
  TimedScenario scenario = usual(20, grid_links(5, 4));
  scenario.boards[19].life.running.end = scenario.periods(10);
  TimedFleet fleet(scenario);
  fleet.run_to(30);
  CHECK(fleet.breach() == "");
  CHECK(fleet.complete(boards_in(0, 19), 4) == 1);
  const auto names_it = [](const Outcome& outcome) { return outcome.missing == std::set{19U}; };
  CHECK(std::ranges::count_if(fleet.outcomes(0), names_it) == timed::kLately);
  CHECK(fleet.outcomes(0).back().missing.empty());
  CHECK(fleet.outcomes(0).back().result.agreed);
}

TEST_CASE("the founder of the clock may die, and so may all but three") {
  TimedScenario scenario = usual(12, clique_links(12));
  scenario.boards[0].life.running.start = 0s;
  for (std::size_t node = 0; node < 9; ++node)
    scenario.boards[node].life.running.end = scenario.periods(6.0 + node);
  TimedFleet fleet(scenario);
  fleet.run_to(30);
  CHECK(fleet.breach() == "");
  CHECK(fleet.complete(boards_in(9, 12), 4) == 1);
}

TEST_CASE("a new node with a table of another size is in all results within three periods") {
  CHECK(worst_of_seeds("Periods until a new node is in all results", [](std::uint64_t seed) {
          TimedScenario scenario = usual(20, grid_links(5, 4), seed);
          const double start = 8 + Random(seed).uniform();
          scenario.boards[19] = {
              .life = {19, {scenario.periods(start), air::kForever}}, .index = 4'000'000'000, .table = 100};
          TimedFleet fleet(scenario);
          fleet.run_to(16);
          CHECK(fleet.breach() == "");
          CHECK(fleet.complete(boards_in(0, 19), 8) > 0.99);
          return fleet.last_incomplete(boards_in(0, 20)) + 1 - start;
        }) <= 3);
}

TEST_CASE("a cold start comes to one clock within 30 periods") {
  const std::pair<const char*, std::vector<Link>> networks[] = {{"a grid", grid_links(5, 4)},
                                                                {"a one-way ring", one_way_ring(20, 3)},
                                                                {"a one-way cycle", one_way_ring(10)}};
  for (const auto& network : networks) {
    for (const double spread : {0.0, 1.0, 10.0}) {
      const auto what =
          fmt::format("Periods to one clock on {}, switched on within {} periods", network.first, spread);
      CHECK(worst_of_seeds(what, [&](std::uint64_t seed) {
              TimedScenario scenario =
                  usual(std::ranges::max(network.second, {}, &Link::source).source + 1, network.second, seed);
              scenario.settings.window = 1'500'000;  // for a reading to go round the cycle
              scenario.scatter(scenario.periods(spread));
              return periods_to_unite(scenario, spread);
            }) < 30);
    }
  }
}

TEST_CASE("two halves that slept apart come to one clock within 30 periods") {
  const auto two_way = [](std::uint64_t seed) {
    return halves(9, grid_links(3, 3), {8, 9}, {9, 8}, 15, seed);
  };
  const auto one_way = [](std::uint64_t seed) {
    return halves(9, one_way_ring(9, 2), {0, 9}, {13, 4}, 15, seed);
  };
  // They share a clock at first, and drift 3 s apart while they are cut off.
  const auto parted = [](TimedScenario scenario) {
    for (air::Cut& cut : scenario.options.cuts) cut.span = {scenario.periods(15), scenario.periods(115)};
    for (std::size_t node = 9; node < 18; ++node)
      scenario.boards[node].life.running.start -= scenario.periods(2.4);
    for (std::size_t node = 9; node < 18; ++node) scenario.boards[node].life.drift += 250e-6;
    for (std::size_t node = 0; node < 9; ++node) scenario.boards[node].life.drift -= 250e-6;
    scenario.settings.drift_ppm = 300;
    return scenario;
  };
  CHECK(worst_of_seeds("Periods to join halves over one two-way link",
                       [&](std::uint64_t seed) { return periods_to_unite(two_way(seed), 15); }) < 30);
  CHECK(worst_of_seeds("Periods to join halves where no link has a reverse",
                       [&](std::uint64_t seed) { return periods_to_unite(one_way(seed), 15); }) < 30);
  CHECK(worst_of_seeds("Periods to join halves that drifted apart, two-way", [&](std::uint64_t seed) {
          return periods_to_unite(parted(two_way(seed)), 115);
        }) < 30);
  CHECK(worst_of_seeds("Periods to join halves that drifted apart, one-way", [&](std::uint64_t seed) {
          return periods_to_unite(parted(one_way(seed)), 115);
        }) < 30);
}

TEST_CASE("one node that never gets better costs the others neither results nor their batteries") {
  constexpr NodeId kBad = 7;
  const auto fade = [](TimedScenario& scenario) {
    const Graph& graph = scenario.links.possible;
    for (const NodeId other : graph.sources(kBad)) {
      for (const Link link : {Link{other, kBad}, Link{kBad, other}})
        scenario.links.probability[graph.link_index(link)] = 0.01;
    }
  };
  const std::pair<const char*, void (*)(TimedScenario&)> faults[] = {
      {"is at the edge of range", fade},
      {"reboots every 2.3 periods",
       [](TimedScenario& s) {
         s.boards[kBad].life.running = {0s, 137s, 138s};
       }},
      {"reboots every 7 s",
       [](TimedScenario& s) {
         s.boards[kBad].life.running = {0s, 7s, 7001ms};
       }},
      {"is deaf, and the oldest",
       [](TimedScenario& s) {
         s.options.cuts.push_back({.to = kBad});
         s.boards[kBad].life.running.start = 0s;
       }},
      {"goes deaf",
       [](TimedScenario& s) {
         s.options.cuts.push_back({.to = kBad, .span = {300s, air::kForever}});
       }},
      {"is mute", [](TimedScenario& s) { s.options.cuts.push_back({.from = kBad}); }},
      {"is 0.05% fast", [](TimedScenario& s) { s.boards[kBad].life.drift = 0.0005; }},
      {"is 1% fast", [](TimedScenario& s) { s.boards[kBad].life.drift = 0.01; }},
      {"is 1% slow", [](TimedScenario& s) { s.boards[kBad].life.drift = -0.01; }},
      {"is 1% fast, which is more than a window", [](TimedScenario& s) {
         s.boards[kBad].life.drift = 0.01;
         s.settings.period *= 2;
       }}};
  std::vector<std::size_t> healthy = boards_in(0, 15);
  std::erase(healthy, kBad);
  for (const auto& fault : faults) {
    double awake = 0;
    CHECK(worst_of_seeds(fmt::format("Share of results that lack a healthy node if one {}", fault.first),
                         [&](std::uint64_t seed) {
                           TimedScenario scenario = usual(15, grid_links(5, 3), seed);
                           fault.second(scenario);
                           TimedFleet fleet(scenario);
                           const double usual_share = kUsualRadioOn * (1.0 * 60s / scenario.periods(1));
                           awake =
                               std::max(awake, radio_on_while_running(fleet, healthy, 10, 210) / usual_share);
                           CHECK(fleet.breach() == "");
                           return 1 - fleet.complete(healthy, 10);
                         }) <= 0.01);
    fmt::print("  and they are awake up to {:.2f} times as long\n", awake);
    CHECK(awake <= 2);
  }
}

TEST_CASE("a swarm that never sleeps gives ten results a second") {
  TimedScenario scenario(10, clique_links(10));
  scenario.settings = {.period = 100'000, .window = 100'000, .slot = 10'000, .datagram = 1400};
  scenario.options.delays = 1;
  scenario.options.longest_delay = 3ms;
  scenario.scatter(1s);
  TimedFleet fleet(scenario);
  fleet.run_to(215);
  CHECK(fleet.breach() == "");
  CHECK(fleet.complete(boards_in(0, 10), 15) == 1);
  const auto late = [](const Outcome& outcome) { return outcome.time >= 1500ms; };
  CHECK(std::abs(std::ranges::count_if(fleet.outcomes(0), late) - 200) <= 1);
}

TEST_CASE("a listener holds all readings, is in no result, and follows the fleet to a younger clock") {
  TimedScenario scenario = usual(5, clique_links(5));
  scenario.boards[4].listen_only = true;
  for (std::size_t node = 0; node < 4; ++node)
    scenario.boards[node].life.running = {0s, scenario.periods(10.5), scenario.periods(10.6)};
  TimedFleet fleet(scenario);
  fleet.run_to(20);
  CHECK(fleet.breach() == "");
  CHECK(fleet.usage(4).datagrams == 0);
  CHECK(fleet.outcomes(4)[6].members == std::set{0U, 1U, 2U, 3U});
  CHECK(fleet.outcomes(4).back().members == std::set{0U, 1U, 2U, 3U});
  CHECK(fleet.outcomes(4).back().result.clock != fleet.outcomes(4)[6].result.clock);
}

TEST_CASE("a node that is all alone gives its own reading, and seldom searches") {
  TimedFleet fleet(usual(1, {}));
  CHECK(radio_on_while_running(fleet, {0}, 70, 326) < 2 * kUsualRadioOn);
  CHECK(fleet.breach() == "");
  CHECK(fleet.complete({0}, 0) == 1);
}

TEST_CASE("a node knows how well it hears each neighbour, and whether they agree") {
  TimedScenario scenario(3, line_links(3));
  scenario.links.probability[scenario.links.possible.link_index({2, 1})] = 0.5;
  scenario.options.cuts.push_back({1, 0, {scenario.periods(30.5), air::kForever}});
  TimedFleet fleet(scenario);
  fleet.run_to(30.5);
  CHECK(fleet.node(1).peer(0).delivery > 0.95);
  CHECK(fleet.node(1).peer(2).delivery == doctest::Approx(0.55).epsilon(0.15));
  CHECK(fleet.node(0).peer(2).delivery == 0);
  CHECK(fleet.outcomes(1).back().result.agreed);
  fleet.run_to(32.5);
  CHECK(fleet.outcomes(1).back().members.size() == 3);
  CHECK_FALSE(fleet.outcomes(1).back().result.agreed);
  CHECK(fleet.outcomes(2).back().result.agreed);
}
