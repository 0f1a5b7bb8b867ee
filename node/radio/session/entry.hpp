#pragma once

#include <compare>
#include <cstdint>

#include "node/radio/containers/packing.hpp"

namespace starling::radio {

inline constexpr std::uint32_t kBarLevels = 4;

/// What a roster says of one node. Entries compare by generation, then by tag, and then gone above present.
///
/// Generations come in blocks. A gone entry in one of a block's last `kBarLevels` generations is a *bar*,
/// which its node does not outbid. The next block's first generation lifts it. To older releases, a bar is
/// just gone.
struct Entry {
  static constexpr std::uint32_t kBlock = 1024, kFirstBar = kBlock - kBarLevels;
  /// An entry of this generation could not be outbid. Twins that are left running need 2²⁹ slots to reach it.
  static constexpr std::uint32_t kMaxGeneration = 1U << 30;
  static constexpr std::size_t kTagBytes = 4;

  static Entry present(std::uint64_t generation, std::uint64_t tag) { return {generation << 33 | tag << 1}; }
  Entry as_gone() const { return {bits | 1}; }

  std::uint32_t generation() const { return static_cast<std::uint32_t>(bits >> 33); }
  /// Of the node's boot. 0 if it has never been heard of.
  std::uint32_t tag() const { return static_cast<std::uint32_t>(bits >> 1); }
  bool is_gone() const { return bits % 2 == 1; }
  bool is_bar() const { return is_gone() && generation() % kBlock >= kFirstBar; }
  std::uint32_t block() const { return generation() / kBlock; }
  std::uint32_t bar_level() const { return generation() % kBarLevels; }
  auto operator<=>(const Entry&) const = default;  // NOLINT(modernize-use-nullptr)

  std::uint64_t bits = 0;
};

/// Calls `take` with each node and entry of a Roster message. False if it is malformed.
template <class Take>
bool read_roster(Bytes entries, std::uint32_t nodes, Take take) {
  Gaps gaps(nodes);
  for (Reader reader(entries); reader.more();) {
    const std::uint64_t gap = reader.varint();
    const std::uint64_t state = reader.varint();
    const Entry entry = Entry::present(state / 2, reader.fixed(Entry::kTagBytes));
    if (reader.broken() || gap >= nodes || state / 2 >= Entry::kMaxGeneration) return false;
    const bool is_gone = state % 2 == 1;
    if (entry.tag() == 0 && (!is_gone || entry.generation() > 0)) return false;
    take(gaps.index_after(gap), is_gone ? entry.as_gone() : entry);
  }
  return true;
}

}  // namespace starling::radio
