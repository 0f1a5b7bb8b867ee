#include "sim/engines/timed_network.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <bit>
#include <cmath>
#include <deque>
#include <utility>

#include "node/timed_host/period.hpp"
#include "sim/engines/calendar.hpp"
#include "sim/engines/machine.hpp"
#include "sim/engines/radio_network.hpp"
#include "sim/timed/station.hpp"

namespace starling {
namespace {

/// Whether the two would print the same.
bool tell_the_same(const Period& a, const Period& b) {
  const auto head = [](const timed::Result& of) {
    return std::tuple(of.clock, of.epoch, of.agreed, of.full);
  };
  const auto same = [](const Period::Peer& x, const Period::Peer& y) {
    const auto bits = [](double number) { return std::bit_cast<std::uint64_t>(number); };
    return x.index == y.index && x.part == y.part && std::ranges::equal(x.reading, y.reading, {}, bits, bits);
  };
  return head(a.head) == head(b.head) && std::ranges::equal(a.peers, b.peers, same);
}

/// What the nodes of a run share.
struct TimedProgress {
  const Scenario& scenario;
  const LogSink& log;
  NodeConfig bundle;
  Calendar calendar;
  Run run;
  std::deque<std::shared_ptr<const Period>> recent;

  /// Most nodes hold the same, so a long run keeps few periods.
  std::shared_ptr<const Period> share(Period period) {
    constexpr std::size_t kRecent = 4;
    for (const auto& known : recent) {
      if (tell_the_same(*known, period)) return known;
    }
    if (recent.size() == kRecent) recent.pop_back();
    return recent.emplace_front(std::make_shared<const Period>(std::move(period)));
  }
};

class MemoryBoard final : public air::TimedStation {
 public:
  MemoryBoard(TimedProgress& progress, NodeId index)
      : TimedStation(timed_settings(progress.bundle), index), progress_(progress) {}

  /// From result to result, so that the listening after a boot is left out.
  double radio_on() const { return running_.count() > 0 ? 1.0 * radio_on_ / running_ : 0; }

 private:
  void halt() override {
    progress_.run.crashed.push_back(node());
    last_usage_.reset();
  }

  std::span<const double> read_sensor() override {
    const std::vector<Readings>& epochs = progress_.scenario.epochs;
    const std::int64_t epoch =
        progress_.calendar.epoch_of(protocol().health().clock, protocol().epoch(), air().now());
    return epochs[std::clamp<std::int64_t>(epoch, 0, std::ssize(epochs) - 1)].values[node()];
  }

  void report(const timed::Result& closed) override {
    const air::Time opened = air().now() - air::Time(protocol().settings().window);
    const std::int64_t epoch = progress_.calendar.epoch_of(closed.clock, closed.epoch, opened);
    if (std::exchange(clock_, closed.clock) != closed.clock && progress_.log) {
      progress_.log(node(), std::chrono::round<std::chrono::milliseconds>(air().now()),
                    fmt::format("runs on clock {:08x}", closed.clock));
    }
    const std::optional<air::Usage> before = std::exchange(last_usage_, usage());
    if (epoch < 0 || epoch >= std::ssize(progress_.scenario.epochs)) return;
    if (before) {
      radio_on_ += usage().radio_on - before->radio_on;
      running_ += usage().running - before->running;
    }

    const auto period = progress_.share(Period(protocol(), closed, progress_.bundle));
    Result result = period->result(progress_.bundle);
    result.epoch = epoch;
    progress_.run.add_period(node(), std::move(result), period);
  }

  TimedProgress& progress_;
  std::uint32_t clock_ = 0;
  std::optional<air::Usage> last_usage_;
  air::Time radio_on_{}, running_{};
};

}  // namespace

Run run_timed(const Scenario& scenario, const Faults& faults, const LogSink& log,
              const Checkpoint& checkpoint, const ShowProgress& show) {
  const timed::Settings settings = timed_settings(scenario.radio_bundle());
  const std::size_t nodes = scenario.graph.size();
  require_memory(nodes * timed::Node::memory_needed(settings));
  const air::Time period(settings.period), slot(settings.slot), start = kColdStartPeriods * period;
  TimedProgress progress{scenario, log, scenario.radio_bundle(), Calendar(period, start)};
  Run& run = progress.run;
  run.results.resize(nodes);
  run.periods.resize(nodes);

  air::Options options = air_options(scenario, faults);
  for (air::Cut& cut : options.cuts) cut.span = {start + cut.span.start, start + cut.span.end};
  air::VirtualRadio radio(scenario.radio_links(), options);
  std::deque<MemoryBoard> boards;
  for (NodeId node = 0; node < nodes; ++node) {
    std::vector<air::Life> lives = lives_of(node, scenario, faults);
    for (air::Life& life : lives) {
      life.drift = scenario.drift_of(node);
      life.running = {start + life.running.start, start + life.running.end};
    }
    const auto join = scenario.joins.find(node);
    lives[0].running.start = join == scenario.joins.end()
                                 ? air::Time{}
                                 : start + slot * static_cast<std::int64_t>(std::min<std::uint64_t>(
                                                      join->second, air::kForever / slot));
    boards.emplace_back(progress, node);
    for (const air::Life& life : lives) radio.add(boards.back(), life);
  }

  while (!progress.calendar.is_past(std::ssize(scenario.epochs) - 1, radio.now())) {
    if (checkpoint) checkpoint();
    if (show)
      show("epochs", std::min<std::size_t>(progress.calendar.latest(), scenario.epochs.size()),
           scenario.epochs.size());
    radio.run_until(radio.now() + period);
  }
  for (const MemoryBoard& board : boards) {
    run.traffic.push_back({board.usage().datagrams, board.usage().bytes});
    run.messages += board.usage().datagrams;
    run.radio_on.push_back(board.radio_on());
  }
  std::ranges::sort(run.crashed);
  return std::move(run);
}

}  // namespace starling
