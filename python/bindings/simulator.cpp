#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <starling/error.hpp>

#include "network/files/text/words.hpp"
#include "python/bindings/keywords.hpp"
#include "python/bindings/readings.hpp"
#include "sim/option_table.hpp"
#include "sim/results/report.hpp"
#include "sim/simulation.hpp"

namespace starling::python {
namespace {

std::string keyword_of(const SimOption& option) {
  std::string keyword = option.name;
  std::replace(keyword.begin(), keyword.end(), '-', '_');
  return keyword;
}

SimOptions simulator_options(const LoadedNetwork& loaded, const Keywords& keywords) {
  SimOptions options;
  for (const SimOption& option : sim_options())
    std::visit([&](auto member) { keywords.read(keyword_of(option).c_str(), options.*member); },
               option.member);
  keywords.read("value_columns", options.value_columns);
  keywords.read("node_program", options.node_program);
  options.radio = loaded.options.radio;
  options.trace_file = loaded.label;
  return options;
}

/// `rows` has a reading for each node that is `present`.
Readings epoch_of(const Graph& graph, std::span<const double> rows, std::span<const bool> present,
                  const SimOptions& options) {
  Readings readings{.length = rows.size() / std::count(present.begin(), present.end(), true)};
  readings.values.resize(graph.size());
  for (NodeId node = 0; node < graph.size(); ++node) {
    if (present[node]) {
      std::vector<double> numbers(rows.begin(), rows.begin() + readings.length);
      if (options.is_timed())
        std::replace_if(
            numbers.begin(), numbers.end(), [](double x) { return std::isnan(x); }, 0);
      if (const std::string problem = reading_problem(numbers); !problem.empty())
        throw InputError(fmt::format("the reading of node {} {}", in_quotes(graph.name(node)), problem));
      readings.values[node].assign(rows.begin(), rows.begin() + readings.length);
      rows = rows.subspan(readings.length);
    } else if (parse_mode(options.mode) != Mode::exact) {
      throw InputError(
          fmt::format("node {} has no reading; relays need exact mode", in_quotes(graph.name(node))));
    }
  }
  return readings;
}

/// Calls Readings.arrange of _readings.py.
std::vector<Readings> arranged_readings(const py::object& arrange, const Graph& graph,
                                        const SimOptions& options) {
  const WithGil gil;
  py::list names;
  for (NodeId node = 0; node < graph.size(); ++node) names.append(python_text(graph.name(node)));
  std::vector<Readings> epochs;
  for (const auto& [rows, present] : arrange(names).cast<std::vector<std::pair<py::object, py::object>>>())
    epochs.push_back(
        epoch_of(graph, ArrayView<double>(rows).elements(), ArrayView<bool>(present).elements(), options));
  return epochs;
}

/// Each node's own results would take seconds to print and parse on a large network.
std::string json_without_nodes(Simulation& done) {
  auto results = std::exchange(done.run.results, {});
  std::string json = summary_json(done.scenario, done.run, done.summary);
  done.run.results = std::move(results);
  return json;
}

Outcome run_simulation(const SharedNetwork& loaded, const Filter* filter, const py::object& arrange,
                       const py::dict& given, const StopFlag& stop) {
  const Keywords keywords(given);
  SimOptions options = simulator_options(*loaded, keywords);
  const Mode mode = parse_mode(options.mode);
  if (filter != nullptr) options.filter = parse_filter(to_json(*filter), "filter", mode);

  std::vector<std::string> notes;
  const auto note = [&](const std::vector<std::string>& more) {
    notes.insert(notes.end(), more.begin(), more.end());
  };
  if (!arrange.is_none()) {
    options.readings = [&](const Graph& graph) { return arranged_readings(arrange, graph, options); };
  }

  const WithoutGil others_may_run;
  const SimHooks hooks{.notes = note, .checkpoint = [&] { stop.check(); }};
  const auto done = std::make_shared<Simulation>(simulate(loaded->file.network, options, hooks));
  return {.summary = summary_text(done->scenario, done->run, done->summary),
          .json = json_without_nodes(*done),
          .notes = std::move(notes),
          .filter = done->scenario.terms.filter,
          .report =
              [done, label = loaded->label](const StopFlag& /*stop*/) {
                return simulation_report(label, done->scenario, done->run, done->summary);
              },
          .full_json = [done] { return summary_json(done->scenario, done->run, done->summary); }};
}

}  // namespace

void bind_simulator(py::module_& module) {
  module.def("simulate", run_simulation);
  py::dict summaries;
  for (const SimOption& option : sim_options()) summaries[keyword_of(option).c_str()] = option.help();
  module.attr("SIMULATOR_OPTIONS") = summaries;
}

}  // namespace starling::python
