#pragma once

#include <array>
#include <optional>

#include "node/timed/clock.hpp"

namespace starling::timed {

/// Where a node has heard of another clock.
enum class Source : std::uint8_t {
  own_clock,   ///< From a node that will visit it, and may need this one to relay.
  other_clock  ///< In a datagram that may be a recording.
};

/// Other clocks that outrank a node's own. The node visits one window of one of them at a time, as a guest.
class Rivals {
 public:
  struct Visit {
    Clock clock;
    Micros start = 0;
    bool own_idea = false;  ///< No node on its own clock asked for it.
    bool begun = false;
    std::uint32_t challenge = 0;  ///< Drawn once a member has been heard, since only a member can answer.
  };

  std::optional<Visit> visit;

  /// Plans to visit the window at `start`, unless the clock has failed too lately, or a likelier visit is
  /// due.
  void offer(const Clock& clock, Micros start, Source source, Micros now);
  /// Ends the visit, which has not proved the clock. Whether a challenge went unanswered.
  bool give_up(Micros now, const Settings& settings);
  /// Ends the visit, which has proved the clock.
  void succeed();

 private:
  struct Suspect {
    std::uint32_t clock = 0, failures = 0;
    Micros not_before = -kNever;
  };

  Suspect suspect(std::uint32_t clock) const;

  std::array<Suspect, 4> suspects_;
};

}  // namespace starling::timed
