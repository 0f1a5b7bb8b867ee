#include "tests/timed/schedule.hpp"

#include <cmath>

#include "tests/timed/fleet.hpp"

namespace starling::test {
namespace {

constexpr int kSchedulePeriods = 16;

class Dice {
 public:
  explicit Dice(std::uint64_t seed) : random_(seed, 3) {}

  bool chance(double probability) { return random_.uniform() < probability; }
  double between(double least, double most) { return least + (most - least) * random_.uniform(); }
  std::uint32_t below(std::size_t count) { return static_cast<std::uint32_t>(random_.below(count)); }
  template <class T>
  T one_of(std::initializer_list<T> choices) {
    return choices.begin()[below(choices.size())];
  }

 private:
  Random random_;
};

std::vector<Link> draw_links(std::size_t nodes, Dice& dice) {
  if (dice.chance(0.25)) return line_links(nodes);
  std::vector<Link> links = one_way_ring(nodes);
  const double extra = dice.one_of({0.0, 0.2, 0.6});
  for (const Link link : clique_links(nodes)) {
    if (dice.chance(extra)) links.push_back(link);
  }
  return links;
}

void draw_settings(TimedScenario& scenario, Dice& dice) {
  timed::Settings& settings = scenario.settings;
  settings.slot = dice.one_of<timed::Micros>({10'000, 40'003});
  settings.window = settings.slot * (6 + dice.below(8));
  settings.period = settings.window * dice.one_of({1, 1, 2, 5, 30});
  settings.tolerance = dice.one_of({0.01, 0.3, 1e-6});
  settings.datagram = dice.one_of({51U, 96U, 96U});
  settings.length = settings.datagram == 51 ? 1 : dice.one_of({1U, 1U, 3U});
  settings.nodes = 8;
  settings.min_readings = dice.one_of({1U, 2U});
  scenario.gaps = dice.one_of({0.0, 0.3});
  scenario.scale = settings.tolerance * dice.one_of({2.0, 1e3, 0.99 * timed::kMaxQuanta});
  scenario.options.medium.loss = dice.one_of({0.0, 0.1, 0.5});
  scenario.options.medium.burst = dice.one_of({1.0, 4.0});
  scenario.options.delays = dice.one_of({0.0, 0.0, 0.3});
  scenario.options.repeats = dice.one_of({0.0, 0.0, 0.1});
  scenario.options.longest_delay = scenario.periods(dice.one_of({0.02, 0.3, 3.0}));
}

void add_fault(TimedScenario& scenario, Dice& dice) {
  const NodeId node = dice.below(scenario.links.possible.size()),
               other = dice.below(scenario.links.possible.size());
  Board& board = scenario.boards[node];
  const Time start = scenario.periods(dice.between(1, kSchedulePeriods - 3));
  const Time end = start + scenario.periods(dice.between(0.01, 8));
  switch (dice.below(10)) {
    case 0:
      board.life.running = {start, air::kForever};
      break;
    case 1:
      board.life.running = {Time{}, start};
      break;
    case 2: {
      const Time life = scenario.periods(dice.between(0.3, 5));
      board.life.running = {Time{}, life, life + Time(1 + dice.below(scenario.settings.slot))};
      break;
    }
    case 3:
      board.life.stalled = {start, end};
      break;
    case 4:
      board.life.drift = dice.one_of({0.01, -0.01, 0.0005});
      break;
    case 5:
      scenario.options.cuts.push_back({.to = node, .span = {start, end}});
      break;
    case 6:
      scenario.options.cuts.push_back({node, dice.chance(0.5) ? other : air::Cut::kAnyNode, {start, end}});
      break;
    case 7:
      board.index = scenario.boards[other].index;
      break;
    case 8:
      board.table = 2 + dice.below(3);
      break;
    default:
      board.listen_only = true;
  }
}

}  // namespace

ScheduleVerdict run_timed_schedule(std::uint64_t seed) {
  Dice dice(seed);
  const std::size_t nodes = 2 + dice.below(6);
  TimedScenario scenario(nodes, draw_links(nodes, dice), seed);
  draw_settings(scenario, dice);
  scenario.scatter(scenario.periods(dice.one_of({0.0, 1.0, 4.0})));
  const std::uint32_t stride = dice.one_of({1U, 0x9e3779b1U});
  for (Board& board : scenario.boards) board.index = board.life.node * stride;
  for (std::uint32_t faults = dice.below(5); faults > 0; --faults) add_fault(scenario, dice);
  scenario.record = true;
  TimedFleet fleet(scenario);

  if (dice.chance(0.15)) {  // an earlier run, whose clock is older
    TimedScenario before = scenario;
    ++before.options.medium.seed;
    TimedFleet earlier(before);
    earlier.run_to(12);
    const Time shift = -scenario.periods(dice.chance(0.5) ? 3 : dice.between(1, 4));
    for (int copies = 0; copies < 2; ++copies) fleet.play(earlier.recording(), dice.below(nodes), shift);
  }
  fleet.run_to(kSchedulePeriods / 2.0);
  if (dice.chance(0.15))
    fleet.play(fleet.recording(), dice.below(nodes), scenario.periods(1 + dice.below(6)));
  fleet.run_to(kSchedulePeriods);

  ScheduleVerdict verdict{fleet.breach()};
  for (std::size_t board = 0; board < nodes; ++board) {
    verdict.results += fleet.outcomes(board).size();
    for (const Outcome& outcome : fleet.outcomes(board)) verdict.readings += outcome.result.readings;
    verdict.adoptions += fleet.node(board).health().counters.adoptions;
  }
  return verdict;
}

}  // namespace starling::test
