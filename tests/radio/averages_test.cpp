// What the nodes compute when none of them fails. `run_checked` compares every value with the truth.
#include "tests/radio/scenarios.hpp"

using namespace starling;
using namespace starling::test;

TEST_CASE("nodes that are told no links find the mean over one-way, lossy links, and then leave") {
  for (const radio::Method method : kBothMethods) {
    RadioScenario scenario = one_way_ring(method);
    scenario.epochs = 3;
    const RadioRun run = run_checked(scenario);
    check_all_converged(run);
    for (const Biography& life : run.lives) {
      CHECK(life.results.size() == 3);
      CHECK(last_result(life).readings == 7);
      CHECK(life.left < life.result_slots.back() + scenario.timeout / 2);
      CHECK(life.log.empty());
      CHECK(life.health.counters.sessions == 1);
    }
  }
}

TEST_CASE("one node, or two, are a network") {
  for (const radio::Method method : kBothMethods) {
    for (const std::uint32_t nodes : {1, 2}) {
      RadioScenario scenario{.method = method};
      scenario.set_nodes(nodes);
      if (nodes == 2) scenario.add_ring({1});
      check_all_converged(run_checked(scenario));
    }
  }
}

TEST_CASE("vectors span datagrams of any size, and none is longer than it may be") {
  for (const radio::Method method : kBothMethods) {
    for (const std::uint32_t datagram : {51, 52, 100, 127, 128, 131, 1400}) {
      for (const std::size_t length : {1, 2, 5, 30}) {
        CAPTURE(datagram);
        CAPTURE(length);
        RadioScenario scenario = one_way_ring(method, 5);
        scenario.terms.tolerance = 1e-2;
        scenario.datagram = datagram;
        scenario.length = length;
        const RadioRun run = run_checked(scenario);
        check_all_converged(run);
        CHECK(run.longest_datagram <= datagram);
      }
    }
  }
}

TEST_CASE("relays are counted exactly, also when their list and the distances need several datagrams") {
  for (const radio::Method method : kBothMethods) {
    for (const std::size_t every : {2, 150}) {
      RadioScenario scenario{.terms = {.tolerance = 1}, .method = method, .datagram = 51};
      scenario.set_nodes(200);
      scenario.add_ring({1, 7, 45}, 0.9);
      scenario.reading = [&](std::size_t life, std::uint64_t) {
        return std::vector<double>(life % every == 0 ? 0 : 1, static_cast<double>(life % 5));
      };
      const RadioRun run = run_checked(scenario);
      check_all_converged(run);
      CHECK(last_result(run.lives[0]).readings == (every == 2 ? 100 : 198));
    }
  }
}

TEST_CASE("an epoch that can have no value says why, on every node") {
  for (const radio::Method method : kBothMethods) {
    RadioScenario scenario = one_way_ring(method);
    scenario.epochs = 3;
    scenario.reading = [](std::size_t life, std::uint64_t epoch) {
      const double scale = epoch == 1 ? 1e15 : 1;
      return std::vector<double>(epoch == 0 ? 0 : 1, scale * static_cast<double>(life));
    };
    for (const Biography& life : run_checked(scenario).lives) {
      REQUIRE(life.results.size() == 3);
      CHECK(life.results[0].reason == "no node has a reading");
      CHECK(contains(life.results[1].reason, "below what double precision allows"));
      CHECK(life.results[2].status == Status::converged);
    }
  }
}

TEST_CASE("readings of any size are averaged to a relative tolerance, or to the last digits") {
  for (const radio::Method method : kBothMethods) {
    for (const double scale : {1e-200, 1.0, 1e15, -1e99}) {
      for (const double relative : {0.3, 1e-6, 1e-14}) {
        CAPTURE(scale);
        CAPTURE(relative);
        RadioScenario scenario = one_way_ring(method);
        scenario.terms.tolerance = 1e-250;
        scenario.terms.relative_tolerance = relative;
        scenario.reading = [&](std::size_t life, std::uint64_t) {
          return std::vector{scale * (static_cast<double>(life) / 3 - 0.1)};
        };
        check_all_converged(run_checked(scenario));
      }
    }
  }
}

TEST_CASE("equal readings give that reading within the bound, though intervals travel with 28 bits") {
  for (const double reading : {21.3, -21.3, 1.0 / 3}) {
    RadioScenario scenario = one_way_ring(radio::Method::filter);
    scenario.reading = [&](std::size_t, std::uint64_t) { return std::vector{reading}; };
    check_all_converged(run_checked(scenario));
  }
}

