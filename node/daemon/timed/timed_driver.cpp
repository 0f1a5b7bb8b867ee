#include "node/daemon/timed/timed_driver.hpp"

#include <fmt/format.h>

#include <cmath>
#include <set>
#include <starling/error.hpp>

#include "node/daemon/radio/transceiver.hpp"
#include "node/daemon/timed/sampler.hpp"
#include "node/timed/node.hpp"
#include "node/timed_host/period.hpp"

namespace starling {
namespace {

using timed::Micros;

/// The machine's steady clock, as a crystal with that error would count it.
class Crystal {
 public:
  using Clock = std::chrono::steady_clock;

  explicit Crystal(double error_ppm) : rate_(1 + error_ppm / 1e6) {}

  Micros at(Clock::time_point time) const { return std::llround(rate_ * Span(time - start_).count()); }
  Micros now() const { return at(Clock::now()); }
  /// The first instant at which `now` has reached that time.
  Instant instant_of(Micros time) const {
    return std::chrono::ceil<Instant>(start_.time_since_epoch() + Span(static_cast<double>(time) / rate_));
  }

 private:
  using Span = std::chrono::duration<double, std::micro>;

  const double rate_;
  const Clock::time_point start_ = Clock::now();
};

/// A host has no cause to switch its receiver off, so it hears all the time unless it stands in for a board.
class TimedDriver final : public Driver {
 public:
  TimedDriver(const NodeConfig& config, const DaemonOptions& options, Log log)
      : config_(config),
        log_(std::move(log)),
        settings_(timed_settings(config)),
        is_board_(options.board_drift.has_value()),
        drift_(options.board_drift.value_or(0)),
        air_(config, options.secret_key, Seal::Use::timed, log_),
        memory_(timed::Node::memory_needed(settings_)) {
    boot();
  }

  void advance(const Waits& waits) override {
    if (std::exchange(was_held_, false)) boot();
    readable_ = readable_ || air_.ready(waits);
    check_socket_at_ = air_.tend(clock_now());
  }
  /// A window closes only after all that has come has been heard.
  bool exchange() override {
    for (int batches = 0; batches < kMostBatches && readable_; ++batches) {
      for (const Transceiver::Heard& heard : air_.receive()) hear(heard);
      readable_ = air_.has_more();
    }
    step();
    return !readable_;
  }
  void watch(Waits& waits) const override {
    air_.watch(waits);
    waits.until(
        std::min(check_socket_at_, life_->crystal.instant_of(std::min(wake_.at, life_->sampler.deadline()))));
  }
  void stand_by(Waits& waits) override {
    was_held_ = true;
    waits.clear();
  }

  std::uint64_t epoch() const override { return life_->node.epoch(); }
  bool ready() const override { return !closed_ && life_->sampler.asking(); }
  void submit(std::span<const double> reading) override {
    life_->sampler.answer(reading, life_->crystal.now());
    taken_at_ = std::chrono::system_clock::now();
  }
  bool awaited() const override { return ready(); }
  bool behind() const override { return false; }
  void catch_up() override {}
  bool waits_for_readings() const override { return false; }
  bool take_missed() override { return life_->sampler.take_missed() && !closed_; }
  void close() override { closed_ = true; }
  void abort() override { closed_ = true; }
  bool done() const override { return closed_ && !open_ && !life_->sampler.holds_reading(); }

  std::vector<Record> collect() override { return std::exchange(results_, {}); }
  Health health() const override {
    Health health{.epoch = epoch(), .active = open_};
    for (const Period::Peer& peer : last_peers()) {
      const bool is_twin = peer.part == timed::Part::twin;
      if (is_own(peer)) health.duplicated = is_twin;
      if (is_own(peer) || peer.delivery == 0) continue;
      health.neighbours.push_back(
          {.name = config_.name_of(peer.index),
           .state = peer.part == timed::Part::missing ? "silent" : "alive",
           .epoch = last_->head.epoch - std::min<std::uint64_t>(peer.age, last_->head.epoch),
           .duplicated = is_twin});
    }
    return health;
  }
  std::optional<RadioState> radio_state() const override {
    RadioState state{.phase = !last_ ? "listening" : open_ ? "averaging" : "idle"};
    if (!last_) return state;
    state.present = static_cast<std::uint32_t>(last_->participants());
    state.absent = last_->indices_of(timed::Part::missing);
    for (const Period::Peer& peer : last_->peers) {
      if (!is_own(peer) && peer.delivery > 0)
        state.heard.push_back({peer.index, peer.delivery, peer.age * config_.reading.period});
    }
    return state;
  }
  std::vector<Counter> counters() const override {
    const timed::Health::Counters counters = life_->node.health().counters;
    return air_.counters_after({
        {"sent", counters.sent, "Datagrams sent."},
        {"bytes_sent", counters.bytes_sent, "Bytes in those, without the encryption."},
        {"received", counters.received, "Datagrams received from nodes with the network's key."},
        {"malformed", counters.malformed, "Datagrams dropped as malformed."},
        {"other_bundle", counters.other_bundle,
         "Datagrams from nodes with another period, window, tolerance or length."},
        {"adoptions", counters.adoptions, "Times that the node changed to another clock."},
        {"unanswered", counters.unanswered, "Times that another clock did not answer the node's challenge."},
    });
  }

 private:
  static constexpr int kMostBatches = 32;
  static constexpr std::size_t kMostNamed = 100;

