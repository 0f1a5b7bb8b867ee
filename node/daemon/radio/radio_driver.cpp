#include "node/daemon/radio/radio_driver.hpp"

#include <fmt/format.h>

#include <deque>
#include <thread>
#include <utility>

#include "node/config/radio_settings.hpp"
#include "node/daemon/radio/pacer.hpp"
#include "node/daemon/radio/transceiver.hpp"

namespace starling {
namespace {

constexpr int kLongestBurst = 32;  ///< Datagrams sent, or batches received, between looks at anything else.
constexpr Instant kQuickNews{20};
constexpr std::uint64_t kQuietStartTicks = 30;
constexpr std::size_t kMostEarly = 64;
constexpr std::size_t kMostNamesInLine = 10;

class RadioDriver final : public Driver {
 public:
  RadioDriver(const NodeConfig& config, const std::string& network_key, Log log)
      : config_(config),
        log_(std::move(log)),
        settings_(config),
        air_(config, network_key, Seal::Use::sessions, log_),
        node_(settings_, config.core.index, air_.boot_id()),
        pacer_(*config.radio, static_cast<std::uint32_t>(air_.boot_id())) {
    if (settings_.warning) log_(*settings_.warning);
  }

  void advance(const Waits& waits) override {
    readable_ = readable_ || air_.ready(waits);
    now_ = Pacer::Clock::now();
    check_socket_at_ = air_.tend(instant());
    if (!pacer_.slotted()) run_rounds();
  }
  /// The timers run after all that has come has been heard.
  bool exchange() override {
    for (int batches = 0; batches < kLongestBurst && readable_; ++batches) hear_batch(air_.receive());
    speak();
    return !readable_ && (pacer_.slotted() || !node_.has_news());
  }
  void watch(Waits& waits) const override {
    air_.watch(waits);
    waits.until(std::min(check_socket_at_, std::chrono::ceil<Instant>(pacer_.deadline().time_since_epoch())));
  }

  std::uint64_t epoch() const override { return node_.epoch(); }
  bool ready() const override { return node_.ready(); }
  void submit(std::span<const double> reading) override {
    const bool is_usable = std::exchange(open_, true) ? node_.refresh(reading) : node_.submit(reading);
    if (!is_usable) log_(fmt::format("the reading is unusable; relaying in epoch {}", epoch()));
    for (const std::vector<std::uint8_t>& datagram : early_) node_.receive(datagram);
    heard_twice_ += early_.size();
    early_.clear();
    keep_result();
  }
  bool awaited() const override { return node_.awaited(); }
  bool behind() const override { return node_.behind(); }
  void catch_up() override { node_.catch_up(); }
  bool has_joined() const override {
    return node_.health().has_joined || node_.presence(config_.core.index) == radio::Presence::barred;
  }
  std::uint64_t restarts() const override { return node_.health().reboots; }
  bool takes_fresher() const override { return node_.takes_fresher(); }
  void close() override { node_.close(); }
  /// The goodbye keeps to one datagram a slot, since the law may limit a radio's duty. It ends early where
  /// slots are long, so that a service stops promptly.
  void abort() override {
    constexpr std::chrono::seconds kLongestGoodbye{1};
    const auto slot = std::chrono::duration_cast<Pacer::Clock::duration>(config_.radio->tick());
    const auto end = Pacer::Clock::now() + kLongestGoodbye;
    node_.abort();
    keep_result();
    while (!node_.done() && last_sent_ + slot <= end) {
      std::this_thread::sleep_until(last_sent_ + slot);
      now_ = Pacer::Clock::now();
      send();
      node_.tick();
    }
  }
  bool done() const override { return node_.done(); }

  std::vector<Record> collect() override {
    const auto name = [&](std::uint32_t rank) { return config_.name_of(rank); };
    for (const std::string& line : node_.take_log(name)) log_(line);
    return std::exchange(results_, {});
  }
  Health health() const override {
    const radio::Health state = node_.health();
    Health health{.epoch = epoch(),
                  .active = open_,
                  .attempt = static_cast<std::uint32_t>(state.counters.sessions),
                  .round = state.round};
    const bool known = state.holdup == awaited_node_;
    constexpr int kTimeoutsToMissIdleNode = 4;  // which sends once in each
    air_.senders().describe(health, state.holdup, known ? instant() - awaited_since_ : Instant{0}, instant(),
                            kTimeoutsToMissIdleNode);
    return health;
  }
  std::optional<RadioState> radio_state() const override {
    const radio::Health state = node_.health();
    return RadioState{to_string(state.phase), state.present, state.hops,
                      absent_nodes(),         sources(),     air_.senders().receptions(instant()),
                      barred_nodes()};
  }
  std::vector<Counter> counters() const override {
    const radio::Health::Counters counters = node_.health().counters;
    return air_.counters_after({
        {"rounds", counters.rounds, "Rounds of the finished epochs."},
        {"sessions", counters.sessions, "Times that the set of nodes was settled anew."},
        {"sent", counters.sent, "Datagrams sent."},
        {"bytes_sent", counters.bytes_sent, "Bytes in those, without the encryption."},
        {"received", counters.received - heard_twice_,
         "Datagrams received from nodes with the network's key."},
        {"malformed", counters.malformed, "Datagrams dropped as malformed."},
    });
  }

 private:
  Instant instant() const { return std::chrono::floor<Instant>(now_.time_since_epoch()); }

