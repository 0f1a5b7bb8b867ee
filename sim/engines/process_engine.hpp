#pragma once

#include <functional>
#include <string>

#include "sim/engines/placement.hpp"
#include "sim/engines/scenario.hpp"

namespace starling {

struct ProcessOptions {
  std::string program;   ///< The starling-node to run.
  bool verbose = false;  ///< Pass on the nodes' logs.
  /// Called as nodes start ("starting"), as they finish an epoch ("averaging"), and once all have "ended".
  std::function<void(std::string_view stage, std::size_t done, std::size_t total)> progress;
  Checkpoint checkpoint;
  std::function<void(const std::string&)> note;  ///< For the user to see. May be unset.
};

/// Runs each local node as a starling-node process. The run has results for those nodes only.
///
/// Nothing touches the file system, and the kernel kills the nodes if this process dies. Unless there is a
/// `checkpoint`, a stop signal kills and reaps the nodes and is then raised again. Throws InputError when the
/// machine's limits are too low.
Run run_processes(const Scenario& scenario, const Placement& placement, const ProcessOptions& options);

}  // namespace starling
