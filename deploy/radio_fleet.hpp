#pragma once

#include "deploy/c_header.hpp"
#include "deploy/fleet.hpp"
#include "deploy/timed_bundle.hpp"
#include "sim/method_choice.hpp"

namespace starling {

struct RadioReport : FleetReport {
  RadioConfig radio;
  MethodChoice choice;
  std::optional<TimedForecast> timed;
  std::optional<CHeader> header;  ///< With --c-header.
};

/// Makes the fleet's folder the one bundle of all the nodes of a radio, or brings it up to date. The
/// network's key stays. Throws InputError, for bad input before anything is written.
RadioReport write_radio_fleet(const std::optional<Network>& network, const FleetOptions& options);

}  // namespace starling
