#pragma once

#include <starling/timed.h>

#include "node/timed/settings.hpp"

namespace starling::timed {

inline Settings from_c(const starling_timed_settings& c) {
  return {c.period_us, c.window_us, c.tolerance,    c.length,    c.slot_us,
          c.datagram,  c.nodes,     c.min_readings, c.drift_ppm, c.listen_only};
}

inline starling_timed_settings to_c(const Settings& s) {
  return {
      STARLING_TIMED_VERSION, s.period,    s.window,     s.tolerance, s.length, s.slot, s.datagram, s.nodes,
      s.min_readings,         s.drift_ppm, s.listen_only};
}

}  // namespace starling::timed
