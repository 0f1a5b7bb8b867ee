#include "sim/results/epoch_charts.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "report/layout.hpp"
#include "sim/results/digits.hpp"

namespace starling {
namespace {

using report::Colour;
using report::Style;

constexpr std::size_t kMostPlottedNumbers = 4;  // of a vector
constexpr std::size_t kMostMarkedEpochs = 40;
constexpr std::size_t kMostDots = 5000, kMostWrittenDots = 80;

/// NaN if the node lacks it.
double number_of(const std::vector<double>& reading, std::size_t k) {
  return k < reading.size() ? reading[k] : NAN;
}

std::string number_name(std::string_view what, const Scenario& scenario, std::size_t k) {
  const std::size_t length = scenario.epochs[0].length;
  return length == 1 ? std::string(what) : fmt::format("{}: number {} of {}", what, k + 1, length);
}

/// Epochs, or the time where they come at a fixed period.
struct Timeline {
  explicit Timeline(const Scenario& scenario) {
    if (!scenario.radio || !scenario.radio->timed) return;
    const double period = std::chrono::duration<double>(scenario.radio->timed->period).count();
    for (const auto& [name, seconds] :
         {std::pair{"Seconds", 1}, {"Minutes", 60}, {"Hours", 3600}, {"Days", 86400}}) {
      if (seconds > 1 && period * static_cast<double>(scenario.epochs.size()) < 3 * seconds) break;
      axis = {.label = name};
      per_epoch = period / seconds;
    }
  }
  report::Axis axis{.label = "Epoch", .whole_numbers = true};
  double per_epoch = 1;
};

class EpochCharts {
 public:
  EpochCharts(const Scenario& scenario, const Run& run, const Summary& summary)
      : scenario_(scenario), timeline_(scenario), epochs_(summary.epochs), by_epoch_(epochs_.size()) {
    for (const std::vector<Result>& results : run.results) {
      for (const Result& result : results) {
        if (result.epoch < epochs_.size() && result.has_bound()) by_epoch_[result.epoch].push_back(&result);
      }
    }
  }

  report::Chart values(std::size_t k) const {
    const auto reading = [&](auto pick) {
      return [this, k, pick](std::size_t epoch) {
        double extreme = NAN;
        for (const auto& each : scenario_.epochs[epoch].values) extreme = pick(extreme, number_of(each, k));
        return extreme;
      };
    };
    const auto value = [k](const Result& result) { return number_of(result.value, k); };
    const auto median = [&](std::size_t epoch) {
      return epochs_[epoch].period ? number_of(epochs_[epoch].period->each(&timed::Statistics::median), k)
                                   : NAN;
    };
    const bool has_median = scenario_.radio && scenario_.radio->timed;
    return chart(number_name("Results", scenario_, k), {.label = "Reading"},
                 {curve("greatest reading", Colour::vermilion, reading(kGreater), Style::dashed),
                  curve("least reading", Colour::sky, reading(kLesser), Style::dashed),
                  curve(has_median ? "a node's median" : "", Colour::green, median),
                  over_nodes("", Colour::blue, kGreater, value),
                  over_nodes("the nodes' mean", Colour::blue, kLesser, value)});
  }

  report::Chart completeness() const {
    return chart(
        "Results that held every running node", {.label = "% of the nodes", .least = -3, .most = 103},
        {curve("", Colour::blue, [&](std::size_t e) { return 100 * epochs_[e].complete.value_or(NAN); })});
  }

  report::Chart counts() const {
    const auto readings = [](const Result& result) { return result.readings ? 1.0 * *result.readings : NAN; };
    return chart(
        "Who took part", {.label = "Nodes", .least = 0, .whole_numbers = true},
        {curve("nodes that had a value", Colour::grey, [&](std::size_t e) { return by_epoch_[e].size(); }),
         over_nodes("readings in the poorest value", Colour::green, kLesser, readings)});
  }

  report::Chart errors() const {
    const auto error = [&](std::size_t epoch) { return epochs_[epoch].error.value_or(NAN); };
    return chart(
        "Error and bound", {.label = "Largest at any node", .log = true},
        {over_nodes("bound", Colour::grey, kGreater, [](const Result& result) { return result.bound; }),
         curve("error", Colour::vermilion, error)});
  }

  report::Chart slots() const {
    const auto slots = [&](std::size_t epoch) {
      return epochs_[epoch].slots ? 1.0 * *epochs_[epoch].slots : NAN;
    };
    return chart("Slots to each result", {.label = "Slots", .least = 0, .whole_numbers = true},
                 {curve("", Colour::blue, slots)});
  }

  report::Chart rounds() const {
    return chart("Rounds against epoch", {.label = "Rounds", .least = 0, .whole_numbers = true},
                 {curve("rounds", Colour::blue, [&](std::size_t epoch) { return epochs_[epoch].rounds; }),
                  curve("the filter's degree", Colour::orange,
                        [&](std::size_t epoch) { return epochs_[epoch].worst.degree; })});
  }

 private:
  using Pick = double (*)(double, double);
  static constexpr Pick kLesser = [](double a, double b) { return std::fmin(a, b); };
  static constexpr Pick kGreater = [](double a, double b) { return std::fmax(a, b); };

