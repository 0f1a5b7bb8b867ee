#include <fmt/core.h>

#include "base/files.hpp"
#include "base/progress_bar.hpp"
#include "sim/cluster/ranks.hpp"
#include "sim/flags.hpp"
#include "sim/results/report.hpp"
#include "sim/simulation.hpp"

namespace starling {
namespace {

constexpr const char* kExamples =
    R"(  starling-sim examples/paper.toml                  design a filter, run 600 processes
  starling-sim links.txt --values readings.csv      your own network and readings
  starling-sim links.txt --no-filter --json         the plain iteration, every node's result
  starling-sim examples/paper.toml --engine memory --kill 7@10 --loss 0.05
  starling-sim examples/field.toml --radio --engine memory --loss 0.1 --epochs 3
  mpirun -n 2 starling-sim examples/paper.toml      share the nodes among ranks; srun too)";

int run_simulator(const SimFlags& flags, Ranks* ranks) {
  if (ranks != nullptr) ranks->check_alike();
  const SimOptions options = flags.load();
  ProgressBar bar;
  const auto tell = [&](const std::vector<std::string>& notes) {
    if (!notes.empty()) bar.clear();
    print_notes(notes);
  };
  SimHooks hooks{.notes = tell, .waits = [&](const std::string& wait) { tell({wait}); }};
  if (ranks != nullptr) {
    hooks.run_elsewhere = [&](const Scenario& scenario, const ProcessOptions& process) {
      return ranks->run(scenario, process, options.encrypt,
                        options.timeout ? std::optional(scenario.timeout) : std::nullopt);
    };
  } else if (!options.verbose) {
    hooks.progress = [&](std::string_view stage, std::size_t done, std::size_t total) {
      bar.show(stage, done, total);
    };
  }
  const auto [scenario, run, summary] = simulate(flags.network.load(), options, hooks);
  bar.clear();
  fmt::print("{}", flags.json ? summary_json(scenario, run, summary) : summary_text(scenario, run, summary));
  if (flags.report) write_file(*flags.report, simulation_report(flags.network.path, scenario, run, summary));
  return summary.exit_status();
}

}  // namespace
}  // namespace starling

int main(int argc, char** argv) {
  starling::SimFlags flags;
  starling::Program program("starling-sim", "Runs a whole network and checks its answer.",
                            starling::kExamples);
  flags.add_to(program.command());
  return starling::run_as_launched(argc, argv, [&](starling::Ranks* ranks) {
    return program.run(argc, argv, [&] { return starling::run_simulator(flags, ranks); });
  });
}
