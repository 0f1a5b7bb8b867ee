#include <fmt/core.h>

#include <algorithm>
#include <starling/error.hpp>

#include "network/files/text/words.hpp"
#include "python/bindings/keywords.hpp"
#include "python/bindings/readings.hpp"
#include "sim/results/report.hpp"
#include "sim/simulation.hpp"

namespace starling::python {
namespace {

SimOptions simulator_options(const LoadedNetwork& loaded, const Keywords& keywords) {
  SimOptions options;
  keywords.read("mode", options.mode);
  keywords.read("engine", options.engine);
  keywords.read("node_program", options.node_program);
  keywords.read("verbose", options.verbose);
  keywords.read("tcp", options.tcp);
  keywords.read("encrypt", options.encrypt);
  keywords.read("seed", options.seed);
  keywords.read("tolerance", options.tolerance);
  keywords.read("relative_tolerance", options.relative_tolerance);
  keywords.read("epochs", options.epochs);
  keywords.read("timeout", options.timeout);
  keywords.read("rounds", options.rounds);
  keywords.read("max_rounds", options.max_rounds);
  keywords.read("hop_bound", options.hop_bound);
  keywords.read("quorum", options.quorum);
  keywords.read("kill", options.kills);
  keywords.read("partition", options.partitions);
  keywords.read("loss", options.loss);
  keywords.read("duplicate", options.duplicate);
  keywords.read("reset", options.reset);
  keywords.read("delay", options.delay);
  keywords.read("restart", options.restart);
  keywords.read("method", options.method);
  keywords.read("datagram", options.datagram);
  keywords.read("slot", options.slot);
  keywords.read("burst", options.burst);
  keywords.read("trace", options.trace);
  keywords.read("max_slots", options.max_slots);
  options.radio = loaded.options.radio;
  options.trace_file = loaded.label;
  return options;
}

/// `rows` has a reading for each node that is `present`.
Readings epoch_of(const Graph& graph, std::span<const double> rows, std::span<const bool> present,
                  Mode mode) {
  Readings readings{.length = rows.size() / std::count(present.begin(), present.end(), true)};
  readings.values.resize(graph.size());
  for (NodeId node = 0; node < graph.size(); ++node) {
    if (present[node]) {
      if (const std::string problem = reading_problem(rows.first(readings.length)); !problem.empty())
        throw InputError(fmt::format("the reading of node {} {}", in_quotes(graph.name(node)), problem));
      readings.values[node].assign(rows.begin(), rows.begin() + readings.length);
      rows = rows.subspan(readings.length);
    } else if (mode != Mode::exact) {
      throw InputError(
          fmt::format("node {} has no reading; relays need exact mode", in_quotes(graph.name(node))));
    }
  }
  return readings;
}

/// Calls Readings.arrange of _readings.py.
std::vector<Readings> arranged_readings(const py::object& arrange, const Graph& graph, Mode mode) {
  const WithGil gil;
  py::list names;
  for (NodeId node = 0; node < graph.size(); ++node) names.append(python_text(graph.name(node)));
  std::vector<Readings> epochs;
  for (const auto& [rows, present] : arrange(names).cast<std::vector<std::pair<py::object, py::object>>>())
    epochs.push_back(
        epoch_of(graph, ArrayView<double>(rows).elements(), ArrayView<bool>(present).elements(), mode));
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
  const auto values_file = keywords.get<std::string>("values"),
             series_file = keywords.get<std::string>("series");
  ColumnNames columns;
  keywords.read("value_columns", columns);
  if (values_file || series_file) {
    options.readings = [&](const Graph& graph) {
      const bool allow_relays = mode == Mode::exact;
      std::vector<Readings> epochs =
          series_file ? read_series(*series_file, graph, allow_relays, columns)
                      : std::vector{read_readings(*values_file, graph, allow_relays, columns)};
      note(epochs.at(0).notes);
      return epochs;
    };
  } else if (!arrange.is_none()) {
    options.readings = [&](const Graph& graph) { return arranged_readings(arrange, graph, mode); };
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
}

}  // namespace starling::python
