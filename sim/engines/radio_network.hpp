#pragma once

#include "sim/engines/virtual_network.hpp"
#include "sim/medium/virtual_radio.hpp"

namespace starling {

/// A scenario's medium with the faults' delay, duplication and partitions.
air::Options air_options(const Scenario& scenario, const Faults& faults);
/// A node's run up to its kill, and from its restart.
std::vector<air::Life> lives_of(NodeId node, const Scenario& scenario, const Faults& faults);

/// The memory engine on a radio: every node is the daemon's own radio::Node, and broadcasts at most one
/// encoded datagram a slot. All get an epoch's readings together, after the last result of the epoch before.
///
/// The same scenario and faults give the same run. Throws InputError.
Run run_radio(const Scenario& scenario, const Faults& faults, const LogSink& log = {},
              const Checkpoint& checkpoint = {}, const ShowProgress& show = {});

}  // namespace starling