  report::Chart chart(std::string title, report::Axis y, std::vector<report::Series> series) const {
    return {std::move(title), timeline_.axis, std::move(y), std::move(series)};
  }

  report::Series curve(std::string label, Colour colour, const std::function<double(std::size_t)>& at_epoch,
                       Style style = Style::line) const {
    const bool marked = style == Style::line && epochs_.size() <= kMostMarkedEpochs && !label.empty();
    report::Series series{std::move(label), {}, marked ? Style::line_and_markers : style, colour};
    for (std::size_t epoch = 0; epoch < epochs_.size(); ++epoch)
      series.points.push_back({timeline_.per_epoch * static_cast<double>(epoch), at_epoch(epoch)});
    return series;
  }

  /// The least or the greatest of a measure over each epoch's results that have a value.
  report::Series over_nodes(std::string label, Colour colour, Pick pick,
                            const std::function<double(const Result&)>& measure) const {
    return curve(std::move(label), colour, [&](std::size_t epoch) {
      double extreme = NAN;
      for (const Result* result : by_epoch_[epoch]) extreme = pick(extreme, measure(*result));
      return extreme;
    });
  }

  const Scenario& scenario_;
  Timeline timeline_;
  const std::vector<EpochSummary>& epochs_;
  std::vector<std::vector<const Result*>> by_epoch_;
};

}  // namespace

void add_results_over_time(report::Page& page, const Scenario& scenario, const Run& run,
                           const Summary& summary) {
  if (summary.epochs.size() < 2) return;
  const EpochCharts charts(scenario, run, summary);
  page.heading("Over time");
  if (scenario.terms.tune) page.chart(charts.rounds(), "The nodes tune their filter between the epochs.");
  for (std::size_t k = 0; k < std::min(scenario.epochs[0].length, kMostPlottedNumbers); ++k) {
    page.chart(
        charts.values(k),
        "Where the nodes' means differ, the least and the greatest are drawn. A gap is an epoch in which no "
        "node had a value.");
  }
  page.chart(charts.counts());
  if (scenario.radio && scenario.radio->timed) page.chart(charts.completeness());
  if (std::ranges::any_of(summary.epochs, [](const EpochSummary& epoch) { return epoch.error > 0.0; }))
    page.chart(charts.errors(),
               "The error is a node's distance from the true mean of the readings that it names.");
  if (!run.slots.empty()) page.chart(charts.slots(), "The first epoch counts from switching on.");
}

void add_reading_maps(report::Page& page, const Scenario& scenario, const Summary& summary) {
  const Graph& graph = scenario.graph;
  if (graph.size() < 2) return;
  page.heading(fmt::format("The readings of epoch {}", summary.epochs.size() - 1));
  if (graph.size() > kMostDots)
    return page.paragraph(fmt::format("They are mapped for up to {} nodes.", kMostDots));
  const bool located = !graph.positions().empty();
  const std::vector<report::Point> places = report::places_of(graph);
  const EpochSummary& last = summary.epochs.back();
  // A timed result names a dead node as missing only for a while.
  std::vector<bool> took_part(graph.size(), last.period == nullptr);
  for (const NodeId node : last.worst.missing) took_part[node] = false;
  if (last.period) {
    for (const NodeId node : last.period->indices_of(timed::Part::member)) took_part[node] = true;
  }
  for (std::size_t k = 0; k < std::min(scenario.epochs[0].length, kMostPlottedNumbers); ++k) {
    report::Chart chart{.title = number_name("Readings", scenario, k), .x = {"x"}, .y = {"y"}};
    chart.equal_aspect = true;
    chart.axes = located;
    report::HeatMap dots{.label = "Reading", .log = false};
    report::Series left_out{"", {}, Style::markers, Colour::vermilion};
    double least = NAN, greatest = NAN;
    for (const std::vector<double>& reading : scenario.epochs.back().values) {
      least = std::fmin(least, number_of(reading, k));
      greatest = std::fmax(greatest, number_of(reading, k));
    }
    const double precision = (greatest - least) / 10;  // enough digits to tell the readings apart
    for (NodeId node = 0; node < graph.size(); ++node) {
      const double number = number_of(scenario.epochs.back().values[node], k);
      const bool counts = !std::isnan(number) && took_part[node];
      if (counts) dots.values.push_back(number);
      (counts ? dots.places : left_out.points).push_back(places[node]);
      const std::string text =
          counts ? graph.name(node) + ": " + earned(number, precision) : graph.name(node);
      chart.labels.push_back({places[node], text, graph.size() <= kMostWrittenDots});
    }
    if (!left_out.points.empty()) left_out.label = "no reading, or missing from a result";
    chart.series.push_back(std::move(left_out));
    if (!dots.values.empty()) chart.heat_map = std::move(dots);
    page.chart(
        chart,
        fmt::format(
            "{}Rest the mouse on a node for its name and reading.",
            located ? "" : "The network has no positions, so linked nodes are drawn near each other. "));
  }
}

}  // namespace starling
