// The rounds that filters save, counted by the simulator's memory engine at 1e-9. Seeded, so the figures do
// not depend on the machine's load. An argument picks one part: field200, field600, long or range.
#include <algorithm>
#include <starling/design.hpp>

#include "bench/figures.hpp"
#include "bench/models.hpp"
#include "sim/simulation.hpp"

using namespace starling;
using bench::field;
using bench::Figures;

namespace {

Graph grid(NodeId columns, NodeId rows) {
  std::vector<Link> links;
  for (NodeId node = 0; node < columns * rows; ++node) {
    if (node % columns > 0) links.insert(links.end(), {{node, node - 1}, {node - 1, node}});
    if (node >= columns) links.insert(links.end(), {{node, node - columns}, {node - columns, node}});
  }
  return {columns * rows, links};
}

/// On the draw and the readings of this seed. Throws unless every node ends within its bound of the truth.
EpochSummary run(const Network& network, const Filter& filter, std::uint64_t seed = 1) {
  const Summary summary = simulate(network, {.filter = filter, .engine = "memory", .seed = seed}).summary;
  if (summary.exit_status() != 0) throw std::runtime_error("a run failed, or broke its bound");
  return summary.epochs.at(0);
}

void unseen_field(Figures& figures, std::size_t nodes, double side, double target) {
  constexpr std::size_t kDraws = 100;
  const Network model = field(nodes, side);
  // The designer counts on readings that span 10, and the simulator's span 1.
  const Filter filter = design_filter(model, {.tolerance = 1e-8}).filter;
  std::vector<double> gains;
  std::size_t abandoned = 0;
  for (std::uint64_t seed = 1; seed <= kDraws; ++seed) {
    const EpochSummary filtered = run(model, filter, seed);
    gains.push_back(static_cast<double>(run(model, {}, seed).rounds) / filtered.rounds);
    abandoned += filtered.worst.filter_abandoned ? 1 : 0;
  }
  std::sort(gains.begin(), gains.end());
  const std::string name = fmt::format("unseen field of {}, d = {}: ", nodes, filter.degree());
  figures.at_least(name + "median gain in rounds", (gains[kDraws / 2 - 1] + gains[kDraws / 2]) / 2, target);
  Figures::show(name + "least gain", gains.front());
  Figures::show(name + "greatest gain", gains.back());
  figures.at_most(name + fmt::format("abandoned, of {}", kDraws), abandoned, 2);
}

void long_graphs(Figures& figures) {
  const Graph path = grid(100, 1);
  figures.at_most("two-way path of 100: rounds", run(path, design_filter(path).filter).rounds, 400);

  const Graph known = draw_connected(field(10'000, 707), 1).graph;
  const Filter chosen = design_filter(known).filter;
  const double rounds = run(known, chosen).rounds,
               at_64 = run(known, design_filter(known, {.degree = 64}).filter).rounds;
  Figures::show(fmt::format("known field of 10,000, d = {}: rounds", chosen.degree()), rounds);
  figures.at_least("known field of 10,000: rounds at d = 64 over that", at_64 / rounds, 1.3);
}

/// Means over the same draws, which for a known graph differ only in their readings.
void gain(const std::string& name, const Network& network, std::size_t draws) {
  const Filter filter = design_filter(network).filter;
  double plain = 0, filtered = 0;
  for (std::uint64_t seed = 1; seed <= draws; ++seed) {
    plain += static_cast<double>(run(network, {}, seed).rounds) / draws;
    filtered += static_cast<double>(run(network, filter, seed).rounds) / draws;
  }
  Figures::show(fmt::format("{}, d = {}: {:.0f} rounds over {:.0f}", name, filter.degree(), plain, filtered),
                plain / filtered);
}

Graph with_chord(NodeId nodes) {
  std::vector<Link> links{{0, nodes / 2}};
  for (NodeId node = 0; node < nodes; ++node) links.push_back({node, (node + 1) % nodes});
  return {nodes, links};
}

void range_of_gains() {
  gain("well mixed, 600 nodes", bench::equal_blocks(1, 600, 0.03, 0), 20);
  for (const char* name : {"paper", "ring", "unequal", "clustered"}) gain(name, bench::example(name), 20);
  gain("known field of 200", draw_connected(field(200, 100), 1).graph, 3);
  gain("known field of 2,000", draw_connected(field(2000, 316), 1).graph, 1);
  gain("known 30 x 30 grid", grid(30, 30), 1);
  gain("known two-way path of 100", grid(100, 1), 1);
  gain("known one-way ring of 100 with a chord", with_chord(100), 1);
}

}  // namespace

int main(int argc, char** argv) {
  const auto wanted = [&](std::string_view part) { return argc == 1 || part == argv[1]; };
  if (!wanted("field200") && !wanted("field600") && !wanted("long") && !wanted("range")) {
    fmt::print(stderr, "the parts are field200, field600, long and range\n");
    return 2;
  }
  Figures figures;
  if (wanted("field200")) unseen_field(figures, 200, 100, 6);
  if (wanted("field600")) unseen_field(figures, 600, 173, 8);
  if (wanted("long")) long_graphs(figures);
  if (wanted("range")) range_of_gains();
  return figures.exit_status();
}
