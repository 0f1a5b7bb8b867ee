#pragma once

#include <array>
#include <cstdint>

namespace starling::radio {

/// The few nodes that have lately started the most sessions. A node gets a *strike* when it reboots, or comes
/// back after it was gone.
class Suspects {
 public:
  struct Suspect {
    std::uint16_t node = 0;
    std::uint8_t strikes = 0;
    bool has_returned : 1 = false;        ///< Since the last review.
    std::uint8_t reviews_spared : 7 = 0;  ///< After a strike, since a burst of returns has one cause.
  };

  /// A node that is not listed takes the place of the one with the fewest strikes.
  Suspect& operator[](std::uint32_t node) {
    const auto weight = [](const Suspect& one) { return 2 * one.strikes + (one.has_returned ? 1 : 0); };
    Suspect* least = list_.data();
    for (Suspect& suspect : list_) {
      if (suspect.node == node) return suspect;
      if (weight(suspect) < weight(*least)) least = &suspect;
    }
    return *least = {.node = static_cast<std::uint16_t>(node)};
  }

  Suspect* begin() { return list_.data(); }
  Suspect* end() { return list_.data() + list_.size(); }

 private:
  std::array<Suspect, 8> list_{};
};

}  // namespace starling::radio
