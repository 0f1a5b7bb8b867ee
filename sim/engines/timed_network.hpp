#pragma once

#include "sim/engines/virtual_network.hpp"

namespace starling {

/// The memory engine for the timed method. The nodes are switched on together, ten periods before epoch 0.
/// The slots of kills and joins, and the times of partitions, count from the opening of that epoch's window.
///
/// The same scenario and faults give the same run. Throws InputError.
Run run_timed(const Scenario& scenario, const Faults& faults, const LogSink& log = {},
              const Checkpoint& checkpoint = {}, const ShowProgress& show = {});

}  // namespace starling
