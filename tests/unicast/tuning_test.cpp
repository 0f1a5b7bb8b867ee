#include <doctest/doctest.h>

#include <starling/error.hpp>

#include "node/unicast/setting.hpp"
#include "proto/wire.pb.h"
#include "sim/engines/lockstep.hpp"
#include "sim/engines/virtual_network.hpp"
#include "sim/results/summary.hpp"
#include "tests/unicast/pair.hpp"
#include "tests/unicast/script.hpp"

using namespace starling;

namespace {

/// Two rows of 12 nodes: slow, and still connected when one dies.
Graph ladder() {
  std::vector<Link> links;
  for (NodeId node = 0; node < 24; ++node) {
    if (node % 2 == 1) links.insert(links.end(), {{node, node - 1}, {node - 1, node}});
    if (node >= 2) links.insert(links.end(), {{node, node - 2}, {node - 2, node}});
    if (node >= 3 && node % 2 == 1) links.push_back({node, node - 3});
  }
  return {24, links};
}

Scenario tuned_run(const Graph& graph, std::size_t epochs, Terms terms = {}) {
  std::vector<Readings> rows;
  for (std::size_t epoch = 0; epoch < epochs; ++epoch) rows.push_back(random_readings(graph.size(), epoch));
  terms.tune = true;
  return {graph, rows, terms};
}

struct Tuned {
  explicit Tuned(const Scenario& scenario, const Faults& faults = {}) {
    const Run run = run_virtual(scenario, faults, [&](NodeId node, auto /*time*/, std::string_view line) {
      tunings += node == 0 && line.starts_with("tuned after");
      CHECK(line.find("another filter") == std::string_view::npos);
    });
    CHECK(summarize(scenario, run).exit_status() == 0);
    results = run.results[0];
    REQUIRE(results.size() == scenario.epochs.size());
  }
  std::vector<Result> results;
  int tunings = 0;
};

void average_indices(test::Script& script, NodeId nodes, int ticks = 1) {
  for (NodeId node = 0; node < nodes; ++node) script[node].submit(std::vector{1.0 * node});
  script.pass(ticks);
}

}  // namespace

TEST_CASE("nodes tune once, in either mode, and their epochs get several times quicker") {
  for (const Mode mode : {Mode::exact, Mode::weighted}) {
    const Tuned run(tuned_run(ladder(), 12, {.mode = mode}));
    CHECK(run.tunings == 1);
    CHECK(run.results.front().degree == 1);
    CHECK(run.results.back().degree > 8);
    CHECK(8 * run.results.back().rounds < run.results.front().rounds);
  }
}

TEST_CASE("the first epochs use the deployed filter, and a tuning that finds nothing quicker keeps it") {
  // On a complete graph of n nodes this filter is exact after one round.
  const Filter exact = Filter::from_roots({{-1.0 / 5, 0}});
  const Scenario scenario = tuned_run(test::complete(6), 60, {.filter = exact});
  const Tuned run(scenario);
  const Run untuned = run_lockstep(scenario);
  CHECK(run.tunings == 1);
  for (const Result& result : run.results) CHECK(result.value == untuned.results[0][result.epoch].value);
}

TEST_CASE("a deployed filter that diverges is replaced, and so is plain mixing on a one-way ring") {
  for (const Scenario& scenario :
       {tuned_run(ladder(), 6, {.filter = test::filter_of({-20, 21})}), tuned_run(test::ring(9), 6)}) {
    const Tuned run(scenario);
    CHECK(run.results.front().filter_abandoned);
    CHECK_FALSE(run.results.back().filter_abandoned);
    CHECK(8 * run.results.back().rounds < run.results.front().rounds);
  }
}

TEST_CASE("a death and a return each bring one more tuning, and the rounds come back down") {
  Scenario scenario = tuned_run(ladder(), 40);
  const Tuned before(scenario);
  const std::uint64_t quick = before.results.back().rounds;
  std::uint64_t rounds = 0;
  for (std::size_t epoch = 0; epoch < 6; ++epoch) rounds += before.results[epoch].rounds;
  scenario.kills[11] = rounds + 3;

  const Tuned death(scenario);
  CHECK(death.tunings == 2);
  CHECK(death.results[6].rounds > 2 * quick);
  CHECK(death.results[15].missing == std::vector<NodeId>{11});
  CHECK(death.results[15].rounds < 1.3 * quick);

  const Tuned back(scenario,
                   {.restarts = {{11, std::chrono::seconds(12)}}, .period = std::chrono::seconds(1)});
  CHECK(back.tunings == 3);
  CHECK(back.results.back().status == Status::converged);
  CHECK(back.results.back().rounds < 1.3 * quick);
}

TEST_CASE("a filter that was tuned on readings that were nearly alike gives way to a better one") {
  Scenario scenario = tuned_run(ladder(), 12);
  for (std::vector<double>& value : scenario.epochs[0].values) value[0] *= 1e-7;
  const Tuned run(scenario, {.period = std::chrono::seconds(10)});
  CHECK(run.tunings == 2);
  CHECK(run.results.back().rounds < 1.3 * Tuned(tuned_run(ladder(), 6)).results.back().rounds);
}