  /// While news follows news, waiting on the socket alone saves a system call for each batch. Returns after a
  /// slice, or as soon as the epoch ends or the news pauses.
  void run_rounds() {
    const auto end = now_ + kDriverSlice;
    while (open_ && now_ < end && now_ - last_news_ < kQuickNews) {
      hear_batch(air_.await());
      now_ = Pacer::Clock::now();
      speak();
    }
  }

  void hear_batch(std::span<const Transceiver::Heard> batch) {
    for (const Transceiver::Heard& heard : batch) hear(heard);
    readable_ = air_.has_more();
  }

  void hear(const Transceiver::Heard& heard) {
    radio::Datagram datagram;
    if (!radio::decode(heard.plain, datagram)) return node_.receive(heard.plain);  // which counts it
    air_.senders().note(heard.sender, heard.counter, radio::stage_of(datagram).epoch, instant());
    node_.receive(datagram);
    keep_result();
    if (!pacer_.slotted() && is_early(datagram)) {
      if (early_.size() == kMostEarly) early_.pop_front();
      early_.emplace_back(heard.plain.begin(), heard.plain.end());
    }
  }

  /// The protocol drops the data of an epoch for which the node has no reading yet. Hearing it again with the
  /// reading saves the wait for its sender to repeat it.
  bool is_early(const radio::Datagram& datagram) const {
    const radio::Body body = radio::body_of(datagram);
    return (body == radio::Body::readings || body == radio::Body::shares) &&
           radio::stage_of(datagram).epoch == epoch() + (open_ ? 1 : 0);
  }

  /// Ticks and sends, as far as either is due.
  void speak() {
    if (pacer_.take_tick(now_)) {
      tick();
      if (!std::exchange(sent_in_tick_, false)) send();
    }
    if (pacer_.slotted()) return;
    if (node_.has_news()) {
      for (int burst = 0; burst < kLongestBurst && node_.has_news(); ++burst) send();
      pacer_.note_news(now_);
      last_news_ = now_;
      sent_in_tick_ = true;
    } else if (pacer_.take_repeat(now_) && open_) {
      send();
    }
  }

  void send() {
    const std::size_t size = node_.send(plain_);
    if (size > 0) last_sent_ = now_;
    air_.send(std::span(plain_).first(size));
    keep_result();
  }

  void tick() {
    node_.tick();
    keep_result();
    const radio::Health state = node_.health();
    if (std::exchange(awaited_node_, state.holdup) != state.holdup) awaited_since_ = instant();
    if (ticks_++ == 0) name_absent_at_ = instant() + kQuietStart;
    if (ticks_ < kQuietStartTicks || instant() < name_absent_at_) return;
    name_absent_at_ = Instant::max();
    if (state.phase == radio::Phase::roll_call) name_the_absent();
  }

  /// At once, while the node's sources are still those that went into the result.
  void keep_result() {
    std::optional<Result> result = node_.take_whole_result();
    if (!result) return;
    open_ = false;
    const radio::Health::Counters counters = node_.health().counters;
    results_.push_back(
        {.result = std::move(*result), .messages = counters.sent, .bytes = counters.bytes_sent});
    if (settings_.method == radio::Method::filter) results_.back().sources = sources();
  }

  std::vector<std::uint32_t> sources() const { return {node_.sources().begin(), node_.sources().end()}; }

  template <class Wanted>
  std::vector<std::uint32_t> nodes_that_are(Wanted wanted) const {
    std::vector<std::uint32_t> ranks;
    for (std::uint32_t rank = 0; rank < config_.core.terms.nodes; ++rank) {
      if (wanted(node_.presence(rank))) ranks.push_back(rank);
    }
    return ranks;
  }
  std::vector<std::uint32_t> absent_nodes() const {
    return nodes_that_are([](radio::Presence presence) { return presence != radio::Presence::present; });
  }
  std::vector<std::uint32_t> barred_nodes() const {
    return nodes_that_are([](radio::Presence presence) { return presence == radio::Presence::barred; });
  }

  /// A node that is started before the others must not look as if it hung.
  void name_the_absent() {
    const std::vector<std::uint32_t> absent = absent_nodes();
    if (absent.empty()) return;
    std::vector<std::string> names;
    for (const std::uint32_t rank : std::span(absent).first(std::min(absent.size(), kMostNamesInLine))) {
      names.push_back(fmt::format("'{}'", config_.name_of(rank)));
    }
    if (absent.size() > names.size())
      names.push_back(fmt::format("and {} more", absent.size() - names.size()));
    log_(fmt::format("no word yet of {}; waiting up to {:g} s from the start", fmt::join(names, ", "),
                     in_seconds(config_.core.startup_wait)));
  }

  const NodeConfig& config_;
  const Log log_;
  const RadioSettings settings_;
  Transceiver air_;
  radio::HostedNode node_;
  Pacer pacer_;

  std::array<std::uint8_t, radio::kMaxDatagram> plain_{};
  std::deque<std::vector<std::uint8_t>> early_;
  std::vector<Record> results_;
  bool readable_ = false;
  bool open_ = false;          ///< The node has a reading, and no result for it.
  bool sent_in_tick_ = false;  ///< News has gone out since the last tick, which then sends nothing more.
  Pacer::Clock::time_point now_, last_news_, last_sent_;
  Instant check_socket_at_{0}, name_absent_at_{0}, awaited_since_{0};
  std::optional<std::uint32_t> awaited_node_;
  std::uint64_t ticks_ = 0, heard_twice_ = 0;
};

}  // namespace

std::unique_ptr<Driver> radio_driver(const NodeConfig& config, const DaemonOptions& options, Log log) {
  check_place(config, options);
  return std::make_unique<RadioDriver>(config, options.secret_key, std::move(log));
}

}  // namespace starling
