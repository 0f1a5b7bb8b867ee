// A daemon's memory and idle processor time: as on a sensor, among hundreds and thousands, and after many
// epochs.

#include <thread>

#include "bench/engines/common.hpp"
#include "sim/engines/process_engine.hpp"
#include "sim/results/summary.hpp"

namespace starling::bench {
namespace {

double total_processor_seconds() {
  double total = 0;
  for (const pid_t child : children()) {
    clockid_t clock{};
    timespec used{};
    ::clock_getcpuclockid(child, &clock);
    ::clock_gettime(clock, &used);
    total += static_cast<double>(used.tv_sec) + static_cast<double>(used.tv_nsec) / 1e9;
  }
  return total;
}

Run checked_run(const Scenario& scenario, const Placement& placement, const ProcessOptions& options) {
  Run run = run_processes(scenario, placement, options);
  const Summary summary = summarize(scenario, run);
  if (summary.status != Status::converged || summary.outside_bound > 0)
    throw std::runtime_error("a run went wrong");
  return run;
}

void crowd(Figures& figures, std::size_t nodes) {
  const Scenario scenario = scenario_on(draw_connected(like_the_paper(nodes), 1).graph, 1);
  const double start = seconds_now();
  const Run run = checked_run(scenario, place_locally(nodes, false, false), {STARLING_NODE});
  Figures::show(fmt::format("{} processes: seconds from first start to last exit", nodes),
                seconds_now() - start);
  figures.at_most(fmt::format("{} processes: MB a node (PSS)", nodes), run.bytes_per_process.value() / 1e6,
                  2);
}

void endurance(Figures& figures) {
  constexpr std::size_t kNodes = 4;
  constexpr double kIdleSeconds = 20;
  Scenario scenario = scenario_on(draw_connected(equal_blocks(1, kNodes, 1, 1), 1).graph, 10'000);
  scenario.timeout = CoreOptions().timeout;
  double early = 0;
  const auto sample = [&](std::string_view /*stage*/, std::size_t done, std::size_t /*all*/) {
    if (done == 1000 * kNodes) early = total_memory("Pss:");
  };
  Placement placement = place_locally(kNodes, true, true);
  placement.may_release = [&](Placement::Stage stage) {
    if (stage == Placement::Stage::running) return false;
    figures.at_most("memory after 10,000 epochs / after 1,000", total_memory("Pss:") / early, 1.05);
    Figures::show("a node with three neighbours: MB resident", total_memory("Rss:") / kNodes / 1e6);
    Figures::show("  of which its own, not its files'", total_memory("Anonymous:") / kNodes / 1e6);
    const double before = total_processor_seconds();
    std::this_thread::sleep_for(std::chrono::duration<double>(kIdleSeconds));
    Figures::show("an idle node with three neighbours: % of a core",
                  100 * (total_processor_seconds() - before) / kIdleSeconds / kNodes);
    return true;
  };
  checked_run(scenario, placement, {STARLING_NODE, false, sample});
}

void long_run(Figures& figures) {
  const Scenario scenario =
      scenario_on(draw_connected(like_the_paper(48), 1).graph, 1, {.filter = {.alpha = 0.02}});
  const Run run = checked_run(scenario, place_locally(48, false, true), {STARLING_NODE});
  figures.at_most(
      fmt::format("48 processes with CURVE after {} rounds: MB a node (PSS)", run.results[0][0].rounds),
      run.bytes_per_process.value() / 1e6, 2);
}

}  // namespace
}  // namespace starling::bench

int main() {
  starling::bench::Figures figures;
  starling::bench::long_run(figures);
  starling::bench::endurance(figures);
  starling::bench::crowd(figures, 600);
  starling::bench::crowd(figures, 2000);
  return figures.exit_status();
}
