#pragma once

#include <optional>
#include <string>
#include <vector>

#include "deploy/fleet.hpp"

namespace starling {

/// What to expect of a timed bundle by `plan_timed`.
struct TimedForecast {
  struct Option {
    double tolerance = 0, window = 0, battery_days = 0;
  };
  timed::Settings settings;
  std::size_t zones = 0;
  std::string basis;  ///< Where the slot and the window come from, as a clause for people.
  double radio_on = 0, battery_days = 0;
  double complete = 0;            ///< The share of results that hold every node.
  std::optional<Option> coarser;  ///< With ten times the tolerance. Unset if the window was not chosen now.
};

/// A node that is named with a whole number has that index. Any other keeps the one that it had in earlier
/// runs, or gets the lowest that no node has ever had; the manifest records those.
NamesByIndex timed_indices(const std::vector<std::string>& names, Manifest& manifest);

/// Makes a radio bundle a timed one. So that running nodes need no change, the slot, the window and the
/// table's size stay those of the folder's bundle where they still fit the flags. Throws InputError.
TimedForecast make_timed(NodeConfig& bundle, const std::optional<Network>& network, const NamesByIndex& nodes,
                         const FleetOptions& options, const FleetFolder& folder,
                         std::vector<std::string>& notes);

/// Throws InputError for a flag that only the timed method has, or that it lacks.
void check_timed_flags(const FleetOptions& options);

}  // namespace starling
