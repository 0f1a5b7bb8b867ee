#include "sim/simulation.hpp"

#include <fmt/core.h>

#include "sim/engines/lockstep.hpp"
#include "sim/engines/machine.hpp"
#include "sim/engines/radio_network.hpp"
#include "sim/engines/timed_network.hpp"
#include "sim/method_choice.hpp"
#include "sim/timed_options.hpp"

namespace starling {
namespace {

Run run_engine(const Scenario& scenario, const SimOptions& options, const SimHooks& hooks) {
  if (options.engine == "process") {
    const ProcessOptions process{options.node_program.empty() ? find_node_program() : options.node_program,
                                 options.verbose, hooks.progress, hooks.checkpoint,
                                 [&](const std::string& note) { hooks.tell(note); }};
    if (scenario.radio) {
      if (hooks.run_elsewhere) hooks.tell("a radio's nodes all run on rank 0, where its medium is");
      return run_processes(scenario, place_on_radio(scenario), process);
    }
    if (hooks.run_elsewhere) return hooks.run_elsewhere(scenario, process);
    return run_processes(scenario, place_locally(scenario.graph.size(), options.tcp, options.encrypt),
                         process);
  }
  if (hooks.run_elsewhere) hooks.tell("the memory engine runs on rank 0 alone");
  const std::optional<Faults> faults = options.faults(scenario);
  if (!faults) return run_lockstep(scenario, hooks.checkpoint, hooks.progress);
  const LogSink log = [&](NodeId node, std::chrono::milliseconds time, std::string_view line) {
    fmt::print(stderr, "{:.3f} s, node {}: {}\n", time.count() / 1e3, scenario.graph.name(node), line);
  };
  const auto engine = options.is_timed() ? run_timed : scenario.radio ? run_radio : run_virtual;
  return engine(scenario, *faults, options.verbose ? log : nullptr, hooks.checkpoint, hooks.progress);
}

}  // namespace

Simulation simulate(const Network& network, const SimOptions& options, const SimHooks& hooks) {
  options.check();
  hooks.begin("preparing the network");
  Draw draw = options.radio ? draw_for_radio(network, options.seed) : draw_connected(network, options.seed);
  if (draw.rejected > 0)
    hooks.tell(fmt::format("drew again after {} draws that were not strongly connected", draw.rejected));
  if (draw.dropped > 0)
    hooks.tell(
        fmt::format("left out {} of the drawn nodes, which lie outside its largest component", draw.dropped));
  Scenario scenario = options.scenario(std::move(draw.graph));
  hooks.tell(scenario.epochs[0].notes);
  if (options.is_timed()) {
    plan_timed(network, options, hooks, scenario);
  } else {
    choose_method(network, options, hooks, scenario);
  }

  hooks.begin("starting the nodes");
  const auto start = std::chrono::steady_clock::now();
  Run run = run_engine(scenario, options, hooks);
  const std::chrono::duration<double> taken = std::chrono::steady_clock::now() - start;

  hooks.begin("checking the results");
  Summary summary = summarize(scenario, run);
  summary.engine = options.engine;
  summary.seconds = taken.count();
  if (options.filter && !options.tune && filter_fell_short(scenario, summary))
    hooks.tell("the filter was far slower than its file predicts; was it designed for another network?");
  return {std::move(scenario), std::move(run), std::move(summary)};
}

}  // namespace starling
