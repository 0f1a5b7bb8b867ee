#pragma once

#include <string>

#include "deploy/fleet.hpp"

namespace starling {

std::string summary_text(const FleetReport& report, const FleetOptions& options);
std::string summary_json(const FleetReport& report, const FleetOptions& options);

}  // namespace starling
