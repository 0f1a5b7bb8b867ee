#pragma once

#include "deploy/members.hpp"
#include "deploy/settings.hpp"
#include "node/config/config.hpp"

namespace starling {

/// A bundle's mqtt.conf, which starling-mqtt reads. Empty for a node that uses no topic. `epoch_time` is how
/// long an epoch should take. Throws InputError.
std::string mqtt_file(const Settings& settings, const NodeConfig& config, const Member& member,
                      const std::string& fleet_id, RadioConfig::Seconds epoch_time);

}  // namespace starling
