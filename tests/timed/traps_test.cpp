// traps.txt breaks the protocol at each of these.
#include "tests/timed/scenarios.hpp"

using namespace starling;
using namespace starling::test;
using namespace std::chrono_literals;

namespace {

/// Four nodes that all hear each other, switched on at time 0.
TimedScenario four_together(std::uint64_t seed) {
  TimedScenario scenario(4, clique_links(4), seed);
  scenario.record = true;
  return scenario;
}

/// Plays all of a fleet an earlier run, whose clock is 10 periods older and whose windows open `ahead` of
/// its.
void play_earlier_run(TimedFleet& fleet, double periods, Time ahead) {
  TimedFleet earlier(four_together(99));
  earlier.run_to(periods + 10);
  for (NodeId node = 0; node < 4; ++node) fleet.play(earlier.recording(), node, -600s - ahead);
}

}  // namespace

TEST_CASE("trap: a recording of an earlier run is never trusted, even by doubters that hear each other") {
  for (const Time ahead : {0s, 20s}) {
    TimedFleet fleet(four_together(1));
    play_earlier_run(fleet, 20, ahead);
    fleet.run_to(20);
    CHECK(fleet.breach() == "");
    CHECK(fleet.node(0).health().counters.unanswered > 0);
    CHECK(fleet.outcomes(0).back().result.epoch == 19);
    CHECK(fleet.complete(boards_in(0, 4), 10) == 1);
  }
}

TEST_CASE("trap: a clock that never answers is tried less and less often") {
  TimedFleet fleet(four_together(1));
  play_earlier_run(fleet, 160, 20s);
  CHECK(radio_on_while_running(fleet, boards_in(0, 4), 60, 160) < 1.2 * kUsualRadioOn);
  CHECK(fleet.node(0).health().counters.unanswered > 5);
}

TEST_CASE("trap: on one-way links, the nodes that must carry a challenge are told when to wake") {
  TimedFleet fleet(halves(6, one_way_ring(6), {0, 6}, {9, 3}, 15, 1));
  fleet.run_to(45);
  CHECK(fleet.breach() == "");
  CHECK(fleet.outcomes(0)[10].result.clock != fleet.outcomes(6)[8].result.clock);
  CHECK(fleet.complete(boards_in(0, 12), 42) == 1);
}

TEST_CASE("trap: a crystal that is 1% fast neither drags the fleet nor leaves it") {
  TimedScenario scenario(4, clique_links(4));
  scenario.boards[3].life = {.node = 3, .running = {scenario.periods(4.5), air::kForever}, .drift = 0.01};
  TimedFleet fleet(scenario);
  fleet.run_to(40);
  CHECK(fleet.breach() == "");
  CHECK(fleet.complete(boards_in(0, 4), 8) == 1);
  const std::vector<Outcome>& outcomes = fleet.outcomes(0);
  CHECK(abs(outcomes.back().time - outcomes[2].time - std::ssize(outcomes) * 60s + 3 * 60s) < 150ms);
}

TEST_CASE("trap: a node that reboots within a window offers no second reading in it") {
  TimedScenario scenario = four_together(1);
  scenario.boards[3].life.running = {0s, 300s + 200ms, 300s + 201ms};
  TimedFleet fleet(scenario);
  fleet.run_to(5.5);
  CHECK(fleet.breach() == "");
  CHECK(fleet.outcomes(3).back().result.clock == fleet.outcomes(0).back().result.clock);
  CHECK(fleet.outcomes(3).back().result.epoch == 5);
  CHECK(fleet.complete(boards_in(0, 4), 4.5) == 1);
}

TEST_CASE("trap: two nodes with one index cancel everywhere, and are named") {
  TimedScenario scenario = usual(6, line_links(6));
  scenario.boards[5].index = 0;
  TimedFleet fleet(scenario);
  fleet.run_to(10);
  CHECK(fleet.breach() == "");
  for (std::size_t board = 0; board < 6; ++board) {
    CHECK(fleet.outcomes(board).back().twins == std::set{0U});
    CHECK(fleet.outcomes(board).back().members == std::set{1U, 2U, 3U, 4U});
  }
}

TEST_CASE("trap: when the table is full, all keep the same nodes and say so") {
  TimedScenario scenario = usual(9, grid_links(3, 3));
  scenario.settings.nodes = 4;
  TimedFleet fleet(scenario);
  fleet.run_to(10);
  CHECK(fleet.breach() == "");
  for (std::size_t board = 0; board < 9; ++board) {
    CHECK(fleet.outcomes(board).back().members == std::set{0U, 1U, 2U, 3U});
    CHECK(fleet.outcomes(board).back().result.full);
    CHECK(fleet.outcomes(board).back().result.agreed);
  }
}

TEST_CASE("trap: a period is never taken for an earlier one of the same clock") {
  TimedScenario scenario = four_together(1);
  SUBCASE("its recording comes much later") {
    TimedFleet fleet(scenario);
    fleet.run_to(6);
    for (const double periods : {1, 16, 256}) fleet.play(fleet.recording(), 0, scenario.periods(periods));
    fleet.run_to(263);
    CHECK(fleet.breach() == "");
    CHECK(fleet.complete(boards_in(0, 4), 3) == 1);
  }
  SUBCASE("its datagrams come a little late, and the windows adjoin") {
    scenario.settings.period = scenario.settings.window;
    scenario.options.repeats = 1;
    scenario.options.longest_delay = 300ms;
    TimedFleet fleet(scenario);
    fleet.run_to(20);
    CHECK(fleet.breach() == "");
    CHECK(fleet.complete(boards_in(0, 4), 5) == 1);
  }
}

TEST_CASE("trap: far nodes wait for a newcomer's reading, although they have all that they expect") {
  TimedScenario scenario(10, line_links(10));
  scenario.boards[9].life.running.start = scenario.periods(8.5);
  TimedFleet fleet(scenario);
  fleet.run_to(10.5);
  CHECK(fleet.breach() == "");
  CHECK(fleet.complete(boards_in(0, 10), 9.5) == 1);
}
