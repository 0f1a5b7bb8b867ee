#include "sim/engines/radio_network.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <deque>
#include <utility>

#include "node/config/radio_settings.hpp"
#include "sim/engines/machine.hpp"
#include "sim/medium/session_station.hpp"

namespace starling {
namespace {

air::Time slot_of(const Scenario& scenario) {
  return std::chrono::round<air::Time>(scenario.radio->config.tick());
}

/// What the nodes of a run share.
struct Progress {
  const Scenario& scenario;
  const LogSink& log;
  std::size_t epoch = 0;
  Run run;
};

/// What a daemon is to its node.
class MemoryDaemon final : public air::SessionStation {
 public:
  MemoryDaemon(Progress& progress, const radio::Settings& settings)
      : SessionStation(settings, slot_of(progress.scenario)), progress_(progress) {}

  void start_epoch() { rejoining_ = false; }
  bool owes_result() const { return protocol && !rejoining_ && protocol->epoch() <= progress_.epoch; }

  /// At the end of each slot.
  void collect() {
    if (!protocol) return;
    empty_inbox();
    std::optional<Result> result = protocol->take_whole_result();
    const std::uint64_t epoch = result ? result->epoch : protocol->epoch();
    if (row_ && *row_ != epoch) progress_.run.carried[{node(), epoch}] = *row_;
    if (result) {
      note_sources(epoch);
      progress_.run.results[node()].push_back(std::move(*result));
      row_.reset();
    }
    if (!progress_.log) return;
    const auto name = [&](std::uint32_t other) { return progress_.scenario.graph.name(other); };
    for (const std::string& line : protocol->take_log(name))
      progress_.log(node(), std::chrono::round<std::chrono::milliseconds>(air().now()), line);
  }

  void fail_unfinished() {
    if (!owes_result()) return;
    const radio::Health health = protocol->health();
    progress_.run.results[node()].push_back(
        {.epoch = progress_.epoch,
         .reason = fmt::format(
             "no result within --max-slots {}; the node was at: {}, {} nodes present, round {}",
             progress_.scenario.radio->max_slots, to_string(health.phase), health.present, health.round)});
  }

 private:
  void boot() override {
    SessionStation::boot();
    rejoining_ = air().now() > air::Time{};
  }

  void halt() override {
    if (row_) note_sources(protocol->epoch());
    row_.reset();
    inbox_.clear();
    progress_.run.crashed.push_back(node());
    SessionStation::halt();
  }

  void hear(const air::SharedPacket& packet) override { inbox_.push_back(packet); }

  void take_turn() override {
    give_reading();
    protocol->tick();
    empty_inbox();
    speak();
  }

  void empty_inbox() {
    for (const air::SharedPacket& packet : inbox_) protocol->receive(datagram_in(*packet));
    inbox_.clear();
  }

  void give_reading() {
    if (!protocol->ready()) return;
    if (protocol->behind()) protocol->catch_up();
    if (protocol->epoch() > progress_.epoch || (rejoining_ && !protocol->awaited())) return;
    protocol->submit(progress_.scenario.epochs[row_.emplace(progress_.epoch)].values[node()]);
    rejoining_ = false;
  }

  void note_sources(std::uint64_t epoch) {
    if (!progress_.scenario.radio->uses_filter()) return;
    progress_.run.sources[{node(), epoch}].assign(protocol->sources().begin(), protocol->sources().end());
  }

  Progress& progress_;
  std::optional<std::size_t> row_;  ///< Of the reading that awaits its result.
  bool rejoining_ = false;          ///< It came late in this epoch, and has had no reading since.
  /// Datagrams wait here until the node's turn or the slot's end. The node cannot tell, and taking them in
  /// one go saves fetching its memory for each.
  std::vector<air::SharedPacket> inbox_;
};

}  // namespace

air::Options air_options(const Scenario& scenario, const Faults& faults) {
  air::Options options{.medium = scenario.radio->medium,
                       .slot = slot_of(scenario),
                       .delays = faults.delay.count() > 0 ? 1.0 : 0.0,
                       .repeats = faults.duplication,
                       .longest_delay = faults.delay};
  for (const auto& [from, to, span] : faults.partitions)
    options.cuts.push_back({from, to, {span.start, span.end}});
  return options;
}

std::vector<air::Life> lives_of(NodeId node, const Scenario& scenario, const Faults& faults) {
  std::vector<air::Life> lives{{.node = node}};
  const air::Time slot = slot_of(scenario);
  const auto kill = scenario.kills.find(node);
  if (kill == scenario.kills.end() || std::cmp_greater_equal(kill->second, air::kForever / slot))
    return lives;
  const air::Time death = lives[0].running.end = static_cast<std::int64_t>(kill->second) * slot;
  if (const auto restart = faults.restarts.find(node); restart != faults.restarts.end())
    lives.push_back({.node = node, .running = {death + restart->second, air::kForever}});
  return lives;
}

Run run_radio(const Scenario& scenario, const Faults& faults, const LogSink& log,
              const Checkpoint& checkpoint, const ShowProgress& show) {
  const RadioSettings settings(scenario.radio_bundle());
  require_memory(scenario.graph.size() * radio::Node::memory_needed(settings));
  Progress progress{scenario, log};
  Run& run = progress.run;
  run.results.resize(scenario.graph.size());
  air::VirtualRadio radio(scenario.radio_links(), air_options(scenario, faults));
  std::deque<MemoryDaemon> daemons;
  for (NodeId node = 0; node < scenario.graph.size(); ++node) {
    daemons.emplace_back(progress, settings);
    for (const air::Life& life : lives_of(node, scenario, faults)) radio.add(daemons.back(), life);
  }

  const auto is_open = [&] { return std::ranges::any_of(daemons, &MemoryDaemon::owes_result); };
  for (; progress.epoch < scenario.epochs.size(); ++progress.epoch) {
    std::uint64_t& slots = run.slots.emplace_back();
    std::ranges::for_each(daemons, &MemoryDaemon::start_epoch);
    do {
      if (checkpoint) checkpoint();
      if (show) show(fmt::format("averaging, slot {}", slots + 1), progress.epoch, scenario.epochs.size());
      radio.run_until(radio.now() + slot_of(scenario));
      std::ranges::for_each(daemons, &MemoryDaemon::collect);
    } while (++slots < scenario.radio->max_slots && is_open());
    if (is_open()) break;
  }
  for (MemoryDaemon& daemon : daemons) {
    if (progress.epoch < scenario.epochs.size()) daemon.fail_unfinished();
    run.traffic.push_back({daemon.usage().datagrams, daemon.usage().bytes});
    run.messages += daemon.usage().datagrams;
  }
  std::ranges::sort(run.crashed);
  return std::move(run);
}

}  // namespace starling
