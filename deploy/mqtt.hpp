#pragma once

#include "deploy/members.hpp"
#include "deploy/settings.hpp"
#include "node/config/config.hpp"

namespace starling {

/// A bundle's mqtt.conf, which starling-mqtt reads. Empty for a node that uses no topic. Throws InputError.
std::string mqtt_file(const Settings& settings, const NodeConfig& config, const Member& member,
                      const std::string& fleet_id, const RadioFacts& radio);

}  // namespace starling
