#pragma once

#include <string>

#include "tests/unicast/witness.hpp"

namespace starling::test {

/// A random network, filter, readings and faults, all from one seed.
struct FaultSchedule {
  Scenario scenario;
  Faults faults;
};

FaultSchedule make_schedule(std::uint64_t seed);

struct Trial {
  std::string violation;        ///< Of the promise; empty if it was kept.
  bool survivable = false;      ///< The survivors stayed strongly connected within the hop bound.
  bool all_had_values = false;  ///< Each survivor, in each epoch.
  bool harmless = false;        ///< No fault should have changed the answer at all.
  std::size_t values = 0;
  /// Of those values, how many show that a rarer case was met.
  std::size_t with_relays = 0;
  std::size_t by_quorum = 0;         ///< Which only the quorum allowed.
  std::size_t reweighted = 0;        ///< In weighted mode, after a link between two participants was lost.
  std::size_t rejoined = 0;          ///< In weighted mode, at a node that had restarted.
  std::size_t long_after_death = 0;  ///< In pieces, with a node missing.
  FilterChanges changes;
};

Trial try_schedule(const FaultSchedule& schedule, const LogSink& log = {});

}  // namespace starling::test
