#pragma once

#include <cstdint>
#include <string>

namespace starling::test {

struct ScheduleVerdict {
  std::string breach;  ///< Empty if the promise held.
  std::uint64_t results = 0, readings = 0, adoptions = 0;
};

/// Runs 2 to 7 nodes for 16 periods. The seed chooses their links, settings and faults: loss, delay, repeats,
/// cuts, deafness, deaths, reboots, stalls, bad crystals, twins, small tables, listeners and recordings.
ScheduleVerdict run_timed_schedule(std::uint64_t seed);

}  // namespace starling::test