TEST_CASE("a filter shortens the rounds, and one that diverges is abandoned") {
  RadioScenario scenario{.method = radio::Method::filter};
  scenario.set_nodes(12);
  scenario.add_ring({1, 11}, 0.9);
  scenario.terms.filter = {.alpha = 0.5};
  const std::uint64_t plain_rounds = last_result(run_checked(scenario).lives[0]).rounds;

  // The eigenvalues of the ring are cos(2πk/12).
  const double root = std::sqrt(3) / 2;
  scenario.terms.filter = Filter::from_roots({-1, root, 0, -0.5, 0.5, -root});
  const RadioRun filtered = run_checked(scenario);
  check_all_converged(filtered);
  CHECK(10 * last_result(filtered.lives[0]).rounds < plain_rounds);

  scenario.terms.filter = Filter::from_roots({0.99, 0.95});
  const RadioRun diverged = run_checked(scenario);
  check_all_converged(diverged);
  CHECK(last_result(diverged.lives[0]).filter_abandoned);
}

TEST_CASE("weighted mode gives the mean that the chosen links weigh") {
  RadioScenario scenario = one_way_ring(radio::Method::filter);
  scenario.links.push_back({0, 2});
  scenario.links.push_back({0, 5});
  scenario.reading = [](std::size_t life, std::uint64_t) { return std::vector{life == 0 ? 7.0 : 0.0}; };
  scenario.terms.mode = Mode::weighted;
  const RadioRun run = run_checked(scenario);
  check_all_converged(run);
  CHECK(last_result(run.lives[0]).value.at(0) > 1.1);  // the true mean is 1
}

TEST_CASE("nodes choose good links, and a poor one only where nothing else connects them") {
  RadioScenario scenario{.terms = {.tolerance = 1e-3}, .method = radio::Method::filter, .timeout = 300};
  scenario.set_nodes(8);
  for (std::uint32_t from = 0; from < 8; ++from) {
    for (std::uint32_t to = 0; to < 8; ++to) {
      if (from != to && from / 4 == to / 4) scenario.links.push_back({from, to, 0.95});
    }
  }
  scenario.links.insert(scenario.links.end(), {{0, 4, 0.95}, {1, 5, 0.1}, {7, 3, 0.25}});
  const RadioRun run = run_checked(scenario);
  check_all_converged(run);
  REQUIRE(run.choices.size() == 1);
  const auto& choices = run.choices.begin()->second;
  CHECK(choices.at(3).sources.back() == 7);
  CHECK(choices.at(4).sources.size() == 4);
  CHECK(choices.at(5).sources.size() == 3);
}

TEST_CASE("where all hear all, each takes max_sources, and nobody is left out") {
  RadioScenario scenario{.method = radio::Method::filter, .max_sources = 6};
  scenario.set_nodes(30);
  for (std::uint32_t stride = 1; stride < 30; ++stride) scenario.add_ring({stride});
  const RadioRun run = run_checked(scenario);
  check_all_converged(run);
  for (const auto& [node, choice] : run.choices.begin()->second) CHECK(choice.sources.size() <= 7);
}

TEST_CASE("a network longer than max_hops fails with that reason") {
  RadioScenario scenario{.method = radio::Method::filter, .max_hops = 5};
  scenario.set_nodes(7);
  scenario.add_ring({1});
  for (const Biography& life : run_checked(scenario).lives) {
    CHECK(last_result(life).reason == "some nodes are more than max_hops (5) apart");
  }
  scenario.max_hops = 6;
  check_all_converged(run_checked(scenario));
}

TEST_CASE("a filter that runs out of rounds, stalls or overflows says so on every node") {
  RadioScenario scenario = one_way_ring(radio::Method::filter);
  scenario.terms.tolerance = 1e-12;
  const std::uint64_t rounds = last_result(run_checked(scenario).lives[0]).rounds;
  // Sound nodes do not stall or overflow here, so the test raises their alarm for them in the later rounds.
  std::vector<std::uint8_t> intervals;
  const auto raise = [&](double alarm) {
    return [&, alarm](Slot, std::uint32_t, radio::Datagram& datagram) {
      starling_air_Shares& shares = datagram.shares;
      if (radio::body_of(datagram) != radio::Body::shares || shares.intervals.size == 0 ||
          shares.round < rounds * 3 / 4)
        return true;
      intervals.assign(shares.intervals.data, shares.intervals.data + shares.intervals.size);
      intervals.back() = static_cast<std::uint8_t>(-alarm);
      shares.intervals.data = intervals.data();
      return true;
    };
  };
  std::string_view reason;
  SUBCASE("out_of_rounds") {
    scenario.terms.max_rounds = 5;
    reason = "after max_rounds (5)";
  }
  SUBCASE("stalled") {
    scenario.meddle = raise(averaging::alarm::unbounded);
    reason = "the bound stopped shrinking";
  }
  SUBCASE("overflowed") {
    scenario.meddle = raise(averaging::alarm::diverged);
    reason = "overflowed";
  }
  for (const Biography& life : run_checked(scenario).lives) CHECK(contains(last_result(life).reason, reason));
}
