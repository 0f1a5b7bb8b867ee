#include "tests/unicast/witness.hpp"

#include <fmt/core.h>

#include <algorithm>

namespace starling::test {

Run Witness::run(Faults faults, const LogSink& log) {
  if (scenario_.terms.mode == Mode::weighted || scenario_.terms.tune) {
    faults.tamper = [this, tamper = faults.tamper, message = wire::Message()](std::string& bytes) mutable {
      if (tamper) tamper(bytes);
      if (message.ParseFromString(bytes)) note(message);
    };
  }
  return run_virtual(scenario_, faults, log);
}

void Witness::note(const wire::Message& message) {
  const wire::Status& status = message.status();
  if (status.counts_you()) {
    counted_[status.epoch()][status.attempt()].emplace(message.sender(), status.terms().your_index());
    Attempt& attempt = attempts_[{status.epoch(), status.attempt()}];
    attempt.stated.insert(status.attempt_setting());
    attempt.counted.emplace(message.incarnation(), status.heard_incarnation());
  } else if (!message.has_status() && message.lane() == 0 && !message.has_part()) {
    Attempt& attempt = attempts_[{message.epoch(), message.attempt()}];
    if (attempt.used.emplace(message.incarnation(), message.setting()).first->second != message.setting())
      node_changed_setting_ = true;
  }
}

std::string Witness::mixed_filters() const {
  if (node_changed_setting_) return "a node changed its filter within an attempt";
  for (const auto& [id, attempt] : attempts_) {
    for (const auto& [node, other] : attempt.counted) {
      const auto ours = attempt.used.find(node), theirs = attempt.used.find(other);
      if (ours == attempt.used.end() || !attempt.counted.contains({other, node})) continue;
      if (theirs != attempt.used.end() && ours->second != theirs->second)
        return fmt::format("two neighbours used two filters in epoch {}", id.first);
    }
  }
  return {};
}

FilterChanges Witness::changes() const {
  FilterChanges changes;
  for (const auto& [id, attempt] : attempts_) {
    changes.tuned += !attempt.used.empty() && attempt.used.begin()->second != 0;
    changes.contested += attempt.stated.size() > 1;
  }
  return changes;
}

double Witness::error_over(const Counted& counted, const Run& run, const Result& result) const {
  std::vector<Link> links;
  for (NodeId node = 0; node < scenario_.graph.size(); ++node) {
    for (const NodeId source : scenario_.graph.sources(node)) {
      if (counted.contains({node, source}) && counted.contains({source, node}))
        links.push_back({source, node});
    }
  }
  Scenario thinned = scenario_;
  thinned.graph = Graph(scenario_.graph.size(), links);
  return Truth(thinned, run).error(result).value_or(HUGE_VAL);
}

Witness::Finding Witness::examine(const Run& run, const Result& result) {
  if (!truth_) truth_.emplace(scenario_, run);
  Finding finding{.error = truth_->error(result).value_or(HUGE_VAL)};
  for (const auto& attempt : counted_[result.epoch]) {
    if (finding.error <= result.bound || result.status != Status::degraded ||
        scenario_.terms.mode != Mode::weighted)
      break;
    finding.error = std::min(finding.error, error_over(attempt.second, run, result));
    finding.reweighted = true;
  }
  for (NodeId node = 0; node < scenario_.graph.size(); ++node) {
    if (std::binary_search(result.missing.begin(), result.missing.end(), node)) continue;
    const auto moved = run.carried.find({node, result.epoch});
    const auto& reading =
        scenario_.epochs.at(moved == run.carried.end() ? result.epoch : moved->second).values[node];
    finding.readings += !reading.empty();
    for (const double number : reading)
      finding.largest_reading = std::max(finding.largest_reading, std::abs(number));
  }
  return finding;
}

}  // namespace starling::test
