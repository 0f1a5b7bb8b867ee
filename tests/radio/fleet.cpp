#include "tests/radio/fleet.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <deque>
#include <utility>

namespace starling::test {
namespace {

constexpr std::size_t kDatagramsRecorded = 2000;

LinkModel links_of(const RadioScenario& scenario) {
  std::vector<Link> links;
  for (const RadioLink& link : scenario.links) links.push_back({link.from, link.to});
  LinkModel model{Graph(scenario.terms.nodes, links)};
  model.probability.resize(model.possible.link_count());
  for (const RadioLink& link : scenario.links) {
    if (link.from != link.to)
      model.probability[model.possible.link_index({link.from, link.to})] = link.delivery;
  }
  return model;
}

air::Options air_of(const RadioScenario& scenario) {
  air::Options options{.medium = {.burst = scenario.burst, .seed = scenario.seed},
                       .slot = kSlot,
                       .delays = scenario.delays,
                       .repeats = scenario.repeats,
                       .longest_delay = scenario.longest_delay * kSlot};
  for (const RadioLink& link : scenario.links) {
    if (link.down.start < link.down.end) options.cuts.push_back({link.from, link.to, link.down.span()});
  }
  return options;
}

/// What the lives of a run share.
struct Fleet {
  const RadioScenario& scenario;
  const RadioLog& log;
  RadioRun run;
  Slot now = 0;
  std::uint64_t common_epoch = 0;  ///< The earliest that any is in.
  std::optional<std::uint64_t> end_epoch;
};

/// Plays a life, and writes its biography.
class Member final : public air::SessionStation {
 public:
  Member(Fleet& fleet, std::size_t life, const radio::Settings& settings)
      : SessionStation(settings, kSlot),
        fleet_(fleet),
        scenario_(fleet.scenario),
        life_(life),
        plan_(scenario_.lives[life]),
        story_(fleet.run.lives[life]),
        feed_(plan_.feed) {}

  Slot arrival() const { return std::max(plan_.running.start, plan_.asleep.end); }
  bool has_joined() const {
    return arrival() == 0 || (!story_.results.empty() && story_.results.back().has_bound() &&
                              story_.result_slots.back() > arrival());
  }

 private:
  void take_turn() override {
    if (plan_.says_goodbye && fleet_.now >= plan_.running.end && !std::exchange(is_aborted_, true))
      protocol->abort();
    protocol->tick();
    observe();
    feed();
    if (const air::SharedPacket packet = speak()) record(*packet);
    observe();
    if (!protocol->done()) return;
    story_.left = fleet_.now;
    switch_off();
  }

  void hear(const air::SharedPacket& packet) override {
    radio::Datagram datagram = datagram_in(*packet);
    if (plan_.deaf.holds(fleet_.now)) return;
    if (scenario_.meddle && !scenario_.meddle(fleet_.now, plan_.node, datagram)) return;
    protocol->receive(datagram);
    if (fleet_.log) observe();
  }

  /// Takes what has come out of the node.
  void observe() {
    const auto say = [&](const std::string& line) { fleet_.log(fleet_.now, plan_.node, line); };
    if (std::optional<Result> result = protocol->take_whole_result()) {
      if (fleet_.log) {
        say(fmt::format("epoch {} {}, {} rounds, {} missing {}", result->epoch, to_string(result->status),
                        result->rounds, result->missing.size(), result->reason));
      }
      story_.offers.back().last_epoch = result->epoch;
      story_.results.push_back(std::move(*result));
      story_.result_slots.push_back(fleet_.now);
    } else if (story_.offers.size() > story_.results.size()) {
      story_.offers.back().last_epoch = protocol->epoch();
    }
    for (std::string& line : protocol->take_log()) {
      if (fleet_.log) say(line);
      story_.log.push_back(std::move(line));
    }
    const radio::Health health = protocol->health();
    if (fleet_.log && health.phase != story_.health.phase) say(std::string(to_string(health.phase)));
    story_.health = health;
  }

  /// Such a node would take a timeout for each of the many epochs that the others ran.
  bool is_cut_off() const {
    constexpr std::size_t kFailures = 5;
    if (story_.results.size() < kFailures) return false;
    for (std::size_t k = story_.results.size() - kFailures; k < story_.results.size(); ++k) {
      const Slot slots = story_.result_slots[k] - story_.offers[k].slot;
      if (story_.results[k].has_bound() || slots < scenario_.timeout / 2) return false;
    }
    return true;
  }

  std::vector<double> reading_for(std::uint64_t epoch, Slot taken) const {
    if (scenario_.reading) return scenario_.reading(life_, epoch);
    std::vector<double> reading(scenario_.length);
    Random random(scenario_.seed, (life_ << 32) + (is_on_timer() ? taken : epoch));
    for (double& number : reading) number = 100 * random.uniform() - 50;
    return reading;
  }

  /// Its readings are of the moment, and it follows the loop of docs/porting.md.
  bool is_on_timer() const { return feed_.period > air::Time{} && !feed_.queued; }

