#include "designer/cli/commands.hpp"

int main(int argc, char** argv) {
  using namespace starling::designer;
  starling::Program program(
      "starling-design", "Designs the polynomial filter that speeds up averaging on a directed network.",
      "  starling-design inspect examples/clustered.toml\n"
      "  starling-design filter examples/clustered.toml -o filter.json --report report.html\n"
      "  starling-design compare examples/paper.toml --degrees 1-6 --trials 1000\n"
      "  starling-design density examples/paper.toml --at 0.2,0.1");
  InspectCommand inspect(program.command());
  DensityCommand density(program.command());
  FilterCommand filter(program.command());
  CompareCommand compare(program.command());
  return program.run(argc, argv, [&] {
    if (inspect.chosen()) return inspect.run();
    if (density.chosen()) return density.run();
    return filter.chosen() ? filter.run() : compare.run();
  });
}
