// Slots to one result at 1e-6 in datagrams of 100 bytes, for both of the radio's methods and for running
// sums. All three meet the same medium. The figures are counts, so the machine need not be idle.
//
// Usage: bench_radio_slots [NAME...]    intel, grenoble, field, paper, clustered, growth or one of its sizes

#include <cstdlib>
#include <filesystem>
#include <set>

#include "bench/engines/common.hpp"
#include "bench/radio/running_sums.hpp"
#include "sim/method_choice.hpp"

namespace starling::bench {
namespace {

constexpr double kTolerance = 1e-6;

struct Slots {
  double first = 0;    ///< From switching on.
  double running = 0;  ///< The median of the later epochs.
};

struct Contest {
  Slots gather, filter;
  double sums = 0;
  double automatic = 0;  ///< The running slots of the method that `auto` picks.
};

Slots slots_of(const Simulation& simulation) {
  const auto& [scenario, run, summary] = simulation;
  if (summary.status != Status::converged || summary.outside_bound > 0)
    throw std::runtime_error("a run went wrong:\n" + summary_text(scenario, run, summary));
  return {static_cast<double>(run.slots[0]), median({run.slots.begin() + 1, run.slots.end()})};
}

double sums_of(const Scenario& scenario) {
  constexpr std::uint64_t kLimit = 100'000;
  std::vector<double> slots;
  MediumOptions medium = scenario.radio->medium;
  for (std::size_t epoch = 1; epoch < scenario.epochs.size(); ++epoch, ++medium.seed) {
    std::vector<double> readings;
    for (const std::vector<double>& reading : scenario.epochs[epoch].values) readings.push_back(reading[0]);
    const auto taken = running_sums_slots(scenario.radio_links(), medium, readings, kTolerance, kLimit);
    slots.push_back(static_cast<double>(taken.value_or(kLimit)));
  }
  return median(slots);
}

Contest hold_contest(std::string_view title, const Network& network, double loss, std::uint64_t epochs) {
  SimOptions options{
      .engine = "memory", .tolerance = kTolerance, .epochs = epochs, .loss = loss, .radio = true};
  options.method = "filter";
  Simulation filtered = simulate(network, options);
  Scenario& scenario = filtered.scenario;
  fmt::print("{}: {} nodes, {} links, a filter of degree {}\n", title, scenario.graph.size(),
             scenario.graph.link_count(), scenario.terms.filter.degree());
  Contest contest{.filter = slots_of(filtered), .sums = sums_of(scenario)};
  Figures::show("  filter, the first result", contest.filter.first);
  Figures::show("  filter", contest.filter.running);
  Figures::show("  running sums", contest.sums);

  options.method = "gather";
  contest.gather = slots_of(simulate(network, options));
  Figures::show("  gather, the first result", contest.gather.first);
  Figures::show("  gather", contest.gather.running);

  options.method = "auto";
  choose_method(network, options, {}, scenario);
  contest.automatic = (scenario.radio->uses_filter() ? contest.filter : contest.gather).running;
  return contest;
}

Contest compete(Figures& figures, std::string_view title, const Network& network, double loss,
                std::uint64_t epochs) {
  const Contest contest = hold_contest(title, network, loss, epochs);
  figures.at_most("  auto / the better method",
                  contest.automatic / std::min(contest.gather.running, contest.filter.running), 1.3);
  return contest;
}

void measured_site(Figures& figures, const std::string& file, double most_gather, double most_filter) {
  const char* folder = std::getenv("STARLING_DATA");
  const std::string path =
      fmt::format("{}/{}", folder != nullptr ? folder : STARLING_SOURCE_DIR "/../shared/data", file);
  if (!std::filesystem::exists(path)) return fmt::print("{} is absent; see docs/data.md\n", file);
  // The threshold drops a row of the Intel file that has no number, and would count as a perfect link.
  const Network network =
      read_network(path, {.min_probability = 1e-9, .largest_component = true, .radio = true}).network;
  const Contest contest = compete(figures, file, network, 0, 10);
  figures.at_most("  gather", contest.gather.running, most_gather);
  figures.at_most("  filter", contest.filter.running, most_filter);
}

/// Six clusters, with the same number of links a node at any size.
Network clusters(std::size_t nodes) {
  const std::size_t size = nodes / 6;
  BlockModel model =
      equal_blocks(6, size, 12.0 / static_cast<double>(size), 0.05 / static_cast<double>(size));
  model.sizes.back() += nodes % 6;
  return model;
}

void clustered(Figures& figures) {
  const Contest contest = compete(figures, "Clustered, 10% loss", clusters(2400), 0.1, 4);
  figures.at_most("  filter", contest.filter.running, 200);
  figures.at_most("  filter / gather", contest.filter.running / contest.gather.running, 1);
  figures.at_most("  filter / running sums", contest.filter.running / contest.sums, 1);
}

}  // namespace
}  // namespace starling::bench

int main(int argc, char** argv) {
  using namespace starling;
  const std::set<std::string_view> names(argv + 1, argv + argc);
  const auto wanted = [&](std::string_view name) { return names.empty() || names.contains(name); };
  bench::Figures figures;
  if (wanted("intel")) bench::measured_site(figures, "intel-links.txt", 15, 700);
  if (wanted("grenoble")) bench::measured_site(figures, "grenoble.k7.gz", 20, 400);
  if (wanted("field")) {
    const FieldModel field{.nodes = 600,
                           .width = 173,
                           .height = 173,
                           .range = 14,
                           .shadowing = 0.15,
                           .power_spread = 0.1,
                           .edge = 0.1};
    bench::compete(figures, "A field", field_network(field), 0, 4);
  }
  if (wanted("paper"))
    bench::compete(figures, "The paper's model, 10% loss", bench::example("paper"), 0.1, 6);
  if (wanted("clustered")) bench::clustered(figures);
  for (const std::size_t nodes : {600, 1200, 4800, 10'000}) {
    if (wanted("growth") || names.contains(std::to_string(nodes)))
      bench::compete(figures, "Clustered, 10% loss", bench::clusters(nodes), 0.1, 2);
  }
  return figures.exit_status();
}
