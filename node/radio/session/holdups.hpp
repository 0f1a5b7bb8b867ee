#pragma once

#include <cstdint>
#include <optional>

#include "node/radio/session/context.hpp"

namespace starling::radio {

/// Tells a node that waits for its reading from a dead one. Such a node sends a note four times a timeout,
/// and everyone passes it on, names the node, and goes on waiting.
class Holdups {
 public:
  Holdups(Arena& arena, Context& context) : context_(context), named_(arena, context.nodes()) {}

  void begin_session() { note_.beat = repeats_ = 0; }
  void end_epoch();

  /// `holding_up`: others wait for this node's reading.
  void tick(bool holding_up);
  bool is_new(const starling_air_Holdup& note) const { return note.beat > note_.beat; }
  void hear(const starling_air_Holdup& note);
  bool has_news() const { return repeats_ == kRepeats; }
  bool is_due() const { return repeats_ > 0; }
  void tell(starling_air_Holdup& note);

  /// The node of the last note, unless that is older than half a timeout.
  std::optional<std::uint32_t> culprit() const;
  /// Each node once an epoch.
  std::optional<Event> take_event();

 private:
  static constexpr std::uint32_t kRepeats = 3;
  void take_up(const starling_air_Holdup& note);
  void name(std::uint32_t node);

  Context& context_;
  Bitmap named_;
  std::optional<std::uint32_t> unreported_;
  starling_air_Holdup note_{};
  std::uint32_t repeats_ = 0;
  std::uint32_t holding_ = 0;  ///< Slots for which this node has held up the epoch.
  std::uint32_t valid_ = 0;    ///< Slots until the note is too old.
};

}  // namespace starling::radio
