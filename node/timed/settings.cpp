#include "node/timed/settings.hpp"

#include <bit>

#include "node/radio/containers/random.hpp"
#include "node/timed/datagram.hpp"
#include "node/timed/entries.hpp"

namespace starling::timed {

const char* Settings::problem() const {
  constexpr Micros kDay = 86'400'000'000;
  if (period < 2000 || period > kDay) return "period must be from 0.002 to 86400 seconds";
  if (slot < 500 || slot > 1'000'000'000) return "slot must be from 0.0005 to 1000 seconds";
  if (window > period) return "window must not be longer than the period";
  if (window < 2 * slot) return "window must hold at least 2 slots";
  if (!(tolerance >= 1e-100 && tolerance <= 1e100)) return "tolerance must be from 1e-100 to 1e100";
  if (datagram < kMinDatagram || datagram > kMaxDatagram) return "datagram must be from 51 to 1400 bytes";
  if (length < 1 || length > (datagram - kMaxHeaderBytes - kMaxIndexBytes) / kMaxNumberBytes) {
    return "length must be from 1 to (datagram - 44) / 7, so that any reading fits in one datagram";
  }
  if (nodes < 1 || nodes > kMaxNodes) return "nodes must be from 1 to 4096";
  if (min_readings < 1 || min_readings > nodes) return "min_readings must be from 1 to the number of nodes";
  if (drift_ppm > 50'000) return "drift_ppm must be at most 50000";
  if (4 * drift() > window) return "window must be at least 8 times what a clock may drift in a period";
  return nullptr;
}

std::uint32_t Settings::fingerprint() const {
  std::uint64_t hash = 1;  // the protocol's version
  for (const std::uint64_t term : {static_cast<std::uint64_t>(period), static_cast<std::uint64_t>(window),
                                   std::bit_cast<std::uint64_t>(tolerance), std::uint64_t{length}}) {
    hash = radio::scramble(hash) + term;
  }
  return static_cast<std::uint32_t>(radio::scramble(hash));
}

}  // namespace starling::timed
