#pragma once

#include <array>
#include <optional>

#include "node/timed/clock.hpp"

namespace starling::timed {

/// Where a node has heard of another clock.
enum class Source : std::uint8_t {
  own_clock,    ///< From a node that will visit it, and may need this one to relay.
  other_clock,  ///< In a datagram that may be a recording.
  search        ///< The same, while the node listens anyway, so that a visit costs it little.
};

/// Other clocks that outrank a node's own. The node visits one window of one of them at a time, as a guest.
class Rivals {
 public:
  explicit Rivals(const Settings& settings) : settings_(settings) {}

  struct Visit {
    Clock clock;
    Micros start = 0;
    bool own_idea = false;  ///< No node on its own clock asked for it.
    bool begun = false;
    bool heard_member = false;
    bool heard_guest = false;  ///< While its own window was closed, and so its own clock asleep.
    std::uint32_t challenge = 0;
  };

  std::optional<Visit> visit;

  /// Plans to visit the window at `start`, unless the clock has failed too lately, or a better visit is due.
  void offer(const Clock& clock, Micros start, Source source, Micros now);
  /// Ends the visit, which has not proved the clock. Whether a challenge went unanswered.
  bool give_up(Source source, Micros now);
  /// Ends the visit, which has proved the clock.
  void succeed();

 private:
  struct Suspect {
    std::uint32_t clock = 0, failures = 0;
    Micros not_before = -kNever;
  };

  bool is_shunned(const Clock& clock, Micros now) const;
  bool is_preferred(const Clock& clock, Micros start, const Visit& planned, Micros now) const;

  const Settings& settings_;
  std::array<Suspect, 4> suspects_;
};

}  // namespace starling::timed
