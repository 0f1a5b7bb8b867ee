// What nodes that tune themselves reach, against the designer who is told the graph. Rounds to 1e-9.
// An argument picks one part: rounds, deaths, paper or memory.
#include <fmt/format.h>

#include <numeric>
#include <starling/design.hpp>

#include "bench/engines/common.hpp"
#include "network/graph/analysis.hpp"
#include "network/models/random.hpp"
#include "sim/engines/machine.hpp"
#include "sim/simulation.hpp"

namespace starling::bench {
namespace {

constexpr std::size_t kEpochs = 40;

struct Rounds {
  std::vector<double> epochs;
  double tuning = 0, bytes = 0;
  std::uint32_t degree = 0;
  std::size_t whole = 0;  ///< The epochs before the first death.

  double total() const { return std::accumulate(epochs.begin(), epochs.end(), tuning); }
};

Rounds run(const Graph& graph, SimOptions options, std::size_t epochs) {
  options.epochs = epochs;
  options.node_program = STARLING_NODE;
  const Simulation simulation = simulate(graph, options);
  if (simulation.summary.exit_status() != 0) throw std::runtime_error("a run failed, or broke its bound");
  Rounds rounds{.degree = simulation.summary.epochs.back().worst.degree};
  for (const EpochSummary& epoch : simulation.summary.epochs) {
    rounds.epochs.push_back(epoch.rounds);
    rounds.whole += epoch.worst.missing.empty() ? 1 : 0;
  }
  for (const std::vector<Result>& results : simulation.run.results) {
    rounds.tuning = std::max<double>(rounds.tuning, results.back().tuning_rounds);
    rounds.bytes += static_cast<double>(results.back().tuning_bytes) / graph.size();
  }
  return rounds;
}

Rounds untuned(const Graph& graph, const Filter& filter, std::size_t epochs) {
  return run(graph, {.filter = filter, .engine = "memory"}, epochs);
}

std::optional<Graph> measured(std::string_view file, double least) {
  const auto path = public_data(file);
  if (!path) return std::nullopt;
  return std::get<Graph>(read_network(*path, {.min_probability = least, .largest_component = true}).network);
}

std::optional<Graph> intel() {
  return measured("intel-links.txt", 0.3);
}

void from_nothing(Figures& figures) {
  const std::pair<const char*, std::optional<Graph>> networks[] = {
      {"Intel lab", intel()},
      {"Grenoble", measured("grenoble.k7.gz", 0.5)},
      {"field of 200", draw_connected(field(200, 100), 1).graph},
      {"field of 600", draw_connected(field(600, 173), 1).graph},
      {"six clusters", draw_connected(equal_blocks(6, 100, 0.12, 0.0005), 1).graph}};
  std::vector<double> ratios;
  for (const auto& [name, graph] : networks) {
    if (!graph) continue;
    const Rounds tuned = run(*graph, {.engine = "memory", .tune = true}, 10);
    const double designed = untuned(*graph, design_filter(*graph).filter, 10).epochs.back();
    fmt::print("{}: epochs {}; tuning took {} rounds and {:.0f} kB a node\n", name,
               fmt::join(tuned.epochs, " "), tuned.tuning, tuned.bytes / 1000);
    ratios.push_back(tuned.epochs.back() / designed);
    figures.at_most(fmt::format("  tenth epoch, d = {}, over the designer's {}", tuned.degree, designed),
                    ratios.back(), 1.8);
  }
  figures.at_most("the median", median(ratios), 1.5);
}

/// 4% of the nodes, whose loss leaves the others connected, die once the first tuning is over.
void deaths(Figures& figures, const char* name, const Graph& graph, const char* engine, std::uint64_t seed) {
  Random random(seed);
  std::vector<NodeId> order(graph.size()), left;
  std::iota(order.begin(), order.end(), 0);
  const auto dead = static_cast<std::size_t>(std::lround(0.04 * graph.size()));
  do {
    for (std::size_t k = 0; k < dead; ++k) std::swap(order[k], order[k + random.below(order.size() - k)]);
    left.assign(order.begin() + static_cast<std::ptrdiff_t>(dead), order.end());
    std::sort(left.begin(), left.end());
  } while (!strongly_connected(induced_subgraph(graph, left)));
  const Graph survivors = induced_subgraph(graph, left);

  SimOptions options{.engine = engine, .tune = true};
  // Two or three epochs go by before the first tuned one.
  const auto round = static_cast<std::uint64_t>(untuned(graph, {}, 3).total()) + 100;
  for (std::size_t k = 0; k < dead; ++k)
    options.kills.push_back(fmt::format("{}@{}", graph.name(order[k]), round));
  const Rounds tuned = run(graph, options, kEpochs);
  const double designed = untuned(survivors, design_filter(survivors).filter, 1).epochs[0];
  const double plain =
      untuned(graph, {}, tuned.whole).total() + untuned(survivors, {}, kEpochs - tuned.whole).total();
  fmt::print("{}, {} engine, {} deaths: epochs {}; tuning took {}\n", name, engine, dead,
             fmt::join(tuned.epochs, " "), tuned.tuning);
  figures.at_most(fmt::format("  ten epochs on, over the designer's {} for the survivors", designed),
                  tuned.epochs.at(tuned.whole + 9) / designed, 1.8);
  figures.at_most("  all rounds of 40 epochs, over those of no filter", tuned.total() / plain, 0.5);
}

void little_to_gain(Figures& figures) {
  const Network model = example("paper");
  const Graph graph = draw_connected(model, 1).graph;
  for (const Filter& filter : {Filter(), design_filter(model).filter}) {
    const double tuned = run(graph, {.filter = filter, .engine = "memory", .tune = true}, kEpochs).total();
    figures.at_most(
        fmt::format("the paper's model from degree {}: 40 epochs with tuning, over without", filter.degree()),
        tuned / untuned(graph, filter, kEpochs).total(), 1.3);
  }
}

/// The most that any daemon has at any of its results.
double most_private_memory(const Graph& graph, bool tune) {
  double most = 0;
  const auto sample = [&](std::string_view stage, std::size_t done, std::size_t /*all*/) {
    if (stage != "averaging" || done % graph.size() != 0) return;
    for (const pid_t child : children()) most = std::max(most, memory_of(child, "Anonymous:").value_or(0));
  };
  run_processes(scenario_on(graph, 12, {.tune = tune}), place_locally(graph.size(), false, false),
                {STARLING_NODE, false, sample});
  return most;
}

void memory(Figures& figures, const Graph& graph) {
  const double without = most_private_memory(graph, /*tune=*/false);
  Figures::show("Intel lab: MB private in the largest daemon, without tuning", without / 1e6);
  figures.at_most("  MB more with tuning", (most_private_memory(graph, /*tune=*/true) - without) / 1e6, 1);
}

}  // namespace
}  // namespace starling::bench

int main(int argc, char** argv) {
  using namespace starling::bench;
  const auto wanted = [&](std::string_view part) { return argc == 1 || part == argv[1]; };
  if (!wanted("rounds") && !wanted("deaths") && !wanted("paper") && !wanted("memory")) {
    fmt::print(stderr, "the parts are rounds, deaths, paper and memory\n");
    return 2;
  }
  Figures figures;
  const auto lab = intel();
  if (wanted("rounds")) from_nothing(figures);
  for (std::uint64_t seed = 1; wanted("deaths") && seed <= 3; ++seed) {
    if (lab) deaths(figures, "Intel lab", *lab, "process", seed);
    deaths(figures, "field of 200", starling::draw_connected(field(200, 100), 1).graph, "memory", seed);
  }
  if (wanted("paper")) little_to_gain(figures);
  if (wanted("memory") && lab) memory(figures, *lab);
  return figures.exit_status();
}
