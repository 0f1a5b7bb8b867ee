#pragma once

#include <cstdint>

#include "node/timed/settings.hpp"

namespace starling::timed {

/// A clock that nodes share, as one of them sees it. Period k begins at the age k × period, with its window.
struct Clock {
  std::uint32_t id = 0;  ///< Never 0 for a real one.
  Micros origin = 0;     ///< The local time at which its age was 0.
  bool adrift = false;   ///< What the node that runs on it says of itself.

  /// The period whose window is open now, or else opens next.
  std::uint64_t upcoming(Micros now, const Settings& settings) const {
    return static_cast<std::uint64_t>(now - origin + settings.period - settings.window) / settings.period;
  }
  Micros start_of(std::uint64_t epoch, const Settings& settings) const {
    return origin + static_cast<Micros>(epoch) * settings.period;
  }
  Micros next_start(Micros now, const Settings& settings) const {
    return start_of(upcoming(now, settings), settings);
  }
  /// How far it is ahead of another.
  Micros lead_over(const Clock& other) const { return other.origin - origin; }
  /// Whether the two are one clock, to within that much.
  bool near(const Clock& other, Micros limit) const {
    return id == other.id && lead_over(other) < limit && lead_over(other) > -limit;
  }
};

/// The clock that a node runs on, and keeps in step with its neighbours'.
class OwnClock {
 public:
  OwnClock(std::uint32_t id, Micros now) : clock_{id, now, /*adrift=*/true} {}

  const Clock& get() const { return clock_; }
  /// Notes a datagram that was sent on this clock. A guest's shows company, but does not set the time.
  void hear(const Clock& heard, bool guest);
  /// Moves the clock by what has been heard, at the close of a window.
  void settle(const Settings& settings);
  void adopt(const Clock& clock);

  /// It heard nobody in its last window, or has had none yet.
  bool alone() const { return windows_alone_ > 0 || !has_met_; }
  /// Whether to listen through this whole period for others.
  bool searching() const;

 private:
  /// How far the senders of some datagrams were ahead. Delay can only make a sender seem further behind.
  struct Leads {
    Micros least = kNever, greatest = -kNever;
    bool empty() const { return least == kNever; }
  };

  Clock clock_;
  Leads steady_, adrift_;
  bool company_ = false, has_met_ = false;
  std::uint32_t windows_alone_ = 0;
};

}  // namespace starling::timed
