#pragma once

#include <cstdint>
#include <limits>

namespace starling::timed {

/// Microseconds on a clock of the caller's that never goes back. It may start anywhere.
using Micros = std::int64_t;
inline constexpr Micros kNever = std::numeric_limits<Micros>::max();

inline constexpr std::uint32_t kMaxNodes = 4096;
inline constexpr std::uint32_t kMinDatagram = 51;
inline constexpr std::uint32_t kMaxDatagram = 1400;
/// A number travels as a whole count of tolerances, up to this many on either side of 0.
inline constexpr std::int64_t kMaxQuanta = std::int64_t{1} << 40;
/// A node is called missing for this many periods after it last took part, and then forgotten.
inline constexpr std::uint32_t kLately = 10;

/// What a node is told.
struct Settings {
  // The nodes of a fleet must have these in common. They ignore a node that does not.
  Micros period = 60'000'000;
  Micros window =
      1'000'000;  ///< The part of each period in which nodes talk. If it is all, they never sleep.
  double tolerance = 0.01;
  std::uint32_t length = 1;  ///< The numbers in a reading.

  // These may differ.
  Micros slot = 40'000;            ///< A node sends at most one datagram in each.
  std::uint32_t datagram = 96;     ///< The most bytes in one that this node sends.
  std::uint32_t nodes = 64;        ///< The size of this node's table.
  std::uint32_t min_readings = 1;  ///< A result with fewer has failed.
  std::uint32_t drift_ppm = 50;    ///< How far a sound clock may be off, in parts per million.
  bool listen_only = false;        ///< It sends nothing, takes no reading, and never sleeps.

  /// How far two sound clocks may part in a period.
  Micros drift() const { return 2 * period * drift_ppm / 1'000'000; }
  /// Null for usable settings; otherwise what is wrong, starting with the name of the field.
  const char* problem() const;
  /// A hash of all that nodes must have in common, and of the protocol's version.
  std::uint32_t fingerprint() const;
};

}  // namespace starling::timed