TEST_CASE("a diameter that has grown brings a tuning, however quick the epochs still are") {
  const unicast::Setting setting =
      unicast::Setting().next({.hops = 5, .rounds = 100, .rate = -0.2}, {.network = 1, .shrink = 1e-9});
  CHECK_FALSE(setting.outdated_by({.network = 2, .hops = 5, .rounds = 100, .shrink = 1e-9}));
  CHECK_FALSE(setting.outdated_by({.network = 1, .hops = 9, .rounds = 500, .shrink = 1e-9}));
  CHECK(setting.outdated_by({.network = 2, .hops = 9, .rounds = 100, .shrink = 1e-9}));
}

TEST_CASE("with time between readings the second epoch is tuned, and without, tuning gets half the rounds") {
  const Scenario scenario =
      tuned_run(ladder(), 5, {.filter = Filter::from_roots({{0.9, 0}, {-0.5, 0}, {0.2, 0}})});
  CHECK(Tuned(scenario, {.period = std::chrono::seconds(10)}).results[1].degree > 8);

  // Lost frames slow an epoch's rounds, which must not let the tuning get ahead of them.
  Faults lossy{.tamper = [count = 0](std::string& bytes) mutable {
    wire::Message message;
    if (message.ParseFromString(bytes) && message.epoch() > 0 && message.lane() == 0 && ++count % 500 == 0)
      bytes.clear();
  }};
  const Tuned busy(tuned_run(test::complete(4), 12, {.filter = {.alpha = 0.3}}), lossy);
  std::uint64_t spent = 0;
  for (const Result& result : busy.results) {
    CHECK(result.tuning_rounds - std::exchange(spent, result.tuning_rounds) <= result.rounds + 3);
  }
  CHECK(spent > 0);
}

TEST_CASE("frames that come before a node has begun its tuning are kept, so none waits for a timer") {
  Scenario scenario = tuned_run(ladder(), 4);
  scenario.timeout = scenario.startup_wait = std::chrono::hours(1);
  for (std::uint64_t seed = 0; seed < 3; ++seed)
    CHECK(Tuned(scenario, {.seed = seed, .delay = Faults::Time(20)}).results.back().degree > 8);
}

TEST_CASE("a tuning that cannot go on holds up no epoch") {
  const Scenario scenario = tuned_run(ladder(), 3);
  Faults faults;
  faults.tamper = [](std::string& bytes) {
    wire::Message message;
    if (message.ParseFromString(bytes) && message.lane() == 1 && message.round() == 20) bytes.clear();
  };
  const Tuned run(scenario, faults);
  CHECK(run.tunings == 0);
  CHECK(run.results.back().value == run_lockstep(scenario).results[0].back().value);
}

TEST_CASE("nodes whose tunings differ say so, and all take the same filter") {
  Faults faults{.period = std::chrono::seconds(10)};
  faults.tamper = [](std::string& bytes) {
    wire::Message message;
    // The Gram matrix on its way down to some nodes, as if their processor rounded otherwise.
    if (!message.ParseFromString(bytes) || message.sender() != 0 || message.frame_size() < 500) return;
    for (double& number : *message.mutable_frame()) number = std::nextafter(number, 0);
    bytes = message.SerializeAsString();
  };
  const Scenario scenario = tuned_run(ladder(), 3);
  int complaints = 0;
  const Run run = run_virtual(scenario, faults, [&](NodeId /*node*/, auto /*time*/, std::string_view line) {
    complaints += line.find("has tuned to another filter") != std::string_view::npos;
  });
  CHECK(complaints > 0);
  CHECK(summarize(scenario, run).exit_status() == 0);
  CHECK(run.results[0].back().degree > 8);
}

TEST_CASE("a node that restarts learns the filter from its neighbours, and can save it") {
  test::Script script(test::path(8), {.tune = true});
  script.start_all();
  CHECK(script[3].filter().plain());
  average_indices(script, 8);
  const Filter tuned = script[0].filter();
  REQUIRE(tuned.recurrence);
  CHECK(parse_filter(to_json(tuned), "saved", Mode::exact).recurrence == tuned.recurrence);

  script.start(3);
  script.pass(2);
  CHECK(script[3].filter() == tuned);
  average_indices(script, 8);
  script.expect_mean(3, 3.5);
  const Health health = script[3].health();
  CHECK(health.counters.recoveries == 0);
  CHECK(health.counters.tuning_rounds == 0);
  const Health::Tuning tuning = health.tuning.value_or(Health::Tuning());
  CHECK(tuning.degree == tuned.degree());
  CHECK(tuning.tuned_after == 0U);
  CHECK(tuning.rate.value_or(0) < -1);
}

TEST_CASE("a node that tunes refuses one that does not, and tuning refuses fixed rounds") {
  CoreOptions options = test::Pair::options(1);
  options.terms.tune = true;
  test::Pair pair(options);
  pair.exchange();
  CHECK(pair[0].take_log() ==
        std::vector<std::string>{"refusing neighbour 'one': tune differs (false here, true there)"});
  options.terms.fixed_rounds = 5;
  CHECK(options.problem().starts_with("tune needs a stopping rule"));
}

TEST_CASE("plain mixing that falls back is mentioned once, and no filter is blamed") {
  const Scenario scenario(test::ring(5),
                          {random_readings(5, 1), random_readings(5, 2), random_readings(5, 3)});
  std::vector<std::string> lines;
  run_virtual(scenario, {}, [&](NodeId node, auto /*time*/, std::string_view line) {
    if (node == 0) lines.emplace_back(line);
  });
  REQUIRE(lines.size() == 1);
  CHECK(lines[0].starts_with("plain mixing does not settle"));
}
