#include "sim/cluster/job.hpp"

#include "node/unicast/outcome.hpp"

namespace starling {

std::string pack_scenario(const Scenario& scenario) {
  cluster::Job job;
  for (NodeId index = 0; index < scenario.graph.size(); ++index) {
    cluster::Job::Node& node = *job.add_nodes();
    node.set_name(scenario.graph.name(index));
    for (const NodeId source : scenario.graph.sources(index)) node.add_sources(source);
    for (const Readings& epoch : scenario.epochs)
      node.add_readings()->mutable_value()->Assign(epoch.values[index].begin(), epoch.values[index].end());
  }
  job.set_length(static_cast<std::uint32_t>(scenario.epochs[0].length));
  // The binding names every member, so Terms cannot gain one that is left out here.
  const auto& [mode, filter, tolerance, nodes, diameter, hop_bound, quorum, max_rounds, fixed_rounds,
               relative_tolerance, tune, whole_length] = scenario.terms;
  wire::Terms& terms = *job.mutable_terms();
  terms.set_weighted(mode == Mode::weighted);
  terms.set_tolerance(tolerance);
  terms.set_hop_bound(hop_bound);
  terms.set_quorum(quorum);
  terms.set_tune(tune);
  terms.set_whole_length(static_cast<std::uint32_t>(whole_length));
  terms.set_max_rounds(max_rounds);
  if (fixed_rounds) terms.set_fixed_rounds(*fixed_rounds);
  job.set_relative_tolerance(relative_tolerance);
  job.set_filter(to_json(filter));
  job.set_timeout_ms(scenario.timeout.count());
  job.set_startup_wait_ms(scenario.startup_wait.count());
  job.mutable_kills()->insert(scenario.kills.begin(), scenario.kills.end());
  return job.SerializeAsString();
}

Scenario unpack_scenario(const std::string& bytes) {
  const auto job = parse_from_rank<cluster::Job>(bytes);
  std::vector<std::string> names;
  std::vector<Link> links;
  std::vector<Readings> epochs(job.nodes(0).readings_size(), {.length = job.length()});
  for (const cluster::Job::Node& node : job.nodes()) {
    for (const NodeId source : node.sources()) links.push_back({source, static_cast<NodeId>(names.size())});
    names.push_back(node.name());
    auto epoch = epochs.begin();
    for (const auto& reading : node.readings())
      (epoch++)->values.emplace_back(reading.value().begin(), reading.value().end());
  }
  const wire::Terms& terms = job.terms();
  Scenario scenario(Graph(job.nodes_size(), links, std::move(names)), std::move(epochs),
                    {.mode = terms.weighted() ? Mode::weighted : Mode::exact,
                     .filter = parse_filter(job.filter(), "rank 0's filter"),
                     .tolerance = terms.tolerance(),
                     .quorum = terms.quorum(),
                     .max_rounds = terms.max_rounds(),
                     .relative_tolerance = job.relative_tolerance()});
  scenario.terms.hop_bound = terms.hop_bound();
  scenario.terms.tune = terms.tune();
  scenario.terms.whole_length = terms.whole_length();
  if (terms.has_fixed_rounds()) scenario.terms.fixed_rounds = terms.fixed_rounds();
  scenario.timeout = std::chrono::milliseconds(job.timeout_ms());
  scenario.startup_wait = std::chrono::milliseconds(job.startup_wait_ms());
  scenario.kills.insert(job.kills().begin(), job.kills().end());
  return scenario;
}

std::string pack_run(const Run& run) {
  cluster::Report report;
  for (const std::vector<Result>& results : run.results) {
    cluster::Report::Node& node = *report.add_nodes();
    for (const Result& result : results) write_outcome(result, *node.add_results());
  }
  for (const auto& [place, row] : run.carried)
    report.mutable_nodes(static_cast<int>(place.first))->mutable_carried()->insert({place.second, row});
  report.mutable_crashed()->Assign(run.crashed.begin(), run.crashed.end());
  report.set_messages(run.messages);
  if (run.bytes_per_process) report.set_bytes_per_process(*run.bytes_per_process);
  return report.SerializeAsString();
}

Run unpack_run(const std::string& bytes) {
  const auto report = parse_from_rank<cluster::Report>(bytes);
  Run run{.crashed = {report.crashed().begin(), report.crashed().end()}, .messages = report.messages()};
  for (const cluster::Report::Node& node : report.nodes()) {
    for (const auto& [epoch, row] : node.carried()) run.carried[{run.results.size(), epoch}] = row;
    std::vector<Result>& results = run.results.emplace_back();
    for (const wire::Outcome& outcome : node.results()) {
      // A node takes over only a value that has a bound. A report also needs the estimates of --rounds.
      results.push_back(read_outcome(outcome));
      results.back().value.assign(outcome.value().begin(), outcome.value().end());
    }
  }
  if (report.has_bytes_per_process()) run.bytes_per_process = report.bytes_per_process();
  return run;
}

}  // namespace starling
