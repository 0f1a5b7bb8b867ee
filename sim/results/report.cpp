#include "sim/results/report.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <numeric>

#include "node/host/result.hpp"
#include "report/network_map.hpp"
#include "sim/engines/lockstep.hpp"
#include "sim/results/epoch_charts.hpp"
#include "sim/results/epoch_table.hpp"
#include "sim/results/truth.hpp"

namespace starling {
namespace {

constexpr std::size_t kMaxPoints = 2000;
constexpr std::size_t kMostListedEpochs = 1000;
/// A curve ends after this much work, which only the plain iteration on a slow network reaches.
constexpr double kMaxReplayedLinks = 4e9;

double worst_error(const Lockstep& network, const Truth::Average& truth) {
  long double worst = 0;
  for (const averaging::Averager& node : network.nodes()) {
    for (std::size_t k = 0; k < truth.value.size(); ++k) {
      const long double error = std::abs(node.estimate(k) - truth.value[k]);
      if (std::isfinite(error)) worst = std::max(worst, error);  // a relay has no estimate at first
    }
  }
  return static_cast<double>(worst);
}

/// Replays the first epoch in memory, which gives the same bits as the processes. Within a period the
/// state is part-way through the filter, so points are taken at the ends of periods.
report::Series trace(const Scenario& scenario, const Filter& filter, const Truth::Average& truth,
                     std::string_view name) {
  Terms terms = scenario.terms;
  terms.filter = filter;
  Lockstep network(scenario, terms, scenario.epochs[0]);
  const double round_limit = kMaxReplayedLinks / static_cast<double>(scenario.graph.link_count() + 1);
  report::Series series;
  std::uint64_t stride = filter.degree();
  std::uint64_t round = 0;
  for (;; ++round, network.advance()) {
    const bool last = !network.running() || static_cast<double>(round) > round_limit;
    if (round % stride == 0)
      series.points.push_back({static_cast<double>(round), worst_error(network, truth)});
    if (last) break;
    if (series.points.size() == kMaxPoints) {
      stride *= 2;
      std::erase_if(series.points,
                    [&](report::Point point) { return static_cast<std::uint64_t>(point.x) % stride != 0; });
    }
  }
  const bool failed = result_of(network.nodes()[0]).status == Status::failed;
  series.label = fmt::format("{}: {} {} rounds", name,
                             network.running() ? "more than"
                             : failed          ? "fails after"
                                               : "stops after",
                             round);
  series.style = series.points.size() <= 40 ? report::Style::line_and_markers : report::Style::line;
  return series;
}

void add_error_chart(report::Page& page, const Scenario& scenario) {
  const std::optional<Truth::Average> truth = Truth(scenario, Run{}).average(0);
  if (!truth) {
    page.paragraph("The true average is not available for this run, so there is no error to plot.");
    return;
  }
  page.heading("Convergence");
  report::Chart chart{.title = "Error against round",
                      .x = {.label = "Round", .least = 0, .whole_numbers = true},
                      .y = {.label = "Largest error at any node", .log = true}};
  const Filter& filter = scenario.terms.filter;
  if (!filter.plain()) {
    chart.series.push_back(
        trace(scenario, filter, *truth, fmt::format("Filter of degree {}", filter.degree())));
  }
  chart.series.push_back(trace(scenario, Filter(), *truth, "No filter"));
  chart.series.back().colour = report::Colour::vermilion;
  page.chart(chart,
             "The first epoch, replayed without faults. The nodes stop some rounds after the error is small "
             "enough, since the news has to cross the network.");
}

}  // namespace

std::string simulation_report(const std::string& network_name, const Scenario& scenario, const Run& run,
                              const Summary& summary) {
  report::Page page("Simulation of " + network_name);
  page.table({}, summary_rows(scenario, run, summary));
  if (summary.epochs.size() > 1) {
    TextRows epochs = epoch_table(summary, kMostListedEpochs);
    page.folded_table("The epochs, one by one", epochs[0], {epochs.begin() + 1, epochs.end()});
  }
  add_results_over_time(page, scenario, run, summary);
  add_reading_maps(page, scenario, summary);

  std::vector<NodeId> all(scenario.graph.size());
  std::iota(all.begin(), all.end(), 0);
  const std::optional<Graph> chosen = run.chosen_links(scenario.graph, 0, all);
  if (chosen) add_error_chart(page, Scenario(*chosen, {scenario.epochs[0]}, scenario.terms));
  if (!scenario.radio) add_error_chart(page, scenario);
  report::add_network_map(page, chosen ? *chosen : scenario.graph);
  if (chosen) page.paragraph("The links that the nodes chose are shown, not all that they hear.");
  return page.html();
}

}  // namespace starling
