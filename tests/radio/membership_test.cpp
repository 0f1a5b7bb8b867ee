// Nodes that die, come late, wait for their readings, or do not belong.
#include "tests/radio/scenarios.hpp"

using namespace starling;
using namespace starling::test;

TEST_CASE("a dead node is named as missing, and costs one timeout, not one an epoch") {
  for (const radio::Method method : kBothMethods) {
    RadioScenario scenario = one_way_ring(method);
    scenario.timeout = 2000;
    scenario.epochs = 6;
    scenario.lives[2].running.end = run_checked(scenario).lives[2].result_slots.at(1);
    const RadioRun run = run_checked(scenario);
    const Biography& survivor = run.lives[5];
    CHECK(survivor.results.size() == 6);
    CHECK(last_result(survivor).status == Status::degraded);
    CHECK(last_result(survivor).missing == std::vector<std::uint32_t>{2});
    CHECK(has_logged(survivor, "node 2 is gone"));
    CHECK(survivor.result_slots.back() < 2 * scenario.timeout);
  }
}

TEST_CASE("a node that is stopped says so, and costs no timeout and no epoch") {
  for (const radio::Method method : kBothMethods) {
    RadioScenario scenario = one_way_ring(method);
    scenario.timeout = 2000;
    scenario.epochs = 4;
    scenario.lives[2].running.end = run_checked(scenario).lives[2].result_slots.at(1) + 2;
    scenario.lives[2].says_goodbye = true;
    const RadioRun run = run_checked(scenario);
    CHECK(last_result(run.lives[2]).reason == "the node was stopped");
    for (const Result& result : run.lives[3].results) CHECK(result.has_bound());
    CHECK(run.lives[3].result_slots.back() < scenario.timeout);
  }
}

TEST_CASE("a node that never starts is given startup_wait, and one that comes later joins") {
  for (const radio::Method method : kBothMethods) {
    RadioScenario scenario = one_way_ring(method);
    scenario.lives[4].running.start = 3 * scenario.startup_wait;
    const RadioRun run = run_checked(scenario);
    const Biography& early = run.lives[0];
    CHECK(early.result_slots.at(0) >= scenario.startup_wait);
    CHECK(early.results.at(0).missing == std::vector<std::uint32_t>{4});
    CHECK(has_logged(early, "node 4 has joined"));
    CHECK(last_result(early).status == Status::converged);
    CHECK(last_result(run.lives[4]) == last_result(early));
    for (const Result& result : run.lives[4].results) CHECK(result.status == Status::converged);
  }
}

TEST_CASE("a minority has no value, and says so in bounded time") {
  for (const radio::Method method : kBothMethods) {
    for (const Slot death : {1, 30}) {
      RadioScenario scenario{.method = method, .epochs = 1000};
      scenario.set_nodes(6);
      scenario.add_ring({1, 2, 3, 4, 5}, 0.9);
      for (const std::size_t life : {0, 1, 2}) scenario.lives[life].running.end = death;
      const Biography survivor = run_checked(scenario).lives[4];
      CHECK(contains(last_result(survivor).reason, "no majority of the 6 nodes"));
      for (std::size_t k = 0; k < survivor.results.size(); ++k) {
        CHECK(survivor.result_slots[k] - survivor.offers[k].slot < 6 * scenario.timeout);
      }
    }
  }
}

TEST_CASE("a node that only listens, or only talks, is left out, and the others go on") {
  for (const radio::Method method : kBothMethods) {
    RadioScenario scenario = one_way_ring(method);
    scenario.terms.nodes = 9;
    scenario.lives.insert(scenario.lives.end(), {{.node = 7}, {.node = 8}});
    scenario.links.insert(scenario.links.end(), {{0, 7}, {8, 1}});
    const RadioRun run = run_checked(scenario);
    for (std::size_t life = 0; life < 7; ++life) {
      CHECK(last_result(run.lives[life]).missing == std::vector<std::uint32_t>{7, 8});
    }
    CHECK(last_result(run.lives[7]).status == Status::failed);
    CHECK(last_result(run.lives[8]).status == Status::failed);
  }
}

TEST_CASE("a node that slept through some epochs fails those, and is back in the next") {
  for (const radio::Method method : kBothMethods) {
    RadioScenario scenario = one_way_ring(method);
    scenario.lives[3].asleep = {400, 1400};
    const Biography sleeper = run_checked(scenario).lives[3];
    for (std::size_t k = 0; k < sleeper.results.size(); ++k) CHECK(sleeper.results[k].epoch == k);
    CHECK(std::any_of(sleeper.results.begin(), sleeper.results.end(), [](const Result& result) {
      return result.reason == "the network finished this epoch without this node";
    }));
    CHECK(last_result(sleeper).status == Status::converged);
  }
}

TEST_CASE("a link that fades under a running filter is replaced") {
  RadioScenario scenario = one_way_ring(radio::Method::filter);
  scenario.epochs = 3;
  scenario.links[0].down = {run_checked(scenario).lives[0].result_slots.at(0) + 10, kNever};
  const RadioRun run = run_checked(scenario);
  check_all_converged(run);
  CHECK(run.choices.size() == 2);
}

