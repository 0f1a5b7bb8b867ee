// The ways in which a protocol like this one gives a wrong value, or none. The release check `radio-traps`
// breaks the protocol in each of them, and requires that a test here notices.
#include "tests/radio/scenarios.hpp"

using namespace starling;
using namespace starling::test;

TEST_CASE("trap: a recording of the last run offers old readings for epoch 0") {
  for (const radio::Method method : kBothMethods) {
    RadioScenario scenario = one_way_ring(method);
    scenario.recording = run_checked(scenario).first_datagrams;
    scenario.seed = 1;  // other boot ids and readings
    scenario.replay = {0, 1000};
    for (const Biography& life : run_checked(scenario).lives) CHECK(last_result(life).has_bound());
  }
}

TEST_CASE("trap: one node survives a restart of the fleet, with old readings and an old result") {
  for (const radio::Method method : kBothMethods) {
    for (Slot slot = 3; slot < 300; slot += slot / 2) {
      CAPTURE(slot);
      RadioScenario scenario = one_way_ring(method);
      for (std::uint32_t node = 1; node < 7; ++node) {
        scenario.lives[node].running.end = slot;
        scenario.lives.push_back({.node = node, .running = {slot + 5, kNever}});
      }
      const RadioRun run = run_checked(scenario);
      CHECK(last_result(run.lives[0]).status == Status::converged);
      CHECK(last_result(run.lives.back()) == last_result(run.lives[0]));
    }
  }
}

TEST_CASE("trap: a node offers 20, reboots, and offers 25 for the same epoch") {
  for (const radio::Method method : kBothMethods) {
    for (std::uint64_t seed = 0; seed < 4; ++seed) {  // the new boot's tag may be above the old one, or below
      RadioScenario scenario = one_way_ring(method, 5);
      scenario.seed = seed;
      scenario.lives[4].without_readings = {0, 400};  // keeps the epoch open
      scenario.lives[0].running.end = 200;
      scenario.lives.push_back({.node = 0, .running = {201, kNever}});
      scenario.reading = [](std::size_t life, std::uint64_t) {
        return std::vector{life == 0 ? 20.0 : life == 5 ? 25.0 : 0.0};
      };
      const RadioRun run = run_checked(scenario);
      for (std::size_t life = 1; life < 6; ++life) {
        REQUIRE(run.lives[life].results.at(0).status == Status::converged);
        CHECK(std::abs(run.lives[life].results[0].value[0] - 5) < 1e-6);
      }
    }
  }
}

TEST_CASE("trap: a source lists a listener that has rebooted, at any moment of the survey or the rounds") {
  for (Slot slot = 90; slot < 290; slot += 8) {
    CAPTURE(slot);
    RadioScenario scenario = one_way_ring(radio::Method::filter);
    scenario.seed = slot;
    scenario.lives[3].running.end = slot;
    scenario.lives.push_back({.node = 3, .running = {slot + 1, kNever}});
    const RadioRun run = run_checked(scenario);
    for (const Result& result : run.lives[0].results) CHECK(result.status == Status::converged);
  }
}

TEST_CASE("trap: a listener takes shares from a source that its claim has not reached") {
  RadioScenario scenario = one_way_ring(radio::Method::filter);
  scenario.timeout = 1000;
  scenario.meddle = [](Slot slot, std::uint32_t to, radio::Datagram& datagram) {
    const bool has_claims =
        radio::body_of(datagram) == radio::Body::survey && datagram.survey.claims.size > 0;
    if (has_claims && to == 2 && slot < 600) datagram.survey.claims.size = 0;
    return true;
  };
  const RadioRun run = run_checked(scenario);
  check_all_converged(run);
  CHECK(run.lives[0].result_slots.at(0) > 600);
}

TEST_CASE("trap: a node finishes, and moves on or leaves, while one that hears only it still lacks data") {
  for (const radio::Method method : kBothMethods) {
    for (const std::uint64_t epochs : {1, 2}) {
      RadioScenario scenario = one_way_ring(method, 5);
      scenario.terms.nodes = 6;
      scenario.lives.push_back({.node = 5});
      scenario.links.insert(scenario.links.end(), {{0, 5}, {5, 0}, {5, 1}, {5, 2}, {5, 3}, {5, 4}});
      scenario.epochs = epochs;
      const std::uint64_t rounds = run_checked(scenario).lives[0].results.at(0).rounds;
      // Node 5 gets no readings of epoch 0, or not its last round, and then nothing at all for a while.
      std::optional<Slot> finished;
      scenario.meddle = [&](Slot slot, std::uint32_t to, radio::Datagram& datagram) {
        if (to != 5) return true;
        if (radio::stage_of(datagram).epoch > 0 && !finished) finished = slot;
        if (finished) return slot > *finished + scenario.timeout / 2;
        if (radio::body_of(datagram) != radio::Body::shares)
          return radio::body_of(datagram) != radio::Body::readings;
        constexpr std::size_t kBytesOfRound = 10;
        std::size_t& size = datagram.shares.shares.size;
        size = std::min(size, (rounds - 1 - datagram.shares.round) * kBytesOfRound);
        return size > 0;
      };
      const RadioRun run = run_checked(scenario);
      check_all_converged(run);
      CHECK(run.lives[5].result_slots.at(0) > run.lives[0].result_slots.at(0) + scenario.timeout / 3);
    }
  }
}

TEST_CASE("trap: the only way to a node that lacks the result leads through one that has just rebooted") {
  for (Slot slot = 20; slot < 50; ++slot) {
    CAPTURE(slot);
    RadioScenario scenario{.seed = slot};
    scenario.set_nodes(5);
    scenario.add_ring({1}, 0.9);
    scenario.lives[1].running.end = slot;
    scenario.lives.push_back({.node = 1, .running = {slot + 10, kNever}});
    const RadioRun run = run_checked(scenario);
    for (const Result& result : run.lives[2].results) CHECK(result.status == Status::converged);
  }
}
