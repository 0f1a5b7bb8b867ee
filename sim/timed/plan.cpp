#include "sim/timed/plan.hpp"

#include <algorithm>
#include <cmath>
#include <deque>
#include <starling/error.hpp>

#include "sim/timed/station.hpp"

namespace starling {
namespace {

using timed::Micros;

// These three are fitted to ns-3's IEEE 802.15.4 (bench/ns3). A slot lasts as long as kSlotFrames full frames
// for each node that a listener can hear at all. Collisions then cost as much as a loss of kCollisions, and
// the waits for a clear channel, with the lag that they give the clocks, cost kSpareSlots.
constexpr double kSlotFrames = 0.8, kCollisions = 0.45;
constexpr Micros kSpareSlots = 8;
/// Results that a trial should judge, within these numbers of periods. It passes if no more than
/// kIncompleteShare of them lack a node.
constexpr std::size_t kTrialResults = 6000, kLeastPeriods = 4, kMostPeriods = 600;
constexpr double kIncompleteShare = 0.002;
constexpr std::size_t kMostWarmUpPeriods = 12;
/// A period holds at least this many slots, even if they are then too short for the air.
constexpr Micros kLeastSlots = 8;
/// Readings in a trial are spread over this much, as the temperatures in a building are.
constexpr double kReadingSpread = 10;

/// A longer frame than IEEE 802.15.4's is taken to be a Wi-Fi broadcast at 6 Mbit/s.
double frame_micros(const timed::Settings& settings) {
  const double bytes = std::min<double>(settings.datagram, 30 + settings.nodes * (1 + 2.0 * settings.length));
  return settings.datagram <= 127 ? 32 * (37 + bytes) : 250 + 8 * (100 + bytes) / 6;
}

Micros slot_for(const timed::Settings& settings, const Graph& graph) {
  const double crowd = 1 + static_cast<double>(graph.link_count()) / static_cast<double>(graph.size());
  const auto millis = static_cast<Micros>(std::ceil(kSlotFrames * crowd * frame_micros(settings) / 1000));
  const Micros room = (settings.window > 0 ? settings.window : settings.period) / kLeastSlots;
  return std::max<Micros>(std::min(std::max<Micros>(millis, 10) * 1000, room), 500);
}

LinkModel typical_links(std::uint32_t nodes) {
  if (nodes < 2) return {Graph(1, {})};
  // The nodes stand on a jittered grid, so that none is cut off.
  const auto columns = static_cast<std::uint32_t>(std::ceil(std::sqrt(nodes)));
  FieldModel field{.range = 2, .shadowing = 0.15, .power_spread = 0.1, .edge = 0.1};
  Random random(1);
  for (std::uint32_t node = 0; node < nodes; ++node) {
    const std::uint32_t row = node / columns;
    field.positions.push_back({node % columns + 0.7 * random.uniform(), row + 0.7 * random.uniform()});
  }
  const Graph graph = draw_for_radio(field_network(field), 1).graph;
  return {graph, {graph.deliveries().begin(), graph.deliveries().end()}};
}

struct Tally {
  std::size_t nodes = 0, results = 0, incomplete = 0;
};

class TrialBoard final : public air::TimedStation {
 public:
  TrialBoard(const timed::Settings& settings, std::uint32_t index, Tally& tally)
      : TimedStation(settings, index), tally_(tally), reading_(settings.length) {}

  using TimedStation::protocol;

 private:
  std::span<const double> read_sensor() override {
    const double spread = std::min(kReadingSpread, protocol().settings().tolerance * timed::kMaxQuanta);
    for (double& number : reading_) number = spread * air().random().uniform();
    return reading_;
  }
  void report(const timed::Result& result) override {
    ++tally_.results;
    tally_.incomplete += result.readings < tally_.nodes ? 1 : 0;
  }