  /// What starts when the node does, which for a held node is when it is let go.
  struct Life {
    Life(TimedDriver& driver, bool polled)
        : crystal(driver.drift_),
          node(driver.memory_, driver.settings_, driver.config_.core.index, driver.air_.boot_id(), 0),
          sampler(driver.settings_, polled, 0) {}

    Crystal crystal;
    timed::Node node;
    Sampler sampler;
  };

  void boot() {
    life_ = std::make_unique<Life>(*this, config_.reading.polled());
    wake_ = life_->node.wake();
  }

  bool is_own(const Period::Peer& peer) const {
    return !settings_.listen_only && peer.index == config_.core.index;
  }
  std::span<const Period::Peer> last_peers() const {
    return last_ ? std::span(last_->peers) : std::span<const Period::Peer>();
  }

  /// A busy machine may get to a datagram late, when its window has closed or before the next one has opened.
  /// So the timers first run up to the moment at which it arrived, unless that is long past.
  void hear(const Transceiver::Heard& heard) {
    const Micros arrived = life_->crystal.at(heard.arrived);
    if (arrived < 0) return;
    if (arrived >= wake_.at && life_->crystal.now() - arrived < settings_.period) run_timers(arrived);
    if (wake_.listen || !is_board_) life_->node.receive(arrived, heard.plain);
  }

  void step() {
    run_timers(life_->crystal.now());
    const std::span<std::uint8_t> room(plain_.data(), settings_.datagram);
    air_.send(room.first(life_->node.send(life_->crystal.now(), room)));
    wake_ = life_->node.wake();
  }

  void run_timers(Micros time) {
    timed::Node& node = life_->node;
    const Micros now = std::max(time, timers_at_);
    radio_on_ += wake_.listen ? now - timers_at_ : 0;
    timers_at_ = now;
    while (const std::optional<timed::Result> closed = node.tick(now)) {
      keep_result(*closed);
      life_->sampler.expect_window(node.next_window());
    }
    if (const auto reading = life_->sampler.tend(now, node.wants_reading())) {
      open_ = true;
      if (reading->empty()) taken_at_ = std::chrono::system_clock::now();
      note_trouble(too_large_, !node.submit(*reading) && !reading->empty(),
                   "the reading holds a number too large for the tolerance, which is left out");
    }
    wake_ = node.wake();
  }

  void keep_result(const timed::Result& closed) {
    const timed::Health health = life_->node.health();
    auto period = std::make_shared<Period>(life_->node, closed, config_);
    if (is_board_) period->radio_on = in_seconds(std::chrono::microseconds(radio_on_));
    Record& record = results_.emplace_back();
    record.result = period->result(config_);
    record.time = std::exchange(open_, false) ? taken_at_ : std::chrono::system_clock::now();
    record.messages = health.counters.sent;
    record.bytes = health.counters.bytes_sent;
    record.period = last_ = period;
    log_troubles(health);
  }

  void log_troubles(const timed::Health& health) {
    note_trouble(adrift_, health.adrift, "no other node has been heard on this node's clock");
    if (!health.adrift && std::exchange(adrift_.is_logged, false)) log_("in step with other nodes");
    note_trouble(full_, last_->head.full,
                 fmt::format("more nodes came than the table's {}, and those with the highest indices are "
                             "left out; raise nodes",
                             settings_.nodes));
    const auto name_once = [&](const std::string& line) {
      if (named_.size() < kMostNamed && named_.insert(line).second) log_(line);
    };
    for (const std::uint32_t index : last_->indices_of(timed::Part::twin))
      name_once(fmt::format("two copies of node {} are running, and neither's reading counts", index));
    if (health.counters.other_bundle > 0) {
      name_once(fmt::format(
          "node {} has another bundle, and is ignored: its period, window, tolerance or length differs",
          health.last_other_bundle));
    }
  }

  /// A trouble is logged when it comes, unless it was there a few periods ago too.
  struct Trouble {
    std::uint32_t periods_without = timed::kLately;
    bool is_logged = false;
  };
  void note_trouble(Trouble& trouble, bool present, std::string_view line) {
    if (present && trouble.periods_without >= timed::kLately) {
      log_(line);
      trouble.is_logged = true;
    }
    trouble.periods_without = present ? 0 : std::min(trouble.periods_without + 1, timed::kLately);
  }

  const NodeConfig& config_;
  const Log log_;
  const timed::Settings settings_;
  const bool is_board_;
  const double drift_;
  Transceiver air_;
  std::vector<std::byte> memory_;
  std::unique_ptr<Life> life_;

  std::array<std::uint8_t, timed::kMaxDatagram> plain_{};
  std::vector<Record> results_;
  std::shared_ptr<const Period> last_;
  timed::Wake wake_;
  Micros timers_at_ = 0, radio_on_ = 0;
  Instant check_socket_at_{0};
  std::chrono::system_clock::time_point taken_at_;
  bool readable_ = false, closed_ = false, was_held_ = false;
  bool open_ = false;  ///< A window has this node's reading, and has not closed.
  Trouble adrift_, full_, too_large_;
  std::set<std::string> named_;
};

}  // namespace

std::unique_ptr<Driver> timed_driver(const NodeConfig& config, const DaemonOptions& options, Log log) {
  check_place(config, options);
  if (const std::string problem = timed_problem(config); !problem.empty()) throw InputError(problem);
  return std::make_unique<TimedDriver>(config, options, std::move(log));
}

}  // namespace starling
