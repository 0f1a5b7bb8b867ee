#pragma once

#include <cstddef>
#include <cstdint>

#include "node/averaging/plan.hpp"
#include "proto/radio_method.hpp"
#include "proto/radio_rules.hpp"

namespace starling::radio {

// Firmware may leave out the method that its bundle does not use.
#ifdef STARLING_RADIO_WITHOUT_GATHER
inline constexpr bool kHasGather = false;
#else
inline constexpr bool kHasGather = true;
#endif
#ifdef STARLING_RADIO_WITHOUT_FILTER
inline constexpr bool kHasFilter = false;
#else
inline constexpr bool kHasFilter = true;
#endif

/// What a node is told. All nodes of a network get the same. The last three are not compared, but timeouts
/// that differ much make nodes give up on a slow one.
struct Settings {
  Method method = Method::gather;
  /// The nodes, the length of a reading and the tolerances; for `filter` also the filter, the mode and the
  /// greatest number of rounds. Its `hops` is ignored, since the nodes measure it. Its steps are not copied.
  averaging::Plan plan;
  std::uint32_t datagram = rules::kDefaultDatagram;  ///< The most bytes in one.
  std::uint32_t max_hops =
      rules::kDefaultMaxHops;  ///< For `filter`: the greatest diameter of the chosen links.

  std::uint32_t max_sources =
      rules::kDefaultMaxSources;  ///< For `filter`: the links that a node chooses at first.
  std::uint32_t timeout =
      rules::kDefaultTimeout;  ///< Slots with nothing new after which a missing node is gone.
  /// Slots from the boot before it gives up on a node never heard of.
  std::uint32_t startup_wait = rules::kDefaultStartupWait;

  /// Null for usable settings; otherwise what is wrong, starting with the name of the field.
  const char* problem() const;
  /// A hash of all that nodes must have in common.
  std::uint32_t fingerprint() const;
};

}  // namespace starling::radio
