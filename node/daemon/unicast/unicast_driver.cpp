#include "node/daemon/unicast/unicast_driver.hpp"

#include <fmt/format.h>

#include <csignal>

#include "node/daemon/unicast/zmq_transport.hpp"
#include "node/unicast/crash_point.hpp"

namespace starling {
namespace {

constexpr Instant kQuickRound{40};  ///< In slower ones, waits on the socket alone would time out for nothing.

std::uint64_t new_incarnation() {
  std::random_device random;
  return (std::uint64_t{random()} << 32 | random()) | 1;
}

class UnicastDriver final : public Driver, private Transport {
 public:
  UnicastDriver(zmq::context_t& context, const NodeConfig& config, const DaemonOptions& options, Log log)
      : config_(config),
        log_(std::move(log)),
        crash_at_round_(options.crash_at_round),
        transport_(context, config, options.secret_key, log_),
        core_(config.core, *this, new_incarnation()) {}

  void advance(const Waits& waits) override {
    now_ = clock_now();
    transport_.tend(now_, waits);
    core_.tick(now_);
    if (rounds_are_quick()) run_rounds();
    if (!name_unheard_at_) name_unheard_at_ = now_ + kQuietStart;
    if (now_ >= *name_unheard_at_) name_the_unheard();
  }
  bool exchange() override { return transport_.deliver(core_); }
  void watch(Waits& waits) const override {
    transport_.watch(waits);
    waits.until(std::min(now_ + core_.tick_interval(), name_unheard_at_.value_or(now_)));
  }
  void stand_by(Waits& waits) override {
    transport_.tend(clock_now(), waits);
    waits.clear();
    transport_.watch_connections(waits);
  }
  Binding* binding() override { return &transport_.binding(); }

  std::uint64_t epoch() const override { return core_.epoch(); }
  bool ready() const override { return core_.ready(); }
  void submit(std::span<const double> reading) override { core_.submit(reading); }
  void hand_over(std::vector<double>&& reading) override { core_.hand_over(std::move(reading)); }
  bool takes_fresher() const override { return core_.takes_fresher(); }
  bool awaited() const override { return core_.awaited(); }
  bool behind() const override { return core_.behind(); }
  void catch_up() override { core_.catch_up(); }
  bool has_joined() const override {
    const std::vector<Health::Peer> peers = core_.health().neighbours;
    return peers.empty() || config_.core.terms.fixed_rounds ||
           std::ranges::any_of(peers, [](const Health::Peer& peer) { return peer.state != "unheard"; });
  }
  void close() override { core_.close(); }
  void abort() override { core_.abort(); }
  bool done() const override { return core_.done(); }

  std::vector<Record> collect() override {
    for (const std::string& line : core_.take_log()) log_(line);
    if (const std::uint64_t strangers = transport_.counters().strangers; strangers > 2 * logged_strangers_) {
      log_(fmt::format("refused a connection whose key is no neighbour's ({} so far)", strangers));
      logged_strangers_ = strangers;
    }
    if (std::exchange(tunings_, core_.counters().tunings) != core_.counters().tunings)
      tuned_time_ = std::chrono::system_clock::now();
    std::vector<Record> records;
    for (Result& result : core_.take_results()) {
      Record& record = records.emplace_back();
      if (result.value.size() > kMaxReadingLength) {
        record.long_length = result.value.size();
        record.long_value = std::make_shared<std::vector<double>>(std::exchange(result.value, {}));
      }
      record.result = std::move(result);
      record.messages = core_.counters().sent();
    }
    return records;
  }
  Health health() const override { return core_.health(); }
  std::optional<Filter> tuned_filter() const override { return core_.filter(); }
  std::optional<std::chrono::system_clock::time_point> tuned_time() const override { return tuned_time_; }
  std::vector<Counter> counters() const override {
    const Health::Counters& core = core_.counters();
    const TransportCounters& transport = transport_.counters();
    return {
        {"rounds", core.rounds, "Rounds finished."},
        {"recoveries", core.recoveries, "Times that an epoch started again from the readings."},
        {"tunings", core.tunings, "Filters that tuning gave, here or at a neighbour."},
        {"tuning_rounds", core.tuning_rounds, "Rounds spent on tuning."},
        {"tuning_bytes", core.tuning_bytes, "Bytes sent for tuning."},
        {"frames_sent", core.frames_sent, "Frames sent, one a listener and round."},
        {"frames_resent", core.frames_resent, "Frames sent again on request."},
        {"statuses_sent", core.statuses_sent, "Statuses sent."},
        {"received", core.received, "Messages received from neighbours."},
        {"malformed", core.malformed, "Messages dropped as malformed."},
        {"non_finite", core.non_finite, "Frames dropped for a number that is not finite."},
        {"replayed", core.replayed, "Messages dropped as repeated or out of date."},
        {"too_far_ahead", core.too_far_ahead, "Frames dropped for a round too far ahead."},
        {"misrouted", transport.misrouted, "Messages dropped for their shape or a false sender."},
        {"strangers", transport.strangers, "Handshakes refused for an unknown key."},
        {"unsent", transport.unsent, "Messages not sent for want of a connection or of room."},
        {"reconnects", transport.reconnects, "Connections made anew."},
    };
  }

 private:
  void send(std::size_t neighbour, std::string_view message) override {
    if (crash_at_round_ && crash_is_due(core_.counters(), *crash_at_round_)) std::raise(SIGKILL);
    transport_.send(neighbour, message);
  }
  void reconnect(std::size_t neighbour) override { transport_.reconnect(neighbour); }

  /// Whether rounds have ended since the last look, and at short intervals.
  bool rounds_are_quick() {
    const std::uint64_t rounds = core_.counters().rounds - rounds_before_;
    if (rounds == 0) return false;
    rounds_before_ += rounds;
    return now_ - std::exchange(last_round_, now_) < kQuickRound * static_cast<Instant::rep>(rounds);
  }

  /// Returns after a slice, or as soon as the epoch ends or the messages pause.
  void run_rounds() {
    const Instant end = now_ + std::min(kDriverSlice, core_.tick_interval());
    const auto averaging = [&, epoch = core_.epoch()] {
      return !core_.ready() && !core_.done() && core_.epoch() == epoch;
    };
    while (now_ < end && averaging() && transport_.await(core_)) {
      now_ = clock_now();
      core_.tick(now_);
    }
  }

  /// A node that is started before its neighbours must not look as if it hung.
  void name_the_unheard() {
    name_unheard_at_ = Instant::max();
    std::vector<std::string> names;
    for (const Health::Peer& peer : core_.health().neighbours) {
      if (peer.state == "unheard") names.push_back(fmt::format("'{}'", peer.name));
    }
    if (names.empty()) return;
    log_(fmt::format("no word yet from {}; waiting up to {:g} s from the start", fmt::join(names, ", "),
                     in_seconds(config_.core.startup_wait)));
  }

  const NodeConfig& config_;
  const Log log_;
  const std::optional<std::uint64_t> crash_at_round_;
  ZmqTransport transport_;
  Core core_;
  Instant now_{0}, last_round_{0};
  std::optional<Instant> name_unheard_at_;
  std::uint64_t rounds_before_ = 0;
  std::uint64_t logged_strangers_ = 0;
  std::uint64_t tunings_ = 0;
  std::optional<std::chrono::system_clock::time_point> tuned_time_;
};

}  // namespace

std::unique_ptr<Driver> unicast_driver(zmq::context_t& context, const NodeConfig& config,
                                       const DaemonOptions& options, Log log) {
  return std::make_unique<UnicastDriver>(context, config, options, std::move(log));
}

}  // namespace starling
