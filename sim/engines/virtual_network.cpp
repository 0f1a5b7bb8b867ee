#include "sim/engines/virtual_network.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <deque>
#include <stdexcept>
#include <utility>

#include "network/models/random.hpp"
#include "node/unicast/crash_point.hpp"

namespace starling {
namespace {

using Time = Faults::Time;

struct Event {
  enum class Kind { start, tick, message } kind;
  NodeId node;
  std::uint64_t run = 0;  ///< For a tick: the incarnation whose it is.
  NodeId sender = 0;
  std::uint64_t connection = 0;  ///< For a message: the link's resets when it was sent.
  std::string bytes;
};

class VirtualNetwork {
 public:
  VirtualNetwork(const Scenario& scenario, const Faults& faults, const LogSink& log)
      : scenario_(scenario), faults_(faults), log_(log), random_(faults.seed) {
    run_.results.resize(scenario.graph.size());
    for (NodeId node = 0; node < scenario.graph.size(); ++node) {
      hosts_.emplace_back(*this, node);
      const auto late = faults.late_starts.find(node);
      schedule(late == faults.late_starts.end() ? Time{0} : late->second, {Event::Kind::start, node});
    }
  }

  Run run(const Checkpoint& checkpoint, const ShowProgress& show) {
    while (!events_.empty()) {
      if (checkpoint) checkpoint();
      if (show)
        show(fmt::format("averaging, {} messages", run_.messages), run_.results[0].size(),
             scenario_.epochs.size());
      const auto batch = events_.extract(events_.begin());
      now_ = batch.key();
      if (faults_.time_limit && now_ > *faults_.time_limit) throw std::runtime_error(describe_hang());
      for (Event& event : batch.mapped()) handle(event);
    }
    return std::move(run_);
  }

 private:
  /// What a daemon is to its core.
  struct Host final : Transport {
    Host(VirtualNetwork& owner, NodeId id) : network(owner), node(id) {
      for (const Neighbour& neighbour : owner.scenario_.options_for(id).neighbours)
        neighbours.push_back(neighbour.index);
      if (const auto kill = owner.scenario_.kills.find(id); kill != owner.scenario_.kills.end())
        crash_at = kill->second;
    }
    void send(std::size_t neighbour, std::string_view message) override {
      const auto& fatal = network.faults_.fatal;
      crashed = crashed || (crash_at && crash_is_due(core->counters(), *crash_at)) ||
                (fatal && !has_crashed && fatal(node, message));
      if (!crashed) network.post(node, neighbours[neighbour], message);
    }

    VirtualNetwork& network;
    NodeId node;
    std::vector<NodeId> neighbours;
    std::optional<Core> core;
    std::uint64_t incarnation = 0;
    std::optional<std::uint64_t> crash_at;
    bool crashed = false, has_crashed = false;
    Time listen_until{0};            ///< A restarted node first finds out which epoch's reading to give.
    std::optional<std::size_t> row;  ///< Of the reading that awaits its result.
  };

  void schedule(Time time, Event event) { events_[time].push_back(std::move(event)); }
  bool chance(double probability) { return probability > 0 && random_.uniform() < probability; }
  std::uint64_t resets_of(NodeId a, NodeId b) const {
    const auto found = resets_.find(std::minmax(a, b));
    return found == resets_.end() ? 0 : found->second;
  }

  void post(NodeId from, NodeId to, std::string_view bytes) {
    ++run_.messages;
    Event event{Event::Kind::message, to, 0, from, resets_of(from, to), std::string(bytes)};
    if (chance(faults_.reset)) ++resets_[std::minmax(from, to)];
    if (chance(faults_.loss) || faults_.blocks(from, to, now_)) return;
    if (faults_.tamper) faults_.tamper(event.bytes);
    const auto arrival = [&] { return now_ + Time(1 + random_.below(faults_.delay.count() + 1)); };
    if (chance(faults_.duplication)) schedule(arrival(), event);
    schedule(arrival(), std::move(event));
  }

