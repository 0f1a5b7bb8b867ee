#pragma once

#include <cstdint>
#include <limits>

/// How long a node waits for what. All times are in slots.
namespace starling::radio {

/// A node's *patience* is its timeout, plus the time to send all that it holds this many times. On a large
/// network, the one thing that a listener lacks comes round only once in each.
inline constexpr std::uint32_t kRepeatsInPatience = 16;

// A node that is nearer to the cause of a stall acts sooner. In patiences:
inline constexpr std::uint32_t kWaitForUnreadySource = 2;  ///< That source may be about to blame another.
inline constexpr std::uint32_t kWaitForUnknownCause = 3;   ///< Then it starts a new session.
inline constexpr std::uint32_t kWaitForRosterToSettle = 8;
static_assert(1 < kWaitForUnreadySource && kWaitForUnreadySource < kWaitForUnknownCause &&
              kWaitForUnknownCause < kWaitForRosterToSettle);

/// In patiences. A first reading that is older does not go along when its node joins a later epoch.
inline constexpr std::uint32_t kLifeOfFirstReading = 2;

// How often in a timeout a node that has nothing new still sends, so that it is not taken for dead.
inline constexpr std::uint32_t kBeaconsInTimeout = 32;
inline constexpr std::uint32_t kHoldupNotesInTimeout = 4;

/// A link that delivers fewer datagrams in a timeout soon falls silent for a whole one.
inline constexpr std::uint32_t kLeastHeardInTimeout = 12;

inline void count_slot(std::uint32_t& slots) {
  if (slots < std::numeric_limits<std::uint32_t>::max()) ++slots;
}

/// How long a node has been waiting. Its parts report progress; only the protocol excuses a wait.
class Timers {
 public:
  /// Something new has come.
  void note_progress() { quiet_ = waited_ = 0; }
  /// Since the last progress.
  std::uint32_t quiet() const { return quiet_; }
  /// Since the last progress or excuse, this many patiences have passed.
  bool has_waited(std::uint32_t patiences = 1) const { return waited_ / patiences >= patience_; }
  /// True in one slot of each patience.
  bool ends_a_patience() const { return waited_ > 0 && waited_ % patience_ == 0; }
  /// The present wait has a known cause, which sending more will not remove.
  bool is_excused() const { return waited_ != quiet_; }
  std::uint32_t patience() const { return patience_; }

 private:
  friend class Protocol;
  /// For a node that lacks its reading, or a deadline that has been acted on.
  void excuse() { waited_ = 0; }
  void tick() {
    count_slot(quiet_);
    count_slot(waited_);
  }

  std::uint32_t quiet_ = 0, waited_ = 0, patience_ = 0;
};

}  // namespace starling::radio
