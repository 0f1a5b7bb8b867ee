#pragma once

#include <cmath>
#include <cstdint>
#include <map>

#include "sim/medium/virtual_radio.hpp"

namespace starling {

/// A timed fleet is switched on at most this many periods before epoch 0.
inline constexpr std::int64_t kColdStartPeriods = 10;

/// Numbers the periods of all clocks as the scenario's epochs. Time alone would not do, since the fleet's
/// clock drifts by whole periods in a month.
class Calendar {
 public:
  /// Epoch 0 opens at `start`.
  Calendar(air::Time period, air::Time start) : period_(period), opened_(start) {}

  /// For a window that has opened at about that time.
  std::int64_t epoch_of(std::uint32_t clock, std::uint64_t number, air::Time opened) {
    const auto count = static_cast<std::int64_t>(number);
    const std::int64_t by_time = latest_ + std::llround(1.0 * (opened - opened_) / period_);
    const std::int64_t epoch = count - offsets_.try_emplace(clock, count - by_time).first->second;
    if (epoch > latest_) {
      latest_ = epoch;
      opened_ = opened;
    }
    return epoch;
  }
  std::int64_t latest() const { return latest_; }
  /// Whether all windows of that epoch must have closed.
  bool is_past(std::int64_t epoch, air::Time now) const {
    return now > opened_ + (epoch + 2 - latest_) * period_;
  }

 private:
  air::Time period_, opened_;
  std::int64_t latest_ = 0;
  std::map<std::uint32_t, std::int64_t> offsets_;
};

}  // namespace starling
