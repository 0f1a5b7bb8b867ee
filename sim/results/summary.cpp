#include "sim/results/summary.hpp"

#include <fmt/format.h>
#include <sys/resource.h>

#include <algorithm>
#include <utility>

#include "base/quote.hpp"
#include "sim/results/digits.hpp"
#include "sim/results/epoch_table.hpp"
#include "sim/results/timed_summary.hpp"
#include "sim/results/truth.hpp"

namespace starling {
namespace {

int gravity(Status status) {
  return status == Status::failed ? 3 : status == Status::degraded ? 2 : status == Status::converged ? 1 : 0;
}

bool breaks_promise(const Scenario& scenario, const Result& result, double error, Truth& truth) {
  if (!result.has_bound()) return false;
  if (result.readings && *result.readings != truth.average(result.epoch, result.missing)->readings)
    return true;
  // A degraded weighted average also depends on which links were left, and only a radio's nodes say.
  const bool links_known =
      result.status == Status::converged || scenario.terms.mode == Mode::exact || scenario.radio;
  return links_known && !(error <= result.bound);
}

double peak_bytes() {
  rusage usage{};
  ::getrusage(RUSAGE_SELF, &usage);
  return 1024.0 * static_cast<double>(usage.ru_maxrss);
}

std::string json_list(const std::vector<double>& values) {
  std::string text;
  for (const double value : values) text += std::isnan(value) ? ",null" : fmt::format(",{}", value);
  return text.empty() ? "null" : '[' + text.substr(1) + ']';
}

template <class Number>
std::string json_number(std::optional<Number> value) {
  return value ? fmt::format("{}", *value) : "null";
}

std::vector<std::string> quoted_names(const Graph& graph, const std::vector<NodeId>& nodes) {
  std::vector<std::string> names(nodes.size());
  for (std::size_t i = 0; i < nodes.size(); ++i) names[i] = quote(graph.name(nodes[i]));
  return names;
}

std::string result_fields(const Graph& graph, const Result& result) {
  std::string text =
      fmt::format(R"("epoch":{},"status":"{}","value":{},"bound":{},"rounds":{},"readings":{})", result.epoch,
                  to_string(result.status), json_list(result.value),
                  json_number(result.has_bound() ? std::optional(result.bound) : std::nullopt), result.rounds,
                  json_number(result.readings));
  if (result.status == Status::degraded)
    text += fmt::format(R"(,"missing":[{}])", fmt::join(quoted_names(graph, result.missing), ","));
  if (result.status == Status::failed) text += R"(,"reason":)" + quote(result.reason);
  return text;
}

void add_row(TextRows& rows, std::string name, std::string value) {
  rows.push_back({std::move(name), std::move(value)});
}

void describe_epoch(TextRows& rows, const Scenario& scenario, const EpochSummary& epoch) {
  const Result& result = epoch.worst;
  add_row(rows, "status",
          fmt::format("{} ({} of {} nodes reported)", to_string(result.status), epoch.finished,
                      scenario.graph.size()));
  if (result.status == Status::failed) add_row(rows, "reason", result.reason);
  if (!result.missing.empty())
    add_row(rows, "missing",
            fmt::format("{}", fmt::join(quoted_names(scenario.graph, result.missing), ", ")));
  if (result.has_bound())
    add_row(rows, "value",
            earned(result.value, result.bound) + " ± " + earned_bound(result.value, result.bound));
  if (result.status == Status::stopped && !result.value.empty()) {
    add_row(rows, "estimate", earned(result.value, 0) + " (one node's; --json gives each)");
  }
  if (result.readings && *result.readings != scenario.graph.size())
    add_row(rows, "readings", fmt::format("{} went into it", *result.readings));
  if (epoch.truth) add_row(rows, "truth", earned(*epoch.truth, result.has_bound() ? result.bound : 0));
  if (epoch.error) add_row(rows, "error", fmt::format("{:.2g} at the worst node", *epoch.error));
  if (epoch.slots)
    add_row(rows, "slots",
            fmt::format("{} from switching on; --epochs 2 also shows a running network", *epoch.slots));
  if (scenario.radio && !scenario.radio->uses_filter()) return;
  add_row(rows, "rounds",
          fmt::format("{}{}", epoch.rounds,
                      result.filter_abandoned ? " (the guard fell back on the lazy iteration)" : ""));
}

/// The rounds are the most of any node, and the bytes the mean.
struct TuningCost {
  explicit TuningCost(const Run& run) {
    for (const std::vector<Result>& results : run.results) {
      if (results.empty()) continue;
      rounds = std::max(rounds, results.back().tuning_rounds);
      bytes += static_cast<double>(results.back().tuning_bytes) / static_cast<double>(run.results.size());
    }
  }
  std::uint64_t rounds = 0;
  double bytes = 0;
};

std::string tuning_text(const Run& run, const Summary& summary) {
  const TuningCost cost(run);
  if (summary.epochs.size() == 1) return "follows an epoch, so give --epochs 10 to see it";
  return fmt::format(
      "{} rounds beside the epochs and {:.0f} kB a node; the last epoch's filter has degree {}", cost.rounds,
      cost.bytes / 1000, summary.epochs.back().worst.degree);
}

double mean_bytes_sent(const Run& run) {
  double total = 0;
  for (const Run::Traffic& sent : run.traffic) total += static_cast<double>(sent.bytes);
  return total / static_cast<double>(run.traffic.size());
}

void describe_radio(TextRows& rows, const Radio& radio) {
  add_row(rows, "radio",
          fmt::format("datagrams of up to {} bytes, slots of {:.3g} s", radio.config.datagram,
                      radio.config.slot.count()));
  add_row(
      rows, "method",
      fmt::format("{}{}{}", to_string(radio.config.method), radio.reason.empty() ? "" : ": ", radio.reason));
}

std::string traffic_text(const Run& run) {
  const auto [least, most] =
      std::minmax_element(run.traffic.begin(), run.traffic.end(),
                          [](const Run::Traffic& a, const Run::Traffic& b) { return a.bytes < b.bytes; });
  return fmt::format("{:.0f} bytes a node ({} to {}), in {} datagrams from all", mean_bytes_sent(run),
                     least->bytes, most->bytes, run.messages);
}

std::string radio_fields(const Graph& graph, const Radio& radio, const Run& run) {
  std::vector<std::string> sent(graph.size());
  for (NodeId node = 0; node < graph.size(); ++node) {
    sent[node] = fmt::format(R"({{"node":{},"datagrams":{},"bytes":{}}})", quote(graph.name(node)),
                             run.traffic[node].datagrams, run.traffic[node].bytes);
  }
  return fmt::format(R"("method":"{}","method_reason":{},"datagram":{},"slot":{},"bytes_per_node":{},)"
                     "\n\"sent\":[{}],\n",
                     to_string(radio.config.method), radio.reason.empty() ? "null" : quote(radio.reason),
                     radio.config.datagram, radio.config.slot.count(), mean_bytes_sent(run),
                     fmt::join(sent, ",\n"));
}

}  // namespace

Summary summarize(const Scenario& scenario, const Run& run) {
  Summary summary{.epochs = std::vector<EpochSummary>(scenario.epochs.size()), .status = Status::stopped};
  Truth truth(scenario, run);
  const bool timed = scenario.radio && scenario.radio->timed;
  for (const std::vector<Result>& results : run.results) {
    for (const Result& result : results) {
      const std::optional<double> error = timed ? std::nullopt : truth.error(result);
      if (error && breaks_promise(scenario, result, *error, truth)) ++summary.outside_bound;
      if (result.epoch >= summary.epochs.size()) continue;  // a restarted node that found the run over

      EpochSummary& epoch = summary.epochs[result.epoch];
      if (epoch.finished++ == 0 || gravity(result.status) > gravity(epoch.worst.status)) epoch.worst = result;
      epoch.rounds = std::max(epoch.rounds, result.rounds);
      epoch.error = std::max(epoch.error, error);
    }
  }
  for (std::size_t i = 0; i < summary.epochs.size(); ++i) {
    EpochSummary& epoch = summary.epochs[i];
    epoch.worst.epoch = i;
    if (i < run.slots.size()) epoch.slots = run.slots[i];
    if (gravity(epoch.worst.status) > gravity(summary.status)) summary.status = epoch.worst.status;
    if (timed || epoch.worst.status == Status::failed) continue;
    if (const auto& average = truth.average(i, epoch.worst.missing))
      epoch.truth.emplace(average->value.begin(), average->value.end());
  }
  if (timed) judge_timed(scenario, run, summary);
  return summary;
}

bool filter_fell_short(const Scenario& scenario, const Summary& summary) {
  const Terms& terms = scenario.terms;
  const double rate = terms.filter.predicted_rate.value_or(0);
  if (rate >= 0 || summary.status != Status::converged) return false;
  constexpr double kAllDigits = 37;  // ln(error) can fall no further in double precision
  const double promised = kAllDigits / -rate + 2.0 * (terms.diameter + terms.filter.degree());
  return std::any_of(summary.epochs.begin(), summary.epochs.end(),
                     [&](const EpochSummary& epoch) { return epoch.rounds > 2 * promised; });
}

TextRows summary_rows(const Scenario& scenario, const Run& run, const Summary& summary) {
  const Terms& terms = scenario.terms;
  TextRows rows;
  add_row(rows, "network",
          fmt::format("{} nodes, {} links, at most {} hops across", terms.nodes, scenario.graph.link_count(),
                      terms.diameter));
  const bool plain = terms.filter.coefficients == Filter().coefficients;
  if (scenario.radio) describe_radio(rows, *scenario.radio);
  if (!scenario.radio || scenario.radio->uses_filter())
    add_row(rows, "filter",
            fmt::format("{}, {} mode", plain ? "none" : fmt::format("degree {}", terms.filter.degree()),
                        to_string(terms.mode)));
  if (!run.crashed.empty())
    add_row(rows, "crashed", fmt::format("{}", fmt::join(quoted_names(scenario.graph, run.crashed), ", ")));
  if (summary.epochs.size() == 1) {
    describe_epoch(rows, scenario, summary.epochs[0]);
  } else {
    std::ranges::move(series_overview(summary), std::back_inserter(rows));
  }
  if (scenario.radio && scenario.radio->timed)
    std::ranges::move(timed_rows(scenario, summary), std::back_inserter(rows));
  if (terms.tune) add_row(rows, "tuning", tuning_text(run, summary));
  if (summary.outside_bound > 0)
    add_row(rows, "WRONG", fmt::format("{} results lie outside their bound", summary.outside_bound));
  add_row(rows, scenario.radio ? "sent" : "messages",
          scenario.radio ? traffic_text(run) : std::to_string(run.messages));
  add_row(rows, "time", fmt::format("{:.2f} s, {} engine", summary.seconds, summary.engine));
  add_row(rows, "memory",
          run.bytes_per_process ? fmt::format("{:.2f} MB a node (PSS)", *run.bytes_per_process / 1e6)
                                : fmt::format("{:.0f} MB at the peak", peak_bytes() / 1e6));
  return rows;
}

std::string summary_text(const Scenario& scenario, const Run& run, const Summary& summary) {
  constexpr std::size_t kMostRadioEpochs = 12;
  const std::size_t epochs = summary.epochs.size(), shown = scenario.radio ? kMostRadioEpochs : epochs;
  std::string text;
  for (const std::vector<std::string>& row : summary_rows(scenario, run, summary)) {
    if (row[0] == "status" && epochs > 1) text += table_text(epoch_table(summary, shown));
    text += fmt::format("{:<10}{}\n", row[0], row[1]);
  }
  if (epochs > shown) text += "--report FILE plots all the epochs, and --json lists them\n";
  return text;
}

std::string summary_json(const Scenario& scenario, const Run& run, const Summary& summary) {
  const Graph& graph = scenario.graph;
  std::uint64_t rounds = 0;
  std::optional<double> error;
  std::string reason;
  std::vector<std::string> epochs;
  const auto name = [&](std::uint32_t node) { return quote(graph.name(node)); };
  for (const EpochSummary& epoch : summary.epochs) {
    rounds = std::max(rounds, epoch.rounds);
    error = std::max(error, epoch.error);
    if (reason.empty() && epoch.worst.status == Status::failed)
      reason = R"("reason":)" + quote(epoch.worst.reason) + ',';
    epochs.push_back(fmt::format(
        R"({{{},"degree":{},"filter_abandoned":{},"truth":{},"error":{}{}}})",
        result_fields(graph, epoch.worst),
        scenario.terms.tune ? epoch.worst.degree : scenario.terms.filter.degree(),
        epoch.worst.filter_abandoned, json_list(epoch.truth.value_or(std::vector<double>())),
        json_number(epoch.error), scenario.radio ? R"(,"slots":)" + json_number(epoch.slots) : ""));
    if (!epoch.complete) continue;
    epochs.back().insert(epochs.back().size() - 1, fmt::format(R"(,"complete":{}{})", *epoch.complete,
                                                               epoch.period ? epoch.period->json(name) : ""));
  }
  const TuningCost tuning(run);
  std::string text = fmt::format(
      R"({{"nodes":{},"links":{},"diameter":{},"mode":"{}","degree":{},"engine":"{}","status":"{}",{}"rounds":{},)"
      R"("error":{},"outside_bound":{},"messages":{},"seconds":{:.3f},"pss_bytes_per_node":{},"peak_bytes":{},)"
      R"("tuning_rounds":{},"tuning_bytes_per_node":{},)"
      "\"crashed\":[{}],\n{}\"epochs\":[{}],\n\"results\":[",
      graph.size(), graph.link_count(), scenario.terms.diameter, to_string(scenario.terms.mode),
      scenario.terms.filter.degree(), summary.engine, to_string(summary.status), reason, rounds,
      json_number(error), summary.outside_bound, run.messages, summary.seconds,
      json_number(run.bytes_per_process), peak_bytes(), tuning.rounds, tuning.bytes,
      fmt::join(quoted_names(graph, run.crashed), ","),
      scenario.radio ? timed_fields(scenario, summary) + radio_fields(graph, *scenario.radio, run) : "",
      fmt::join(epochs, ",\n"));
  std::string_view separator = "\n";
  // Each result of the timed method lists every node, which would make gigabytes of a long run.
  constexpr std::size_t kMostMembers = 5'000'000;
  const bool lists_members =
      !run.periods.empty() && graph.size() * graph.size() * summary.epochs.size() <= kMostMembers;
  for (NodeId node = 0; node < run.results.size(); ++node) {
    for (const Result& result : run.results[node]) {
      if (result.epoch >= summary.epochs.size()) continue;
      text += fmt::format(R"({}{{"node":{},{})", std::exchange(separator, ",\n"), quote(graph.name(node)),
                          result_fields(graph, result));
      if (const auto chosen = run.sources.find({node, result.epoch}); chosen != run.sources.end())
        text += fmt::format(R"(,"sources":[{}])", fmt::join(quoted_names(graph, chosen->second), ","));
      if (lists_members) text += run.periods[node][&result - run.results[node].data()]->json(name);
      text += '}';
    }
  }
  return text + "]}\n";
}

}  // namespace starling
