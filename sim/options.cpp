#include "sim/options.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <charconv>
#include <cmath>
#include <starling/error.hpp>

#include "network/models/random.hpp"
#include "node/config/radio_settings.hpp"
#include "sim/engines/machine.hpp"
#include "sim/method_choice.hpp"
#include "sim/option_table.hpp"
#include "sim/timed_options.hpp"

namespace starling {
namespace {

/// Independent uses of the one seed. The draw takes the seed itself.
enum Stream : std::uint64_t { kReadings = 1U << 30, kFaults, kMedium, kLaterReadings };

constexpr std::uint64_t kMaxRounds = std::uint64_t{1} << 53;
constexpr std::uint64_t kMaxEpochs = 1'000'000;
constexpr double kTimeoutSlots = 300;

template <class Number>
std::optional<Number> parse_number(std::string_view text) {
  Number number{};
  const auto parsed = std::from_chars(text.data(), text.data() + text.size(), number);
  return parsed.ec == std::errc() && parsed.ptr == text.data() + text.size() ? std::optional(number)
                                                                             : std::nullopt;
}

std::optional<NodeId> find_node(const Graph& graph, std::string_view name) {
  for (NodeId node = 0; node < graph.size(); ++node) {
    if (graph.name(node) == name) return node;
  }
  return std::nullopt;
}

std::chrono::milliseconds seconds(std::string_view flag, double value) {
  if (!(value >= 0 && value <= 1e6))
    throw InputError(fmt::format("{} takes 0 to 1000000 seconds, not {}", flag, value));
  return std::chrono::milliseconds(std::llround(value * 1000));
}

std::uint32_t narrow(std::uint64_t value) {
  return static_cast<std::uint32_t>(std::min<std::uint64_t>(value, ~0U));
}

double chance(std::string_view flag, std::optional<double> value) {
  if (value && !(*value >= 0 && *value <= 1)) {
    throw InputError(fmt::format("{} takes a probability from 0 to 1, not {}", flag, *value));
  }
  return value.value_or(0);
}

/// The values of a flag that takes NODE@`unit`.
std::map<NodeId, std::uint64_t> parse_moments(const Graph& graph, const std::vector<std::string>& texts,
                                              std::string_view flag, std::string_view unit) {
  std::map<NodeId, std::uint64_t> moments;
  for (const std::string_view text : texts) {
    const std::size_t at = text.rfind('@');
    const auto moment =
        at == std::string_view::npos ? std::nullopt : parse_number<std::uint64_t>(text.substr(at + 1));
    if (!moment) throw InputError(fmt::format("{} takes NODE@{}, not '{}'", flag, unit, text));
    const std::optional<NodeId> node = find_node(graph, text.substr(0, at));
    if (!node) throw InputError(fmt::format("{}: there is no node '{}'", flag, text.substr(0, at)));
    if (!moments.emplace(*node, *moment).second)
      throw InputError(fmt::format("{} names node '{}' twice", flag, text.substr(0, at)));
  }
  return moments;
}

/// Names may hold commas themselves, so each is tried as the divide.
Faults::Partition parse_partition(const Graph& graph, std::string_view text) {
  const std::size_t at = text.rfind('@');
  const std::size_t dash = text.find('-', at);
  const auto time = [&](std::size_t from, std::size_t to) {
    return dash == std::string_view::npos ? NAN
                                          : parse_number<double>(text.substr(from, to - from)).value_or(NAN);
  };
  const double start = time(at + 1, dash);
  const double end = time(dash + 1, text.size());
  for (std::size_t comma = text.find(','); start <= end && comma < at; comma = text.find(',', comma + 1)) {
    const auto from = find_node(graph, text.substr(0, comma));
    const auto to = find_node(graph, text.substr(comma + 1, at - comma - 1));
    if (from && to) return {*from, *to, {seconds("--partition", start), seconds("--partition", end)}};
  }
  throw InputError(
      fmt::format("--partition takes FROM,TO@START-END with two nodes and times in seconds, not '{}'", text));
}

std::vector<Readings> epochs_for(const SimOptions& options, const Graph& graph) {
  std::vector<Readings> epochs =
      options.has_readings()
          ? options.given_readings(graph)
          : std::vector{random_readings(graph.size(), Random::derive(options.seed, kReadings))};
  const std::size_t given = epochs.size();
  const std::size_t wanted = options.epochs.value_or(given);
  require_memory(wanted * graph.size() * (sizeof(Result) + 2 * sizeof(double) * epochs[0].length));
  epochs.resize(wanted);
  for (std::size_t epoch = given; epoch < wanted; ++epoch) {
    epochs[epoch] = options.has_readings()
                        ? epochs[epoch % given]
                        : random_readings(graph.size(), Random::derive(options.seed, kLaterReadings + epoch));
  }
  return epochs;
}

/// A slot in which daemons that share two cores can send and take in all their datagrams, with time to spare.
RadioConfig::Seconds slot_for_processes(const Graph& graph) {
  const auto datagrams = static_cast<double>(graph.link_count() + 2 * graph.size());
  return RadioConfig::Seconds(std::max(5.0, std::ceil(datagrams / 50)) / 1000);
}

/// The memory engine keeps a deployed radio's deadlines. Daemons that share a machine need the scenario's
/// too.
void add_radio(const SimOptions& options, Scenario& scenario) {
  Radio& radio = scenario.radio.emplace();
  RadioConfig& config = radio.config;
  config.method = parse_method_flag(options.method, scenario.terms.mode).value_or(radio::Method::filter);
  config.datagram = options.datagram.value_or(config.datagram);
  config.max_sources = narrow(options.max_sources.value_or(config.max_sources));
  config.max_hops = narrow(options.max_hops.value_or(config.max_hops));
  if (options.engine == "process") config.slot = slot_for_processes(scenario.graph);
  if (options.slot) config.slot = RadioConfig::Seconds(*options.slot);
  if (const std::string problem = config.problem(); !problem.empty()) throw InputError("--" + problem);
  radio.max_slots = options.max_slots.value_or(radio.max_slots);
  radio.medium = {.loss = chance("--loss", options.loss),
                  .burst = options.burst.value_or(1),
                  .trace_step = options.trace.value_or(1),
                  .seed = Random::derive(options.seed, kMedium)};
  if (options.trace) {
    Source source(options.trace_file);
    radio.medium.trace = read_delivery_trace(source, scenario.graph);
  }
  if (options.engine == "memory") {
    scenario.timeout = config.default_timeout();
    scenario.startup_wait = config.default_startup_wait();
  } else {
    const auto usual = std::chrono::ceil<std::chrono::milliseconds>(kTimeoutSlots * config.tick());
    scenario.timeout = std::max(scenario.timeout, usual);
    scenario.startup_wait = std::max(scenario.startup_wait, 6 * usual);
  }
}

}  // namespace

void SimOptions::check() const {
  const auto refuse_if = [](bool clash, const char* message) {
    if (clash) throw InputError(message);
  };
  refuse_if(engine != "process" && engine != "memory", "--engine is 'process' or 'memory'");
  check_needs(*this);
  refuse_if(tune && radio, kNoTuningOnRadio);
  refuse_if(tune && rounds, "--rounds runs one epoch, so it takes no --tune");
  parse_method_flag(method, parse_mode(mode));
  refuse_if(values && series, "give --values or --series, not both");
  refuse_if(!value_columns.empty() && !values && !series, "--value-columns needs --values or --series");
  refuse_if((!where.empty() || !missing.empty()) && !values && !series,
            "--where and --missing need a file of --values or --series");
  refuse_if((every || hold) && !series, "--every and --hold need a file of --series");
  refuse_if(rounds && series, "--rounds runs one epoch, so it takes no --series");
  refuse_if(rounds && tolerance, "give --tolerance or --rounds, not both");
  refuse_if(tolerance && !(*tolerance > 0), "--tolerance must be above 0");
  refuse_if(rounds > kMaxRounds || max_rounds > kMaxRounds, "that is more rounds than can be counted");
  refuse_if(max_rounds == 0U, "--max-rounds must be at least 1");
  refuse_if(relative_tolerance && !(*relative_tolerance >= 0 && *relative_tolerance < 1),
            "--relative-tolerance must be at least 0 and below 1");
  refuse_if(epochs == 0U || epochs > kMaxEpochs, "--epochs must be from 1 to 1000000");
  refuse_if(rounds && epochs > 1U, "--rounds runs one epoch, so it takes no --epochs");
  refuse_if(engine == "process" && loss && !radio, "--loss needs --engine memory or --radio");
  refuse_if(restart && kills.empty(), "--restart brings back the nodes of --kill, and there are none");
  refuse_if(max_sources == 0U || max_sources > radio::kMaxSources, "--max-sources must be from 1 to 250");
  refuse_if(max_hops == 0U || max_hops > radio::kMaxHops, "--max-hops must be from 1 to 250");
  refuse_if(burst && !(*burst >= 1), "--burst must be at least 1");
  refuse_if(trace && !(*trace > 0), "--trace must be above 0");
  refuse_if(max_slots == 0U, "--max-slots must be at least 1");
  refuse_if(slot == 0.0 && (engine == "memory" || trace || !kills.empty()),
            "the memory engine, --trace and --kill count slots, so they do not go with --slot 0");
}

Scenario SimOptions::scenario(Graph graph) const {
  Terms terms{.mode = parse_mode(mode), .filter = filter.value_or(Filter()), .fixed_rounds = rounds};
  terms.tolerance = tolerance.value_or(terms.tolerance);
  terms.max_rounds = max_rounds.value_or(terms.max_rounds);
  terms.tune = tune;
  terms.relative_tolerance = relative_tolerance.value_or(terms.relative_tolerance);
  std::vector<Readings> rows = epochs_for(*this, graph);
  Scenario scenario(std::move(graph), std::move(rows), terms);
  if (radio) add_radio(*this, scenario);
  scenario.kills = parse_moments(scenario.graph, kills, "--kill", "ROUND");
  scenario.joins = parse_moments(scenario.graph, joins, "--join", "SLOT");
  if (is_timed()) {
    add_timed(*this, scenario);
    return scenario;
  }
  if (hop_bound) scenario.terms.hop_bound = narrow(*hop_bound);
  if (quorum) scenario.terms.quorum = narrow(*quorum);
  if (timeout) {
    scenario.timeout = seconds("--timeout", *timeout);
    scenario.startup_wait = std::max(scenario.startup_wait, 2 * scenario.timeout);
  }
  if (engine == "memory" && !faults(scenario)) return scenario;
  if (radio) {
    const RadioSettings usable(scenario.radio_bundle());  // or it throws
    return scenario;
  }
  if (scenario.graph.size() > kMaxCoreNodes) {
    throw InputError(fmt::format("beyond {} nodes only --engine memory runs, and without faults or --tune",
                                 kMaxCoreNodes));
  }
  if (const std::string problem = scenario.options_for(0).problem(); !problem.empty())
    throw InputError(problem);
  return scenario;
}

std::optional<Faults> SimOptions::faults(const Scenario& scenario) const {
  if (!radio && !tune && scenario.kills.empty() && partitions.empty() && !loss && !duplicate && !reset &&
      !delay)
    return std::nullopt;
  Faults wanted{.seed = Random::derive(seed, kFaults),
                .delay = seconds("--delay", delay.value_or(0)),
                .loss = chance("--loss", loss),
                .duplication = chance("--duplicate", duplicate),
                .reset = chance("--reset", reset)};
  for (const std::string& text : partitions)
    wanted.partitions.push_back(parse_partition(scenario.graph, text));
  for (const auto& kill : scenario.kills) {
    if (restart) wanted.restarts[kill.first] = seconds("--restart", *restart);
  }
  return wanted;
}

}  // namespace starling
