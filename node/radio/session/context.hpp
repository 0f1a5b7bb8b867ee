#pragma once

#include <cstdint>
#include <span>

#include "node/radio/datagram.hpp"
#include "node/radio/session/roster.hpp"
#include "node/radio/session/timers.hpp"
#include "node/radio/settings.hpp"

namespace starling::radio {

inline constexpr std::size_t kFixed32Field = 5;

/// What all parts of one node share.
struct Context {
  Context(Arena& arena, const Settings& given, std::uint32_t own_index, std::uint64_t boot_id)
      : settings(given),
        index(own_index),
        roster(arena, given.plan.nodes, own_index),
        random(boot_id),
        scratch(arena.take<std::uint8_t>(given.datagram)) {}

  std::uint32_t nodes() const { return settings.plan.nodes; }
  std::uint32_t length() const { return static_cast<std::uint32_t>(settings.plan.length); }

  /// What the tag and length of a `bytes` field, or of a body, take at most.
  std::size_t wrapper() const { return settings.datagram < 128 ? 2 : 3; }
  /// The bytes left for the body of a datagram whose header has been filled in.
  std::size_t room_in(const Datagram& datagram) const { return room_in(datagram.sender, datagram.stage); }
  /// The same for any sender in any epoch. The sizes of pieces follow from it, so all nodes agree on them.
  std::size_t least_room() const { return room_in(nodes() - 1, kLastStage.code()); }
  /// For a body's one `bytes` field, beside numbers that take `others` bytes.
  Writer writer_for(const Datagram& datagram, std::size_t others) const {
    return Writer(scratch.first(room_in(datagram) - others - wrapper()));
  }
  /// Cuts `total` bytes so that each piece fits a body beside its number and `others` bytes.
  Pieces pieces_of(std::size_t total, std::size_t others) const {
    constexpr std::size_t kPieceNumber = field_size(16383);
    return {total, least_room() - others - kPieceNumber - wrapper()};
  }

  Settings settings;
  std::uint32_t index;
  Roster roster;
  Random random;
  std::span<std::uint8_t> scratch;  ///< Where the `bytes` fields of a datagram are put together.
  Timers timers;

 private:
  std::size_t room_in(std::uint32_t sender, std::uint64_t stage) const {
    return settings.datagram - field_size(sender) - kFixed32Field - field_size(stage) - wrapper();
  }
};

}  // namespace starling::radio
