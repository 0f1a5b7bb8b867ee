#pragma once

#include <string>
#include <vector>

#include "node/config/config.hpp"

namespace starling {

/// How a node's configuration changed, as short phrases for the operator. `before` is as `read_config` gave
/// it for the bundle in `folder`; `after` is about to be written there.
std::vector<std::string> differences(const NodeConfig& before, const NodeConfig& after,
                                     const std::string& folder);

}  // namespace starling
