// Fleets that run for an hour on timers, with one bad node.
#include <fmt/core.h>

#include "tests/radio/lasting_faults.hpp"
#include "tests/radio/scenarios.hpp"

using namespace starling;
using namespace starling::test;

namespace {

void check_one_bad_node(std::uint32_t nodes) {
  for (const radio::Method method : kBothMethods) {
    const RadioScenario fleet = fleet_on_timers(method, nodes, 10 * kSecond, 1);
    const RadioScenario smaller = without_last_node(fleet);
    const std::size_t usual = judge_service(smaller, run_fleet(smaller)).values;
    REQUIRE(usual > 300);
    for (const Fault fault : {Fault::poor_links, Fault::reboots, Fault::crashes, Fault::deaf}) {
      const RadioScenario scenario = with_fault(fleet, fault);
      const RadioRun run = run_fleet(scenario);
      const Service service = judge_service(scenario, run);
      fmt::print("{} nodes, {}, {}: {} values, and {} without that node\n", nodes,
                 method == radio::Method::gather ? "gather" : "filter",
                 kFaultNames.at(static_cast<std::size_t>(fault)), service.values, usual);
      CHECK(service.violation == "");
      CHECK(5 * service.values >= 4 * usual);
      CHECK(last_result(run.lives[3]).missing == std::vector{nodes - 1});
      CHECK(has_logged(run.lives[3],
                       fmt::format("node {} is {}", nodes - 1, fault == Fault::deaf ? "gone" : "barred")));
    }
  }
}

RadioScenario small_fleet(radio::Method method, Slot period = 10 * kSecond) {
  return fleet_on_timers(method, 7, period, 2);
}

/// The slot of the first result from `start` on that holds every node.
Slot first_whole_result(const Biography& life, Slot start) {
  for (std::size_t k = 0; k < life.results.size(); ++k) {
    if (life.result_slots[k] >= start && life.results[k].status == Status::converged)
      return life.result_slots[k];
  }
  return kNever;
}

}  // namespace

TEST_CASE("one bad node in 20 leaves the others four fifths of their values") {
  check_one_bad_node(20);
}

// The release check `radio-schedules` runs it.
TEST_CASE("one bad node in 100 leaves the others four fifths of their values" * doctest::skip()) {
  check_one_bad_node(100);
}

TEST_CASE("a barred node says so, and comes back once it has been steady") {
  for (const radio::Method method : kBothMethods) {
    for (const Fault fault : {Fault::reboots, Fault::crashes}) {
      RadioScenario scenario = small_fleet(method);
      scenario.duration = 15 * kMinute;
      scenario = with_fault(scenario, fault, 10 * kMinute);
      const RadioRun run = run_checked(scenario);
      const Slot back = first_whole_result(run.lives[0], 5 * kMinute);
      CHECK(back > 10 * kMinute + 4 * scenario.timeout);
      CHECK(back < 13 * kMinute);
      CHECK(has_logged(run.lives.back(), "this node is barred"));
      CHECK(run.lives.back().results.at(0).reason == "this node is barred until it has been steady");
      CHECK(last_result(run.lives.back()).status == Status::converged);
    }
  }
}

TEST_CASE("a rebooted node that has learnt nothing but its bar is not taken to knock") {
  RadioScenario scenario = small_fleet(radio::Method::gather);
  scenario.duration = 10 * kMinute;
  scenario = with_fault(scenario, Fault::reboots);
  scenario.meddle = [](Slot slot, std::uint32_t to, radio::Datagram& datagram) {
    constexpr std::size_t kBytesOfBar = 7;
    return to != 6 || slot < 4 * kMinute || radio::body_of(datagram) != radio::Body::roster ||
           datagram.roster.entries.size == kBytesOfBar;
  };
  CHECK(first_whole_result(run_checked(scenario).lives[0], 4 * kMinute) == kNever);
}

TEST_CASE("each bar of a twin is four times as long, and no result flips between the two") {
  const RadioScenario scenario = with_fault(small_fleet(radio::Method::gather), Fault::twin);
  std::vector<Slot> bars;
  const RadioRun run = run_fleet(scenario, [&](Slot slot, std::uint32_t node, const std::string& line) {
    if (node == 0 && contains(line, "node 6 is barred")) bars.push_back(slot);
  });
  REQUIRE(bars.size() == 4);
  CHECK(bars[1] - bars[0] >= 4 * scenario.timeout);
  CHECK(bars[2] - bars[1] >= 16 * scenario.timeout);
  CHECK(bars[3] - bars[2] >= 64 * scenario.timeout);
  CHECK(std::ranges::count(run.lives[0].results, Status::degraded, &Result::status) > 345);
}

