#include "tests/radio/lasting_faults.hpp"

#include <algorithm>

namespace starling::test {
namespace {

/// The last node lives for `life` slots in every `cycle`.
void restart_for_ever(RadioScenario& scenario, Slot life, Slot cycle, Slot end) {
  Life next = scenario.lives.back();
  scenario.lives.pop_back();
  for (Slot boot = 0; boot < scenario.duration; boot += cycle) {
    next.running = {boot, boot >= end ? kNever : boot + life};
    next.feed.phase = boot * kSlot;
    scenario.lives.push_back(next);
    if (boot >= end) return;
  }
}

}  // namespace

RadioScenario fleet_on_timers(radio::Method method, std::uint32_t nodes, Slot period, std::uint64_t seed) {
  RadioScenario scenario{.terms = {.tolerance = 1e-2}, .method = method, .duration = kHour, .seed = seed};
  scenario.set_nodes(nodes);
  Random random(seed);
  for (Life& life : scenario.lives)
    life.feed = {period * kSlot, static_cast<Slot>(random.below(period)) * kSlot};
  scenario.add_ring({1, 2}, 0.9);
  for (std::uint32_t from = 0; from < nodes; ++from) {
    const auto strides = random.below(nodes - 4);  // two further listeners, drawn at random
    for (const auto stride : {3 + strides, 3 + (strides + 1 + random.below(nodes - 4)) % (nodes - 3)}) {
      scenario.links.push_back({from, static_cast<std::uint32_t>((from + stride) % nodes), 0.9});
    }
  }
  return scenario;
}

RadioScenario with_fault(RadioScenario scenario, Fault fault, Slot end) {
  const std::uint32_t bad = scenario.terms.nodes - 1;
  const auto is_its = [&](const RadioLink& link) { return link.from == bad || link.to == bad; };
  const auto cut = [&](auto is_cut, Period down) {
    for (RadioLink& link : scenario.links) link.down = is_cut(link) ? down : link.down;
  };
  switch (fault) {
    case Fault::poor_links:
      std::erase_if(scenario.links, is_its);
      scenario.links.insert(scenario.links.end(),
                            {{bad, 0, 0.05}, {bad, 1, 0.05}, {0, bad, 0.05}, {2, bad, 0.05}});
      break;
    case Fault::reboots:
      restart_for_ever(scenario, kMinute - kSecond, kMinute, end);
      break;
    case Fault::crashes:
      restart_for_ever(scenario, 3, 5 * kSecond, end);
      break;
    case Fault::deaf:
      scenario.lives.back().deaf = {5 * kMinute, kNever};
      break;
    case Fault::mute:
      cut([&](const RadioLink& link) { return link.from == bad; }, {5 * kMinute, kNever});
      break;
    case Fault::hard_of_hearing:
      scenario.meddle = [bad, random = Random(scenario.seed)](Slot slot, std::uint32_t to, auto&) mutable {
        return to != bad || slot < 5 * kMinute || random.uniform() < 0.02;
      };
      break;
    case Fault::faint:
      std::erase_if(scenario.links, [&](const RadioLink& link) { return link.from == bad; });
      scenario.links.insert(scenario.links.end(), {{bad, 0, 0.05}, {bad, 1, 0.05}});
      break;
    case Fault::twin:
      scenario.lives.push_back(scenario.lives.back());
      break;
    case Fault::out_of_range:
      cut(is_its, {0, 10 * kMinute});
      scenario.lives.back().startup_wait = 15 * kMinute;
      break;
    case Fault::away:
      cut(is_its, {5 * kMinute, 40 * kMinute});
      break;
  }
  return scenario;
}

RadioScenario without_last_node(RadioScenario scenario) {
  scenario.lives.pop_back();
  return scenario;
}

std::pair<RadioScenario, Fault> make_lasting_schedule(std::uint64_t seed) {
  Random random(seed, 1);
  const auto method = random.below(2) == 0 ? radio::Method::gather : radio::Method::filter;
  const auto nodes = static_cast<std::uint32_t>(5 + random.below(12));
  const Slot period = std::array{5 * kSecond, 10 * kSecond, kMinute}[random.below(3)];
  RadioScenario scenario = fleet_on_timers(method, nodes, period, seed);
  scenario.burst = random.below(2) == 0 ? 1 : 3;
  scenario.delays = random.below(2) == 0 ? 0 : 0.05;
  scenario.longest_delay = 30;
  for (Life& life : scenario.lives) life.pace = 0.98 + 0.04 * random.uniform();
  return {scenario, static_cast<Fault>(seed % kFaultNames.size())};
}

Service judge_service(const RadioScenario& scenario, const RadioRun& run) {
  std::vector<Slot> ages;
  Service service{.violation = find_violation(scenario, run, &ages), .values = run.slots};
  for (std::uint32_t life = 0; life + 1 < scenario.terms.nodes; ++life) {
    const auto values = std::ranges::count_if(run.lives[life].results, &Result::has_bound);
    service.values = std::min<std::size_t>(service.values, values);
  }
  if (ages.empty()) return service;
  std::ranges::sort(ages);
  service.oldest = ages.back();
  service.usual_age = ages[ages.size() / 2];
  return service;
}

}  // namespace starling::test