TEST_CASE("a node that waits for its reading is named everywhere, and is waited for, quietly") {
  for (const radio::Method method : kBothMethods) {
    RadioScenario scenario = one_way_ring(method);
    scenario.timeout = 320;
    const Slot wait = 10 * scenario.timeout;
    scenario.lives[2].without_readings = {0, wait};
    const RadioRun run = run_checked(scenario);
    check_all_converged(run);
    for (std::size_t life = 0; life < 7; ++life) {
      const std::string name = life == 2 ? "this node" : "node 2";
      CHECK(run.lives[life].log == std::vector{name + " holds up epoch 0: it has not given its reading"});
      CHECK(run.lives[life].health.counters.sent < wait / 3);
    }
  }
}

TEST_CASE("a node with another bundle is named, once, and changes no result") {
  for (const radio::Method method : kBothMethods) {
    RadioScenario scenario = one_way_ring(method);
    scenario.lives[0].other_tolerance = 1e-3;
    const RadioRun run = run_checked(scenario);
    CHECK(std::count_if(run.lives[1].log.begin(), run.lives[1].log.end(), [](const std::string& line) {
            return contains(line, "node 0 has another bundle");
          }) == 1);
    CHECK(last_result(run.lives[1]).missing == std::vector<std::uint32_t>{0});
    CHECK(last_result(run.lives[0]).status == Status::failed);
  }
}

TEST_CASE("two running copies of one node are named as such, and nobody hangs") {
  for (const radio::Method method : kBothMethods) {
    RadioScenario scenario = one_way_ring(method);
    scenario.lives.push_back({.node = 3});
    scenario.epochs = 2;
    const RadioRun run = run_checked(scenario);
    for (const std::size_t life : {3, 4, 7}) CHECK(has_logged(run.lives[life], "two copies of node 3"));
  }
}

TEST_CASE("a node that reboots again and again cannot keep a roll call open for ever") {
  constexpr Slot kLife = 30, kLastBoot = 6000;
  for (const std::uint32_t absent : {1, 4}) {
    RadioScenario scenario;
    scenario.set_nodes(7);
    scenario.add_ring({1, 2, 3, 4, 5, 6});
    scenario.lives.resize(7 - absent);
    scenario.lives[1].running.end = kLife;
    for (Slot boot = kLife; boot <= kLastBoot; boot += kLife)
      scenario.lives.push_back({.node = 1, .running = {boot + 1, boot < kLastBoot ? boot + kLife : kNever}});
    const Biography steady = run_checked(scenario).lives[0];
    CHECK(steady.result_slots.at(0) < 10 * scenario.timeout);
    CHECK(steady.results.at(0).status == (absent == 1 ? Status::degraded : Status::failed));
  }
}

TEST_CASE("nodes that only talk do not crowd out the others' readings") {
  constexpr std::uint32_t kHealthy = 14, kDeaf = 13;
  RadioScenario scenario{.timeout = radio::kMinTimeout, .epochs = 3, .in_step = true};
  scenario.set_nodes(kHealthy + kDeaf);
  for (std::uint32_t to = 0; to < kHealthy; ++to) {
    for (std::uint32_t from = 0; from < kHealthy + kDeaf; ++from) {
      if (from != to) scenario.links.push_back({from, to});
    }
  }
  const RadioRun run = run_checked(scenario);
  for (std::uint32_t life = 0; life < kHealthy; ++life) {
    CHECK(run.lives[life].results.size() >= 3);
    for (const Result& result : run.lives[life].results) CHECK(result.readings == kHealthy);
  }
}

TEST_CASE("an epoch fails as unsettled while a node that cannot be spared keeps rebooting") {
  constexpr Slot kLife = 60;
  RadioScenario scenario{.method = radio::Method::filter, .duration = 2000};
  scenario.set_nodes(2);
  scenario.add_ring({1});
  for (Slot boot = kLife; boot < scenario.duration; boot += kLife) {
    scenario.lives.back().running.end = boot - 1;
    scenario.lives.push_back({.node = 1, .running = {boot, kNever}});
  }
  const Biography steady = run_checked(scenario).lives[0];
  CHECK(contains(steady.results.at(0).reason, "nodes came and went too often"));
  CHECK(steady.result_slots.at(0) < 12 * scenario.timeout);
}

TEST_CASE("a leaving node waits one patience in all, however slowly the others are heard to finish") {
  RadioScenario scenario;
  scenario.set_nodes(6);
  scenario.add_ring({1, 2, 3, 4, 5});
  for (Life& life : scenario.lives) life.pace = life.node == 0 ? 1 : 0.05;
  // Node 0 learns of one more finished node in every 25th slot.
  std::optional<Slot> first;
  scenario.meddle = [&](Slot slot, std::uint32_t to, radio::Datagram& datagram) {
    if (to != 0 || radio::stage_of(datagram).epoch == 0) return true;
    first = first.value_or(slot);
    return radio::body_of(datagram) == radio::Body::outcome && slot >= *first + 25 * datagram.sender;
  };
  const Biography life = run_checked(scenario).lives[0];
  CHECK(life.left <= life.result_slots.at(0) + scenario.timeout + 1);
}