  void feed() {
    const bool refreshes = is_on_timer() && protocol->takes_fresher();
    if (!protocol->ready() && !refreshes) return;
    if (fleet_.end_epoch && !refreshes && (protocol->epoch() >= *fleet_.end_epoch || is_cut_off()))
      return protocol->close();
    if (plan_.without_readings.holds(fleet_.now)) return;
    if (scenario_.in_step && protocol->epoch() > fleet_.common_epoch) return;
    const std::optional<air::Time> time = feed_.take(air().now());
    if (!time) return;
    if (is_on_timer()) protocol->catch_up();
    if (refreshes) story_.offers.pop_back();
    const std::uint64_t epoch = protocol->epoch();
    const auto taken = static_cast<Slot>(*time / kSlot);
    story_.offers.push_back({reading_for(epoch, taken), epoch, epoch, fleet_.now, taken});
    if (refreshes) {
      protocol->refresh(story_.offers.back().reading);
    } else {
      protocol->submit(story_.offers.back().reading);
    }
    observe();
  }

  void record(const air::Packet& packet) {
    RadioRun& run = fleet_.run;
    run.longest_datagram = std::max(run.longest_datagram, packet.bytes.size());
    if (run.first_datagrams.size() < kDatagramsRecorded) run.first_datagrams.push_back(packet.bytes);
    const radio::Datagram& datagram = datagram_in(packet);
    const radio::Body body = radio::body_of(datagram);
    const bool has_chosen =
        body == radio::Body::shares || (body == radio::Body::survey && datagram.survey.depth > 0);
    if (has_chosen && !run.choices[datagram.session].contains(datagram.sender)) {
      run.choices[datagram.session][datagram.sender] = {
          life_, {protocol->sources().begin(), protocol->sources().end()}};
    }
  }

  Fleet& fleet_;
  const RadioScenario& scenario_;
  std::size_t life_;
  const Life& plan_;
  Biography& story_;
  air::Feed feed_;
  bool is_aborted_ = false;
};

/// Those that came last get a few timeouts in which to join.
void choose_last_epoch(Fleet& fleet, const std::deque<Member>& members, Slot last_arrival) {
  std::uint64_t furthest = 0;
  bool all_joined = true;
  fleet.common_epoch = std::numeric_limits<std::uint64_t>::max();
  for (const Member& member : members) {
    if (!member.protocol) continue;
    furthest = std::max(furthest, member.protocol->epoch());
    fleet.common_epoch = std::min(fleet.common_epoch, member.protocol->epoch());
    all_joined &= member.has_joined();
  }
  if (fleet.end_epoch || fleet.scenario.duration > 0) return;
  if (last_arrival == 0) {
    fleet.end_epoch = fleet.scenario.epochs;
  } else if (fleet.now > last_arrival &&
             (all_joined || fleet.now > last_arrival + 20 * fleet.scenario.timeout)) {
    fleet.end_epoch = std::max(fleet.scenario.epochs, furthest + 1);
  }
}

void replay(const RadioScenario& scenario, air::VirtualRadio& radio) {
  for (NodeId node = 0; node < scenario.terms.nodes && !scenario.recording.empty(); ++node) {
    const auto& bytes = scenario.recording[radio.random().below(scenario.recording.size())];
    radio.deliver(node, std::make_shared<air::Packet>(air::Packet{bytes}));
  }
}

}  // namespace

void RadioScenario::set_nodes(std::uint32_t nodes) {
  terms.nodes = nodes;
  for (std::uint32_t node = 0; node < nodes; ++node) lives.push_back({.node = node});
}

void RadioScenario::add_ring(std::initializer_list<std::uint32_t> strides, double delivery) {
  for (std::uint32_t node = 0; node < terms.nodes; ++node) {
    for (const std::uint32_t stride : strides)
      links.push_back({node, (node + stride) % terms.nodes, delivery});
  }
}

RadioRun run_fleet(const RadioScenario& scenario, const RadioLog& log) {
  radio::HostedSettings settings(scenario.terms, scenario.length);
  settings.method = scenario.method;
  settings.datagram = scenario.datagram;
  settings.max_sources = scenario.max_sources;
  settings.max_hops = scenario.max_hops;
  settings.timeout = scenario.timeout;

  Fleet fleet{scenario, log};
  fleet.run.lives.resize(scenario.lives.size());
  air::VirtualRadio radio(links_of(scenario), air_of(scenario));
  std::deque<Member> members;
  Slot last_arrival = 0;
  for (const Life& life : scenario.lives) {
    settings.plan.tolerance = life.other_tolerance.value_or(scenario.terms.tolerance);
    settings.startup_wait = life.startup_wait.value_or(scenario.startup_wait);
    const Period powered{life.running.start, life.says_goodbye ? kNever : life.running.end};
    radio.add(members.emplace_back(fleet, members.size(), settings),
              {life.node, powered.span(), life.pace - 1, life.asleep.span()});
    last_arrival = std::max(last_arrival, members.back().arrival());
  }

  const auto is_over = [&] {
    if (scenario.duration > 0) return fleet.now >= scenario.duration;
    return fleet.now > last_arrival && std::ranges::none_of(members, &Member::is_running);
  };
  for (; !is_over() && fleet.now < scenario.limit; ++fleet.now) {
    choose_last_epoch(fleet, members, last_arrival);
    if (scenario.replay.holds(fleet.now)) replay(scenario, radio);
    radio.run_until(radio.now() + kSlot);
  }
  fleet.run.slots = fleet.now;
  fleet.run.hung = !is_over();
  return std::move(fleet.run);
}

}  // namespace starling::test