  void handle(Event& event) {
    for (const Faults::Stall& stall : faults_.stalls) {
      if (stall.node == event.node && stall.span.holds(now_))
        return schedule(stall.span.end, std::move(event));
    }
    Host& host = hosts_[event.node];
    if (event.kind == Event::Kind::start) {
      if (host.incarnation != 0) host.listen_until = now_ + scenario_.timeout;
      host.incarnation = event.run = random_.next() | 1;
      host.core.emplace(scenario_.options_for(host.node), host, host.incarnation);
    }
    if (!host.core || (event.kind == Event::Kind::tick && event.run != host.incarnation)) return;

    host.core->tick(now_);
    if (event.kind != Event::Kind::message) {
      schedule(now_ + host.core->tick_interval(), {Event::Kind::tick, host.node, event.run});
    } else if (event.connection == resets_of(event.sender, host.node)) {
      const auto place = std::lower_bound(host.neighbours.begin(), host.neighbours.end(), event.sender);
      host.core->receive(static_cast<std::size_t>(place - host.neighbours.begin()), event.bytes);
    }
    serve(host);
  }

  bool holds_back(const Host& host) const {
    const auto leads = [&](const Host& other) {
      return !faults_.followers.contains(other.node) && (other.core || other.incarnation == 0);
    };
    return now_ < host.listen_until || (!leads(host) && std::any_of(hosts_.begin(), hosts_.end(), leads));
  }

  void note_row(const Host& host, std::uint64_t epoch) {
    if (host.row && *host.row != epoch) run_.carried[{host.node, epoch}] = *host.row;
  }

  /// Collects results, gives readings, and removes a node that has crashed or finished.
  void serve(Host& host) {
    Core& core = *host.core;
    while (!host.crashed) {
      for (Result& result : core.take_results()) {
        note_row(host, result.epoch);
        run_.results[host.node].push_back(std::move(result));
        host.row.reset();
      }
      if (!core.ready() || (holds_back(host) && !core.awaited())) break;
      if (now_ < faults_.period * static_cast<Time::rep>(core.epoch())) break;
      host.listen_until = now_;
      const std::size_t row = core.epoch();
      if (row < scenario_.epochs.size())
        core.submit(scenario_.epochs[host.row.emplace(row)].values[host.node]);
      if (row + 1 >= scenario_.epochs.size()) core.close();
    }
    for (const std::string& line : core.take_log()) {
      if (log_) log_(host.node, now_, line);
    }
    if (host.crashed) {
      const std::vector<Result> unsent = core.take_results();
      note_row(host, unsent.empty() ? core.epoch() : unsent[0].epoch);
    }
    if (host.crashed || core.done()) host.core.reset();
    if (!std::exchange(host.crashed, false)) return;

    run_.crashed.push_back(host.node);
    host.crash_at.reset();
    host.has_crashed = true;
    host.row.reset();
    if (const auto restart = faults_.restarts.find(host.node); restart != faults_.restarts.end()) {
      schedule(now_ + std::max(restart->second, Time{1}), {Event::Kind::start, host.node});
    }
  }

  std::string describe_hang() const {
    std::string text = "the virtual network hangs:";
    for (const Host& host : hosts_) {
      if (!host.core) continue;
      const Health health = host.core->health();
      text += fmt::format("\n  node {}: epoch {}, attempt {}, round {}{};", host.node, health.epoch,
                          health.attempt, health.round, health.active ? "" : ", not active");
      for (const Health::Peer& peer : health.neighbours)
        text += fmt::format(" {} {}@{}", peer.name, peer.state, peer.epoch);
    }
    return text;
  }

  const Scenario& scenario_;
  const Faults& faults_;
  const LogSink& log_;
  Random random_;
  std::deque<Host> hosts_;
  std::map<Time, std::vector<Event>> events_;
  std::map<std::pair<NodeId, NodeId>, std::uint64_t> resets_;
  Time now_{0};
  Run run_;
};

}  // namespace

Run run_virtual(const Scenario& scenario, const Faults& faults, const LogSink& log,
                const Checkpoint& checkpoint, const ShowProgress& show) {
  return VirtualNetwork(scenario, faults, log).run(checkpoint, show);
}

}  // namespace starling
