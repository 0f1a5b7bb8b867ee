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
  /// The order of clocks: one that is not adrift, then the older, and in a near tie the higher id.
  bool beats(const Clock& other, Micros now, const Settings& settings) const;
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
  /// Notes a datagram of a node that trusts this clock.
  void hear_member(const Clock& heard);
  /// Notes that another node, on whatever clock, is awake in this one's window.
  void hear_company() { company_ = true; }
  /// Notes a datagram on another clock.
  void hear_stranger() { stranger_ = kStrangerMemory; }
  /// Moves the clock by what has been heard, at the close of a window.
  void settle(const Settings& settings);
  void adopt(const Clock& clock);

  /// It heard no member in its last window, or has had none yet.
  bool alone() const { return windows_alone_ > 0 || !has_met_; }
  /// Whether to listen for others all the time.
  bool searching() const;

 private:
  static constexpr std::uint32_t kStrangerMemory = 2;  ///< In windows.

  /// How far the senders of some datagrams were ahead. Delay can only make a sender seem further behind.
  struct Leads {
    Micros least = kNever, greatest = -kNever;
    bool empty() const { return least == kNever; }
  };

  Clock clock_;
  Leads steady_, adrift_;
  bool company_ = false, has_met_ = false, went_back_ = false;
  std::uint32_t windows_alone_ = 0, stranger_ = 0;
  std::uint32_t among_strangers_ = 0;  ///< For how many of its windows alone it has heard other clocks.
};

}  // namespace starling::timed
