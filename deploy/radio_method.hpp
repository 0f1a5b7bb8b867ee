#pragma once

#include <starling/network.hpp>

#include "deploy/settings.hpp"
#include "node/config/config.hpp"

namespace starling {

struct MethodChoice {
  std::string reason;                                ///< A clause for people.
  std::optional<double> gather_slots, filter_slots;  ///< To one result, where they were forecast.
  RadioConfig::Seconds epoch_time{0};                ///< Of the chosen method, for MQTT's results.
  std::vector<std::string> notes;
};

/// Sets the method of a radio's bundle, and its filter: none for gathering, else the operator's, else one
/// designed for `network`. Throws InputError.
MethodChoice choose_method(NodeConfig& bundle, const std::optional<Network>& network,
                           const Settings& settings, std::uint64_t seed);

}  // namespace starling
