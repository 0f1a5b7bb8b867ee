#pragma once

#include "sim/engines/process_engine.hpp"
#include "sim/options.hpp"
#include "sim/results/summary.hpp"

namespace starling {

/// How a caller follows a simulation and stops it. Any may be unset.
struct SimHooks {
  std::function<void(const std::vector<std::string>&)> notes;  ///< For the user to see.
  std::function<void(const std::string&)> waits;  ///< What is about to take a while. It is stale afterwards.
  ShowProgress progress;
  /// Called often, from any thread but never from two at once. What it throws ends the simulation and its
  /// processes. When it is set, signals are left to the caller.
  Checkpoint checkpoint;
  /// Takes the place of the process engine on this machine.
  std::function<Run(const Scenario&, const ProcessOptions&)> run_elsewhere;

  void tell(const std::vector<std::string>& lines) const {
    if (notes) notes(lines);
  }
  void tell(const std::string& note) const { tell(std::vector{note}); }
  void announce(const std::string& wait) const {
    if (waits) waits(wait);
    begin(wait.substr(0, wait.find(';')));
  }
  /// A stage with nothing to count.
  void begin(std::string_view stage) const {
    if (progress) progress(stage, 0, 0);
  }
};

struct Simulation {
  Scenario scenario;
  Run run;
  Summary summary;
};

/// All that starling-sim does between reading and printing: draws a graph, designs a filter or picks a
/// method, runs the nodes and judges their results. Throws InputError, and does so before the design.
Simulation simulate(const Network& network, const SimOptions& options, const SimHooks& hooks = {});

}  // namespace starling
