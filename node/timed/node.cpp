#include "node/timed/node.hpp"

#include <algorithm>

namespace starling::timed {
namespace {

/// A node's beacons fall into any window of another clock once in this many periods, if that takes no more
/// than kMostBeacons in each.
constexpr Micros kSweepPeriods = 10, kMostBeacons = 64;

}  // namespace

std::size_t Node::memory_needed(const Settings& settings) {
  radio::Arena arena;
  const Table table(arena, settings, 0);
  arena.take<std::uint8_t>(settings.datagram);
  return arena.used();
}

Node::Node(std::span<std::byte> memory, const Settings& settings, std::uint32_t index, std::uint64_t boot_id,
           Micros now)
    : settings_(settings),
      fingerprint_(settings.fingerprint()),
      index_(index),
      random_(boot_id),
      arena_(memory.data()),
      table_(arena_, settings, index),
      payload_(arena_.take<std::uint8_t>(settings.datagram)),
      clock_(draw_id(), now),
      beacon_shift_(draw_id()),
      rivals_(settings_),
      slot_end_(now) {
  challenges_.clear();
}

std::optional<Result> Node::tick(Micros now) {
  if (auto& visit = rivals_.visit; visit && now >= visit->start + settings_.window) {
    health_.counters.unanswered += rivals_.give_up(stranger(), now) ? 1 : 0;
    if (!open_) plan_turn(now);
  }
  if (auto& visit = rivals_.visit; visit && !visit->begun && now >= visit->start) begin_visit(*visit, now);

  if (open_) {
    if (now < clock_.get().start_of(epoch_, settings_) + settings_.window) return std::nullopt;
    const Result result = close_window();
    plan_turn(now);
    return result;
  }
  if (now >= next_window()) {
    epoch_ = clock_.get().upcoming(now, settings_) - 1;
    if (now < next_window()) return std::nullopt;  // the caller has slept through the window
    open_window(epoch_ + 1, now);
    wants_reading_ = !settings_.listen_only;
    if (!visiting()) challenges_.clear();
  }
  return std::nullopt;
}

Wake Node::wake() const {
  Micros at = open_ ? clock_.get().start_of(epoch_, settings_) + settings_.window : next_window();
  if (const auto& visit = rivals_.visit)
    at = std::min(at, visit->start + (visit->begun ? settings_.window : 0));
  const bool never_sleeps = settings_.listen_only || settings_.window == settings_.period;
  return {std::min(at, turn_), open_ || visiting() || clock_.searching() || never_sleeps};
}

bool Node::submit(std::span<const double> reading) {
  if (!wants_reading_) return false;
  wants_reading_ = false;
  return table_.submit(reading);
}

Health Node::health() const {
  Health health = health_;
  health.clock = clock_.get().id;
  health.adrift = clock_.get().adrift;
  return health;
}

void Node::open_window(std::uint64_t epoch, Micros now) {
  epoch_ = epoch;
  open_ = true;
  wants_reading_ = disputed_ = false;
  serial_ = 0;
  table_.open();
  // It keeps silent at first, for the neighbours whose clocks have fallen behind.
  slot_end_ = clock_.get().start_of(epoch, settings_) + settings_.drift();
  plan_turn(now);
}

Result Node::close_window() {
  open_ = wants_reading_ = false;
  Result result{epoch_, clock_.get().id};
  table_.close(result);
  result.failed = result.readings < settings_.min_readings;
  clock_.settle(settings_);
  return result;
}

void Node::begin_visit(Rivals::Visit& visit, Micros now) {
  visit.begun = true;
  // Only a member in range can answer, so a whole group need not ask before it hears one. But lone nodes on a
  // one-way cycle would then take a round trip each, one after another.
  if (clock_.alone()) visit.challenge = draw_id();
  if (open_) return;
  challenges_.clear();
  slot_end_ = now;
  plan_turn(now);
}

void Node::adopt(const Clock& clock, Micros now) {
  ++health_.counters.adoptions;
  rivals_.succeed();
  const std::uint64_t epoch = clock.upcoming(now, settings_);
  const bool same_window = open_ && clock.id == clock_.get().id && epoch == epoch_;
  clock_.adopt(clock);
  // It offers no reading in this window, since it may have offered one in an earlier life.
  if (!same_window) open_window(epoch, now);
}

void Node::plan_turn(Micros now) {
  if (settings_.listen_only) return;
  if (!open_ && !visiting()) {
    turn_ = next_beacon(now);
    return;
  }
  const Micros start = std::max(slot_end_, now);
  turn_ = start + random_.below(static_cast<std::uint32_t>(settings_.slot));
  slot_end_ = start + settings_.slot;
}

/// Beacons are evenly spaced, and each period shifts them by a window or less.
Micros Node::next_beacon(Micros now) const {
  if (epoch_ == 0) return kNever;  // it has not founded its clock yet
  const Micros beacons =
      std::min((settings_.period - 1) / (kSweepPeriods * settings_.window) + 1, kMostBeacons);
  const Micros spacing = settings_.period / beacons;
  const Micros step = std::min(settings_.window, spacing / kSweepPeriods);
  const Micros shift = (beacon_shift_ + static_cast<Micros>(epoch_) * step) % spacing;
  const Micros first = clock_.get().start_of(epoch_, settings_) + shift;
  const Micros beacon = now < first ? first : first + ((now - first) / spacing + 1) * spacing;
  return beacon < next_window() ? beacon : kNever;
}

}  // namespace starling::timed