TEST_CASE("a node that reboots now and then is never barred") {
  RadioScenario scenario = small_fleet(radio::Method::gather);
  scenario.duration = 2 * kHour;
  for (Slot boot = 15 * kMinute; boot < scenario.duration; boot += 15 * kMinute) {
    scenario.lives.back().running.end = boot - kSecond;
    scenario.lives.push_back({.node = 6, .running = {boot, kNever}, .feed = scenario.lives[6].feed});
  }
  CHECK(!has_logged(run_checked(scenario).lives[0], "barred"));
}

TEST_CASE("a bar is lifted at once when the majority needs that node") {
  RadioScenario scenario = small_fleet(radio::Method::gather);
  scenario.duration = 8 * kMinute;
  scenario.links.clear();
  scenario.add_ring({1, 2, 3, 4, 5, 6});
  for (const std::size_t life : {0, 1, 2}) scenario.lives[life].running.end = 5 * kMinute;
  const Biography survivor = run_checked(with_fault(scenario, Fault::crashes, 5 * kMinute)).lives[3];
  CHECK(has_logged(survivor, "node 6 is barred"));
  CHECK(std::ranges::all_of(survivor.results, &Result::has_bound));
  CHECK(last_result(survivor).missing == std::vector<std::uint32_t>{0, 1, 2});
}

TEST_CASE("a node whose knocks nobody answers, as among older releases, lifts its own bar in the end") {
  RadioScenario scenario = with_fault(small_fleet(radio::Method::gather), Fault::crashes, kMinute);
  scenario.meddle = [](Slot, std::uint32_t, radio::Datagram& datagram) {
    constexpr std::size_t kKnockBytes = 14;
    return radio::body_of(datagram) != radio::Body::roster || datagram.roster.entries.size != kKnockBytes;
  };
  const Slot back = first_whole_result(run_checked(scenario).lives[0], kMinute);
  CHECK(back > 64 * scenario.timeout);
  CHECK(back < 30 * kMinute);
}

TEST_CASE("a deaf node fails no epoch for the others, though their readings queue and are out of phase") {
  for (const radio::Method method : kBothMethods) {
    RadioScenario scenario = with_fault(small_fleet(method, kMinute), Fault::deaf);
    for (Life& life : scenario.lives) life.feed.queued = true;
    scenario.lives.back().feed.phase = {};
    const Biography healthy = run_checked(scenario).lives[0];
    CHECK(std::ranges::count_if(healthy.results, &Result::has_bound) >= 59);
    CHECK(std::ranges::all_of(healthy.results, &Result::has_bound));
  }
}

TEST_CASE("a node that boots out of range brings no old reading into an average") {
  for (const radio::Method method : kBothMethods) {
    for (const bool refreshes : {true, false}) {
      RadioScenario scenario = with_fault(small_fleet(method), Fault::out_of_range);
      scenario.duration = 14 * kMinute;
      if (!refreshes) scenario.lives.back().without_readings = {kMinute, 11 * kMinute};
      const RadioRun run = run_checked(scenario);
      CHECK(judge_service(scenario, run).oldest < 2 * kMinute);
      CHECK(run.lives.back().results.at(0).has_bound() == refreshes);
      CHECK(last_result(run.lives.back()).status == Status::converged);
    }
  }
}

TEST_CASE("between results half an hour apart, a node sends in few slots") {
  for (const radio::Method method : kBothMethods) {
    RadioScenario scenario = small_fleet(method, 30 * kMinute);
    for (Life& life : scenario.lives) life.feed.phase = {};
    const std::uint64_t in_one_hour = run_checked(scenario).lives[0].health.counters.sent;
    scenario.duration = 2 * kHour;
    const Biography life = run_checked(scenario).lives[0];
    const std::uint64_t for_each_result = (life.health.counters.sent - in_one_hour) / 2;
    fmt::print("{} datagrams for each result\n", for_each_result);
    CHECK(for_each_result < 200);
    CHECK(life.results.size() == 4);
    CHECK(life.log.empty());
  }
}
