#pragma once

#include <cstddef>
#include <cstdint>

namespace starling::radio {

inline constexpr std::uint32_t kMaxNodes = 65536;
inline constexpr std::size_t kMaxLength = 4096;
inline constexpr double kMaxMagnitude = 1e100;
inline constexpr std::uint32_t kMinDatagram = 51;
inline constexpr std::uint32_t kMaxDatagram = 1400;
inline constexpr std::uint32_t kMaxSources = 250;
inline constexpr std::uint32_t kMaxHops = 250;
inline constexpr std::uint32_t kMinTimeout = 64;

}  // namespace starling::radio

/// The rules of the radio protocol that a design depends on. The nodes follow them, and the designer predicts
/// from them which links the nodes will choose and how many slots they will take.
namespace starling::radio::rules {

/// What a bundle, the designer and the simulator take unless they are told otherwise. Times are in slots.
inline constexpr std::uint32_t kDefaultDatagram = 100, kDefaultMaxSources = 16, kDefaultMaxHops = 64;
inline constexpr std::uint32_t kDefaultTimeout = 100, kDefaultStartupWait = 600;

/// A node counts each sender's datagrams for this many slots. A link's quality is that count over the slots.
inline constexpr std::uint32_t kListeningSlots = 96;

/// A node's first choice of sources is the best links at or above this quality, up to its `max_sources`.
/// More links mix faster, but a round takes as long as its poorest link. Of the measured networks, the Intel
/// lab is slower with a higher share, and Grenoble with a lower one.
constexpr double least_quality(double best_quality) {
  return 0.6 * best_quality;
}
/// A node that has found only one adds its second best, if that is at least this good.
inline constexpr double kSecondSourceQuality = 0.3;

/// While some nodes cannot reach it over chosen links, a node adds its best link from one of them, up to this
/// many beyond `max_sources`. The poorer the link, the longer the node waits for a better one to be added
/// elsewhere.
inline constexpr std::uint32_t kSpareSources = 4;

/// A share, or an end of an interval, travels as the first five bytes of a double: 28 bits of fraction.
inline constexpr std::size_t kShareBytes = 5;
/// What a datagram of a running network usually spends on saying who sent it and what it holds.
inline constexpr std::size_t kUsualHeaderBytes = 18;

}  // namespace starling::radio::rules
