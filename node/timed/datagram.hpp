#pragma once

#include <cstddef>
#include <cstdint>
#include <span>

#include "node/timed/settings.hpp"
#include "proto/timed.pb.h"

namespace starling::timed {

/// A message of proto/timed.proto. Its `bytes` fields point into the buffer that it was decoded from.
using Datagram = starling_timed_Datagram;

/// The unit in which a clock's age travels.
inline constexpr Micros kAgeUnit = 64;
/// Ages stay below this many units, which is over a thousand years.
inline constexpr std::uint64_t kMaxAge = std::uint64_t{1} << 49;
inline constexpr std::uint32_t kMaxSerial = 127;
inline constexpr std::size_t kChallengeBytes = 4;
/// The most that a member's datagram spends beside its readings, with neither echoes nor a rival.
inline constexpr std::uint32_t kMaxHeaderBytes = 38;

/// Any bytes are safe. False if they are not a datagram.
bool decode(std::span<const std::uint8_t> bytes, Datagram& datagram);
/// The bytes written, or 0 if they do not fit.
std::size_t encode(const Datagram& datagram, std::span<std::uint8_t> buffer);

}  // namespace starling::timed
