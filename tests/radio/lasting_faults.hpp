#pragma once

#include <array>
#include <string_view>

#include "tests/radio/fleet.hpp"

/// Fleets that run for an hour on timers, with one node that is at fault throughout.
namespace starling::test {

/// With slots of 0.25 s.
inline constexpr Slot kSecond = 4, kMinute = 60 * kSecond, kHour = 60 * kMinute;

enum class Fault : std::uint8_t {
  poor_links,       ///< It has two links each way, which deliver 5%.
  reboots,          ///< Once a minute.
  crashes,          ///< It lives for 0.75 s in every 5 s.
  deaf,             ///< From the fifth minute on.
  mute,             ///< Likewise.
  hard_of_hearing,  ///< From the fifth minute on it hears 2% of what it did.
  faint,            ///< It has two listeners, and they get 5%.
  twin,             ///< A second copy runs beside it.
  out_of_range,     ///< For its first ten minutes.
  away              ///< Out of range from the fifth minute to the fortieth.
};
inline constexpr std::array<std::string_view, 10> kFaultNames{
    "poor links",      "reboots", "crashes", "deaf",         "mute",
    "hard of hearing", "faint",   "twin",    "out of range", "away"};

/// Its links deliver 90%, and connect the others without the last node. Each node takes a reading in every
/// `period`, at a phase of its own.
RadioScenario fleet_on_timers(radio::Method method, std::uint32_t nodes, Slot period, std::uint64_t seed);
/// Gives the last node the fault. Reboots and crashes stop at `end`.
RadioScenario with_fault(RadioScenario scenario, Fault fault, Slot end = kNever);
RadioScenario without_last_node(RadioScenario scenario);

/// A random fleet of that kind, with drift, bursts of loss and delays, and a fault for it.
std::pair<RadioScenario, Fault> make_lasting_schedule(std::uint64_t seed);

/// How the nodes other than the last fared.
struct Service {
  std::string violation;
  std::size_t values = 0;          ///< The fewest that any of them got.
  Slot oldest = 0, usual_age = 0;  ///< Of a value's oldest reading: the greatest, and the median.
};
Service judge_service(const RadioScenario& scenario, const RadioRun& run);

}  // namespace starling::test
