#pragma once

#include <memory>

#include "node/config/config.hpp"
#include "node/daemon/driver.hpp"
#include "node/daemon/options.hpp"

namespace starling {

/// The timed method, over UDP. `config` is a timed bundle that `place_node` has made one node's, and must
/// outlive the driver. Throws InputError.
std::unique_ptr<Driver> timed_driver(const NodeConfig& config, const DaemonOptions& options, Log log);

}  // namespace starling
