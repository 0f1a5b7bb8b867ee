#pragma once

#include <array>
#include <cstdint>
#include <span>

namespace starling::timed {

/// The challenges that a node has heard in a window, and passes on. From a guest that is relaying, and from a
/// node that trusts the clock it is the answer.
class Challenges {
 public:
  void clear() { turns_.fill(kUnused); }
  /// Takes a datagram's `challenge`, which is 0 if it has none, and its `echoes`.
  void hear(std::uint32_t challenge, std::span<const std::uint8_t> echoes);
  bool has_news() const;
  /// Packs as many as fit, the least sent first.
  std::span<const std::uint8_t> tell(std::span<std::uint8_t> buffer);

  static bool among(std::uint32_t challenge, std::span<const std::uint8_t> echoes);

 private:
  /// A neighbour's own challenge starts at turn 0, and an echo at 1. Each sending adds 2, until it is spent.
  static constexpr std::uint8_t kSpent = 8, kUnused = 255;
  static constexpr std::size_t kCapacity = 24;

  void add(std::uint32_t challenge, std::uint8_t turn);

  std::array<std::uint32_t, kCapacity> challenges_{};
  std::array<std::uint8_t, kCapacity> turns_{};
};

}  // namespace starling::timed
