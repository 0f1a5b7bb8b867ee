#pragma once

#include <algorithm>
#include <chrono>
#include <limits>
#include <optional>
#include <span>
#include <utility>
#include <vector>

#include "node/timed/settings.hpp"

namespace starling {

/// When a timed node asks for its reading, and how long it waits for it.
///
/// A sensor that must be polled is asked ahead of the window, by twice the time that it has lately taken: a
/// DS18B20 needs 750 ms, and a window may be shorter. A third into the window the node goes on without it.
class Sampler {
 public:
  using Micros = timed::Micros;
  static constexpr Micros kNever = std::numeric_limits<Micros>::max();

  /// A polled sensor is asked once at the start, to learn how slow it is.
  Sampler(const timed::Settings& settings, bool polled, Micros now)
      : period_(settings.period), window_(settings.window), polled_(polled), ask_at_(polled ? now : kNever) {}

  /// Whether the sensor should answer now.
  bool asking() const { return asked_at_.has_value(); }
  bool holds_reading() const { return held_.has_value(); }
  Micros deadline() const { return std::min(ask_at_, give_up_at_); }

  void answer(std::span<const double> reading, Micros now) {
    stop_asking(now);
    held_.emplace(reading.begin(), reading.end());
    held_since_ = now;
  }

  /// Call it at each `deadline`, and whenever `wanted` changes: a window is open and has no reading yet.
  /// Returns what to put in that window, if it is time.
  std::optional<std::vector<double>> tend(Micros now, bool wanted) {
    if (held_ && now - held_since_ > period_ - window_ + window_ / 3) held_.reset();  // of an earlier period
    if (!held_ && !asking() && (wanted || now >= ask_at_)) asked_at_ = now;
    if (wanted || now >= ask_at_) ask_at_ = kNever;
    give_up_at_ = wanted && !held_ ? std::min(give_up_at_, now + window_ / 3) : kNever;
    if (now >= give_up_at_) {
      stop_asking(now);
      give_up_at_ = kNever;
      missed_ = true;
      return std::vector<double>();
    }
    return wanted ? std::exchange(held_, std::nullopt) : std::nullopt;
  }

  /// Call it when a window has closed.
  void expect_window(Micros start) {
    if (polled_) ask_at_ = start - std::min(lead_, period_ - window_);
  }
  /// True once for each window that went without its reading.
  bool take_missed() { return std::exchange(missed_, false); }

 private:
  void stop_asking(Micros now) {
    if (asked_at_) lead_ = std::max(2 * (now - *asked_at_), lead_ - lead_ / 8);
    asked_at_.reset();
  }

  const Micros period_, window_;
  const bool polled_;
  Micros ask_at_, give_up_at_ = kNever, lead_ = 0, held_since_ = 0;
  std::optional<Micros> asked_at_;
  std::optional<std::vector<double>> held_;
  bool missed_ = false;
};

}  // namespace starling