  Tally& tally_;
  std::vector<double> reading_;
};

/// With `hasty` it stops as soon as it cannot pass.
TimedPlan run_trial(const timed::Settings& wanted, const LinkModel& links, bool hasty,
                    const std::function<void()>& checkpoint) {
  Tally tally{links.possible.size()};
  timed::Settings settings = wanted;
  settings.nodes = static_cast<std::uint32_t>(tally.nodes);
  settings.min_readings = 1;
  settings.listen_only = false;
  if (settings.problem() != nullptr) throw InputError(settings.problem());
  air::VirtualRadio radio(links, {.medium = {.loss = kCollisions}});
  std::deque<TrialBoard> boards;
  for (NodeId node = 0; node < tally.nodes; ++node) {
    const double drift = 1e-6 * settings.drift_ppm * (2 * radio.random().uniform() - 1);
    radio.add(boards.emplace_back(settings, node, tally), {.node = node, .drift = drift});
  }
  const air::Time period(settings.period);
  const auto run_period = [&] {
    if (checkpoint) checkpoint();
    radio.run_until(radio.now() + period);
  };
  const auto is_apart = [&](const TrialBoard& board) {
    return board.protocol().health().clock != boards[0].protocol().health().clock;
  };
  radio.run_until(period + (period + air::Time(settings.window)) / 2);
  const std::size_t periods = std::clamp(kTrialResults / tally.nodes, kLeastPeriods, kMostPeriods);
  for (std::size_t left = std::min(periods, kMostWarmUpPeriods);
       left > 0 && std::ranges::any_of(boards, is_apart); --left)
    run_period();
  run_period();

  tally = {tally.nodes};
  std::vector<air::Usage> before;
  before.reserve(boards.size());
  for (const TrialBoard& board : boards) before.push_back(board.usage());
  const double allowed = kIncompleteShare * static_cast<double>(periods * tally.nodes);
  for (std::size_t left = periods; left > 0 && !(hasty && static_cast<double>(tally.incomplete) > allowed);
       --left)
    run_period();

  TimedPlan plan{wanted};
  for (std::size_t node = 0; node < tally.nodes; ++node) {
    const air::Usage after = boards[node].usage();
    plan.radio_on = std::max(plan.radio_on, 1.0 * (after.radio_on - before[node].radio_on) /
                                                (after.running - before[node].running));
  }
  plan.battery_days = Battery().days(plan.radio_on);
  plan.complete = 1 - static_cast<double>(tally.incomplete) / static_cast<double>(tally.results);
  return plan;
}

}  // namespace

TimedPlan plan_timed(timed::Settings settings, const LinkModel* links,
                     const std::function<void()>& checkpoint) {
  timed::Settings widest = settings;
  if (widest.window == 0) widest.window = settings.period;
  if (widest.slot == 0) widest.slot = 500;
  if (widest.problem() != nullptr) throw InputError(widest.problem());
  const LinkModel network = links != nullptr ? *links : typical_links(settings.nodes);
  if (settings.slot == 0) settings.slot = slot_for(settings, network.possible);
  if (settings.window != 0) return run_trial(settings, network, /*hasty=*/false, checkpoint);

  // No window is enough in which a node cannot even send each reading once. A number takes a byte at least.
  auto slots = static_cast<Micros>(4 + network.possible.size() * settings.length / (settings.datagram / 3));
  slots = std::max(slots, 4 * settings.drift() / settings.slot + 1);
  // A sleep of less than a tenth of the period is not worth the slots that it takes away.
  const auto sleeps = [&] { return (slots + kSpareSlots) * settings.slot <= settings.period / 10 * 9; };
  while (sleeps()) {
    settings.window = slots * settings.slot;
    const double complete = run_trial(settings, network, /*hasty=*/true, checkpoint).complete;
    if (complete >= 1 - kIncompleteShare) break;
    slots += 1 + slots / (complete > 0 ? 10 : 4);
  }
  settings.window = sleeps() ? (slots + kSpareSlots) * settings.slot : settings.period;
  return run_trial(settings, network, /*hasty=*/false, checkpoint);
}

}  // namespace starling
