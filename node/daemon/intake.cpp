#include "node/daemon/intake.hpp"

#include <fmt/core.h>

#include <utility>

namespace starling {

bool Intake::feed(Instant now, const Waits& waits) {
  source_.tend(now, waits);
  if (!driver_.waits_for_readings()) return feed_period(now);
  if (awaits_joining(now)) return false;
  if (feed_fresher(now)) return true;
  std::optional<Reading> reading;
  if (takes_reading()) {
    if (!source_.queues()) driver_.catch_up();
    reading = source_.take(now, driver_.awaited());
    if (const std::size_t lines = source_.take_skipped(); lines > 0) {
      frontend_.log(
          fmt::format("skipped {} queued line{} before epoch {}, to be in step again after a node's return",
                      lines, lines == 1 ? "" : "s", driver_.epoch()));
    }
    if (reading) submit(*reading);
    const bool only_epoch = reading && config_.core.terms.fixed_rounds && !source_.queues();
    if (source_.ended() || only_epoch) driver_.close();

    // Lines that are late still belong to their epochs. Lines that never come must not hold the network up.
    if (!driver_.behind()) {
      behind_since_.reset();
    } else if (!behind_since_) {
      behind_since_ = now;
    } else if (!reading && now - *behind_since_ >= 2 * config_.core.timeout) {
      driver_.catch_up();
    }
  }
  explain_wait(now);
  return reading.has_value();
}

bool Intake::awaits_joining(Instant now) {
  if (has_joined_) return false;
  if (!join_deadline_) join_deadline_ = now + config_.core.startup_wait;
  has_joined_ = !source_.may_be_live() || now >= *join_deadline_ || driver_.has_joined();
  if (has_joined_ && (driver_.epoch() > 0 || driver_.behind())) {
    driver_.catch_up();
    source_.join_late();
    missing_ = config_.core.terms.nodes;
  }
  return !has_joined_;
}

/// While the node waits to join the network, a periodic source keeps the reading fresh.
bool Intake::feed_fresher(Instant now) {
  const bool was_refreshing = std::exchange(is_refreshing_, !source_.queues() && driver_.takes_fresher());
  if (was_refreshing && !is_refreshing_) source_.abandon();
  const std::optional<Reading> reading = is_refreshing_ ? source_.take(now, /*awaited=*/false) : std::nullopt;
  if (reading) submit(*reading);
  return reading.has_value();
}

void Intake::note_result(const Result& result) {
  if (!result.has_bound()) {
    if (driver_.behind()) missing_ = config_.core.terms.nodes;
    return;
  }
  const bool has_grown = std::exchange(missing_, result.missing.size()) > result.missing.size();
  const bool has_restarted = std::exchange(restarts_, driver_.restarts()) != driver_.restarts();
  if (has_grown || has_restarted) source_.realign(clock_now());
}

bool Intake::feed_period(Instant now) {
  if (driver_.take_missed()) {
    source_.abandon();
    note_state(Reading::missing(SensorState::quiet, fmt::format("was too late ({})", source_.delay())));
  }
  const std::optional<Reading> reading = driver_.ready() ? source_.take(now, /*awaited=*/true) : std::nullopt;
  if (reading) submit(*reading);
  if (source_.ended()) driver_.close();
  return reading.has_value();
}

void Intake::watch(Waits& waits) const {
  source_.watch(waits, takes_reading() || is_refreshing_);
  if (waiting_since_) waits.until(*waiting_since_ + explain_after_);
}

void Intake::submit(Reading reading) {
  if (length_ == 0) length_ = reading.values.size();
  if (!reading.values.empty() && reading.values.size() != length_) {
    reading = Reading::missing(SensorState::malformed,
                               fmt::format("has {} values, not {}", reading.values.size(), length_));
  }
  note_state(reading);
  taken_at_ = std::chrono::system_clock::now() - reading.waited;
  driver_.hand_over(std::move(reading.values));
}

void Intake::note_state(const Reading& reading) {
  const bool good = reading.state == SensorState::good;
  if (std::exchange(state_, reading.state) != reading.state) {
    frontend_.log(good ? fmt::format("the reading is good again in epoch {}, after {} without one",
                                     driver_.epoch(), epochs_without_)
                       : fmt::format("the reading {}; {} in epoch {} and until it is good", reading.problem,
                                     reading.values.empty() ? "relaying" : "giving only its other numbers",
                                     driver_.epoch()));
  }
  problem_ = reading.problem;
  epochs_without_ = good ? 0 : epochs_without_ + 1;
}

std::string_view Intake::holding_up() const {
  if (!driver_.ready() || !driver_.waits_for_readings()) return {};
  if (frontend_.holds_back()) return "the reader of standard output has stalled";
  return driver_.awaited() ? source_.delay() : std::string_view();
}

/// Each line doubles the wait that earns the next, so a feed that is late in every epoch does not fill the
/// log. A prompt reading starts that afresh.
void Intake::explain_wait(Instant now) {
  const std::string_view cause = holding_up();
  if (cause.empty()) {
    if (waiting_since_ && now - *waiting_since_ < kNotableWait) explain_after_ = kNotableWait;
    waiting_since_.reset();
    return;
  }
  if (!waiting_since_) waiting_since_ = now;
  const Instant waited = now - *waiting_since_;
  if (waited < explain_after_) return;
  frontend_.log(fmt::format("this node has held up epoch {} for {:.0f} s: {}", driver_.epoch(),
                            in_seconds(waited), cause));
  explain_after_ = 2 * waited;
}

}  // namespace starling
