#include "tests/unicast/fault_schedule.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <set>

#include "network/graph/analysis.hpp"
#include "network/models/random.hpp"
#include "proto/wire.pb.h"
#include "sim/engines/lockstep.hpp"
#include "tests/sim/fixtures.hpp"
#include "tests/unicast/witness.hpp"

namespace starling::test {
namespace {

using Time = Faults::Time;

constexpr Time kTimeout{2000};
constexpr Time kShort = kTimeout / 4;  ///< No outage up to this long may change anything.

Filter random_filter(Random& random) {
  switch (random.below(6)) {
    case 0:
      return filter_of({-20, 21});
    case 1:
      return filter_of({0.1, -0.3, 0.5, 0.7}, 0.8);
    case 2:
      return Filter::from_roots({{0.6, 0.2}, {-0.3, 0.3}, {0.2, 0}});
    case 3:
      return filter_of({0, 1}, 0.7);
    default:
      return {};
  }
}

std::vector<Readings> random_epochs(Random& random, std::size_t nodes, bool relays) {
  // One draw a statement: compilers differ in the order in which they work out arguments.
  const std::size_t length = 1 + random.below(3);
  std::vector<Readings> epochs(1 + random.below(3), {length, std::vector<std::vector<double>>(nodes)});
  const double base = random.below(3) == 0 ? 1e4 : 0;
  for (Readings& epoch : epochs) {
    for (std::vector<double>& value : epoch.values) {
      const bool relay = relays && nodes > 6 && random.below(8) == 0;
      while (!relay && value.size() < epoch.length) value.push_back(base + 100 * random.uniform());
    }
  }
  return epochs;
}

/// A random graph with a two-way path hanging from node 0, so that one fault can split the network.
Graph graph_with_tail(std::size_t nodes, std::size_t tail, double density, std::uint64_t seed) {
  const Graph body = random_graph(nodes - tail, density, seed);
  std::vector<Link> links;
  for (NodeId node = 0; node < body.size(); ++node) {
    for (const NodeId source : body.sources(node)) links.push_back({source, node});
  }
  for (NodeId node = body.size(), previous = 0; node < nodes; previous = node++) {
    links.insert(links.end(), {{previous, node}, {node, previous}});
  }
  return {nodes, links};
}

void add_crashes(Random& random, FaultSchedule& schedule) {
  Scenario& scenario = schedule.scenario;
  const std::uint64_t rounds = run_lockstep(scenario).results[0][0].rounds;
  std::uint64_t previous = 0;
  for (auto count = std::min<std::uint64_t>(random.below(4), scenario.graph.size() - 1); count > 0; --count) {
    const auto node = static_cast<NodeId>(random.below(scenario.graph.size()));
    const std::array<std::uint64_t, 4> moments{
        random.below(3),                                            // at the start
        random.below(rounds * scenario.epochs.size() + 1),          // at any time
        rounds - random.below(std::min<std::uint64_t>(rounds, 4)),  // while the others are stopping
        previous + random.below(scenario.terms.hop_bound + 8)};     // during a recovery
    previous = scenario.kills[node] = moments.at(random.below(moments.size()));
    if (random.below(3) == 0) schedule.faults.restarts[node] = Time(random.below(3 * kTimeout.count()));
  }
}

void add_outages(Random& random, FaultSchedule& schedule, Time longest) {
  const Graph& graph = schedule.scenario.graph;
  const auto node = [&] { return static_cast<NodeId>(random.below(graph.size())); };
  const auto span = [&] {
    const Time start(random.below(random.below(2) == 0 ? 200 : 2 * kTimeout.count()));
    return Faults::Span{start, start + Time(random.below(longest.count()))};
  };
  for (std::uint64_t count = random.below(longest > kShort ? 4 : 2); count > 0; --count) {
    const NodeId target = node();
    const NodeId source = graph.sources(target)[random.below(graph.sources(target).size())];
    const bool upstream = random.below(2) == 0;
    schedule.faults.partitions.push_back({upstream ? target : source, upstream ? source : target, span()});
  }
  if (random.below(3) == 0) schedule.faults.stalls.push_back({node(), span()});
  if (random.below(3) == 0) schedule.faults.late_starts[node()] = Time(random.below(8 * longest.count()));
}

/// Enough epochs for a tuning to end between or within them, and a crash at one of its turning points.
void add_tuning(Random& random, FaultSchedule& schedule) {
  Scenario& scenario = schedule.scenario;
  scenario.terms.tune = true;
  const std::size_t given = scenario.epochs.size();
  for (std::size_t more = 2 + random.below(3); more > 0; --more)
    scenario.epochs.push_back(scenario.epochs[random.below(given)]);
  if (random.below(2) == 0) schedule.faults.period = Time(random.below(4 * kTimeout.count()));
  if (scenario.kills.size() + 2 > scenario.graph.size() || random.below(3) == 0) return;

  const auto victim = static_cast<NodeId>(random.below(scenario.graph.size()));
  const std::uint64_t moment = random.below(4);
  const std::uint64_t round = random.below(150);
  schedule.faults.fatal = [=](NodeId sender, std::string_view bytes) {
    wire::Message message;
    if (sender != victim || !message.ParseFromArray(bytes.data(), static_cast<int>(bytes.size())))
      return false;
    const std::array moments{message.lane() == 1 && message.round() == round,  // in the midst of the tuning
                             message.status().generation() > 0,        // before it has told of the new filter
                             message.status().attempt_setting() != 0,  // as it begins to use that
                             message.setting() != 0};                  // with its first shares
    return moments.at(moment);
  };
  if (random.below(2) == 0) schedule.faults.restarts[victim] = Time(random.below(3 * kTimeout.count()));
}

/// Pieces of 2 to 6 numbers, up to 20 of them, and a crash among them or as the last ones end.
void add_long_vectors(Random& random, FaultSchedule& schedule) {
  Scenario& scenario = schedule.scenario;
  scenario.terms.whole_length = 1 + random.below(3);
  const std::size_t length = 4 + random.below(20 * scenario.terms.whole_length + 18);
  for (Readings& epoch : scenario.epochs) {
    epoch.length = length;
    for (std::vector<double>& value : epoch.values) {
      while (!value.empty() && value.size() < length) value.push_back(value[0] + 100 * random.uniform());
    }
  }
  if (scenario.terms.tune || scenario.kills.size() + 2 > scenario.graph.size() || random.below(3) == 0)
    return;

  const auto victim = static_cast<NodeId>(random.below(scenario.graph.size()));
  const std::uint64_t moment = random.below(3);
  schedule.faults.fatal = [=, left = random.below(2000)](NodeId sender, std::string_view bytes) mutable {
    wire::Message message;
    if (sender != victim || !message.ParseFromArray(bytes.data(), static_cast<int>(bytes.size())))
      return false;
    const std::array moments{message.lane() > 1 && left-- == 0,      // among the pieces
                             message.status().outcome().tag() != 0,  // when it alone may have the value
                             message.has_part()};                    // while it hands that on
    return moments.at(moment);
  };
  if (random.below(2) == 0) schedule.faults.restarts[victim] = Time(random.below(3 * kTimeout.count()));
}

/// A fault that outlasts what the protocol rides out: a node gone, or with `other` a link gone.
struct Loss {
  NodeId node;
  std::optional<NodeId> other;
};

std::vector<Loss> lasting_losses(const FaultSchedule& schedule, const Run& run) {
  std::vector<Loss> losses(run.crashed.size());
  for (std::size_t i = 0; i < losses.size(); ++i) losses[i].node = run.crashed[i];
  for (const auto& cut : schedule.faults.partitions) {
    if (cut.span.end - cut.span.start > kShort) losses.push_back({cut.from, cut.to});
  }
  for (const auto& stall : schedule.faults.stalls) {
    if (stall.span.end - stall.span.start > kShort) losses.push_back({stall.node});
  }
  for (const auto& late : schedule.faults.late_starts) {
    if (late.second > schedule.scenario.startup_wait - kTimeout) losses.push_back({late.first});
  }
  return losses;
}

/// Whether the network holds together whichever of the losses have happened so far.
bool holds_together(const Scenario& scenario, const std::vector<Loss>& losses) {
  for (unsigned happened = 0; happened < 1U << losses.size(); ++happened) {
    const auto lost = [&](NodeId node, std::optional<NodeId> other) {
      for (std::size_t i = 0; i < losses.size(); ++i) {
        if ((happened >> i & 1) != 0 && losses[i].node == node && losses[i].other == other) return true;
      }
      return false;
    };
    std::vector<Link> links;
    std::vector<NodeId> left;
    for (NodeId node = 0; node < scenario.graph.size(); ++node) {
      if (!lost(node, std::nullopt)) left.push_back(node);
      for (const NodeId source : scenario.graph.sources(node)) {
        if (!lost(node, source) && !lost(source, node)) links.push_back({source, node});
      }
    }
    const Graph graph = induced_subgraph(Graph(scenario.graph.size(), links), left);
    if (!strongly_connected(graph) || diameter_bound(graph) > scenario.terms.hop_bound) return false;
  }
  return true;
}

/// Whether some missing node has no neighbour among the participants, so that none of them found it gone.
bool needs_quorum(const Scenario& scenario, const Result& result) {
  const auto missing = [&](NodeId node) {
    return std::binary_search(result.missing.begin(), result.missing.end(), node);
  };
  return std::any_of(result.missing.begin(), result.missing.end(), [&](NodeId node) {
    const auto sources = scenario.graph.sources(node), listeners = scenario.listeners.sources(node);
    return std::all_of(sources.begin(), sources.end(), missing) &&
           std::all_of(listeners.begin(), listeners.end(), missing);
  });
}

std::string check_answer(const Scenario& scenario, const Result& result, const Witness::Finding& truth,
                         const std::set<NodeId>* may_miss) {
  if (!result.has_bound()) {
    return result.value.empty() && !result.readings && !result.reason.empty()
               ? ""
               : "a failure with a value or no reason";
  }
  if (result.status == Status::converged && !result.missing.empty()) return "converged with nodes missing";
  const auto unharmed = [&](NodeId node) { return may_miss != nullptr && !may_miss->contains(node); };
  if (std::any_of(result.missing.begin(), result.missing.end(), unharmed)) return "a sound node was left out";
  if (result.readings != truth.readings) {
    return fmt::format("{} readings are claimed, but {} went in", result.readings.value_or(0),
                       truth.readings);
  }
  const Terms& terms = scenario.terms;
  if (needs_quorum(scenario, result) &&
      (terms.quorum == 0 || terms.nodes - result.missing.size() < terms.quorum)) {
    return "a part of a split network gave a value without the quorum";
  }
  const double tolerance = std::max(terms.tolerance, terms.relative_tolerance * truth.largest_reading);
  if (truth.error <= result.bound && result.bound <= tolerance) return {};
  return fmt::format("error {} against bound {} and tolerance {}", truth.error, result.bound, tolerance);
}

/// Only the whole protocol takes pieces. A crash that the faulty run never reached must not happen here
/// either.
Run run_undisturbed(Scenario scenario, bool in_pieces) {
  scenario.kills.clear();
  return in_pieces ? run_virtual(scenario, {}) : run_lockstep(scenario);
}

/// With tuning, timing decides which epoch is the first with a new filter, and so the bits from epoch 1 on.
bool same_answer(Result result, Result undisturbed, const Terms& terms) {
  if (terms.tune && result.epoch > 0) return result.status == undisturbed.status;
  if (terms.tune) result.degree = undisturbed.degree = 0;
  return result == undisturbed;
}

}  // namespace

FaultSchedule make_schedule(std::uint64_t seed) {
  Random random(seed);
  const std::size_t nodes = 2 + random.below(19);
  const double density = std::array{0.1, 0.25, 0.4, 0.6}.at(random.below(4));
  Terms terms{.mode = random.below(6) == 0 ? Mode::weighted : Mode::exact, .filter = random_filter(random)};
  terms.tolerance = random.below(2) == 0 ? 1e-9 : 1e-4;
  const bool exact = terms.mode == Mode::exact;

  const std::size_t tail = seed % 8 == 0 && nodes >= 5 ? 2 + random.below(nodes / 2 - 1) : 0;
  FaultSchedule schedule{{tail > 0 ? graph_with_tail(nodes, tail, density, random.next())
                                   : random_graph(nodes, density, random.next()),
                          random_epochs(random, nodes, exact), terms},
                         {}};
  Scenario& scenario = schedule.scenario;
  scenario.timeout = kTimeout;
  scenario.startup_wait = 5 * kTimeout;
  if (random.below(4) == 0) scenario.terms.hop_bound = scenario.terms.diameter + random.below(2);

  Faults& faults = schedule.faults;
  faults.seed = random.next();
  faults.delay = Time(random.below(30));
  faults.loss = std::array{0.0, 0.0, 0.01, 0.1}.at(random.below(4));
  faults.duplication = random.below(2) == 0 ? 0.05 : 0;
  faults.reset = random.below(3) == 0 ? 0.005 : 0;
  faults.time_limit = std::chrono::hours(4);
  add_crashes(random, schedule);
  add_outages(random, schedule, random.below(3) == 0 ? 5 * kTimeout : kShort);
  const bool with_followers = random.below(3) == 0;
  for (NodeId node = 1; with_followers && node < nodes; ++node) {
    if (random.below(2) == 0) faults.followers.insert(node);
  }
  if (tail > 0) {
    const Time start(random.below(kTimeout.count()));
    const Faults::Span span{start, start + 2 * kTimeout + Time(random.below(20 * kTimeout.count()))};
    faults.partitions.push_back({0, static_cast<NodeId>(nodes - tail), span});
  }
  if (random.below(4) < (tail > 0 ? 3 : 1))
    scenario.terms.quorum = nodes / 2 + 1 + random.below(1 + (nodes - 1) / 4);
  if (random.below(8) == 0) scenario.terms.relative_tolerance = 1e-8;
  if (seed % 3 == 2) add_tuning(random, schedule);
  if (seed % 11 == 7) add_long_vectors(random, schedule);
  return schedule;
}

Trial try_schedule(const FaultSchedule& schedule, const LogSink& log) {
  const Scenario& scenario = schedule.scenario;
  Witness witness(scenario);
  Run run;
  try {
    run = witness.run(schedule.faults, log);
  } catch (const std::exception& error) {
    return {.violation = error.what()};
  }
  const std::vector<Loss> losses = lasting_losses(schedule, run);
  std::set<NodeId> gone;
  for (const Loss& loss : losses) {
    if (!loss.other) gone.insert(loss.node);
  }
  Trial trial{
      .survivable = holds_together(scenario, losses), .all_had_values = true, .harmless = losses.empty()};
  trial.violation = witness.mixed_filters();
  trial.changes = witness.changes();
  const bool only_crashes = losses.size() == run.crashed.size() && trial.survivable;
  const bool in_pieces = scenario.epochs[0].length > scenario.terms.whole_length;
  const Run undisturbed = trial.harmless ? run_undisturbed(scenario, in_pieces) : Run{};

  for (NodeId node = 0; node < run.results.size(); ++node) {
    std::size_t values = 0;
    for (const Result& result : run.results[node]) {
      // A restarted node may come back to find that the others have finished and left.
      const bool sees_all = only_crashes && !gone.contains(node);
      const Witness::Finding truth = result.has_bound() ? witness.examine(run, result) : Witness::Finding{};
      std::string problem = check_answer(scenario, result, truth, sees_all ? &gone : nullptr);
      if (trial.harmless && !same_answer(result, undisturbed.results[node].at(result.epoch), scenario.terms))
        problem = "a passing fault changed the result";
      if (!problem.empty())
        trial.violation = fmt::format("node {}, epoch {}: {}", node, result.epoch, problem);
      if (log)
        log(node, Time{0},
            fmt::format("epoch {}: {}, {} missing {}", result.epoch, to_string(result.status),
                        result.missing.size(), result.reason));
      if (!result.has_bound()) continue;
      ++values;
      trial.long_after_death += in_pieces && !result.missing.empty();
      trial.with_relays += truth.readings + result.missing.size() < scenario.graph.size();
      trial.by_quorum += needs_quorum(scenario, result);
      trial.reweighted += truth.reweighted;
      trial.rejoined += scenario.terms.mode == Mode::weighted && schedule.faults.restarts.contains(node) &&
                        std::count(run.crashed.begin(), run.crashed.end(), node) > 0 &&
                        result.epoch + 1 == scenario.epochs.size() && result.epoch > 0;
    }
    trial.values += values;
    if (gone.contains(node)) continue;
    if (run.results[node].empty()) trial.violation = fmt::format("node {} ended with no result", node);
    trial.all_had_values = trial.all_had_values && values == scenario.epochs.size();
  }
  return trial;
}

}  // namespace starling::test
