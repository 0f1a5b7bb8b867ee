#include "sim/method_choice.hpp"

#include <fmt/core.h>

#include <cmath>
#include <starling/design.hpp>
#include <starling/error.hpp>

#include "designer/evidence/trial_run.hpp"
#include "designer/radio/forecast.hpp"
#include "network/files/text/words.hpp"
#include "network/models/random.hpp"
#include "sim/engines/radio_network.hpp"

namespace starling {
namespace {

/// Forecasts that differ by less than this factor may be in the wrong order.
constexpr double kCloseForecasts = 2;
/// Gathering costs in proportion to nodes × links × length. Up to this, simulating it takes a few seconds.
constexpr double kCheapGathering = 1e7;
/// Of the readings' span, the least tolerance that a design is made for: doubles hold little more.
constexpr double kFinestShare = 1e-13;
constexpr const char* kDesigning = "designing a filter; --filter or --no-filter skips this";

/// The greatest difference between two nodes' readings in any component, in the first epoch.
double span_of_readings(const Scenario& scenario) {
  double span = 0;
  for (std::size_t component = 0; component < scenario.epochs[0].length; ++component) {
    double least = HUGE_VAL, greatest = -HUGE_VAL;
    for (const std::vector<double>& reading : scenario.epochs[0].values) {
      if (reading.empty()) continue;
      least = std::min(least, reading[component]);
      greatest = std::max(greatest, reading[component]);
    }
    span = std::max(span, greatest - least);
  }
  return span;
}

/// Rounds and slots follow the digits that are asked for. The designer counts them on readings of its own
/// span.
DesignOptions design_options(const Terms& terms, std::optional<double> span, std::uint64_t seed,
                             const SimHooks& hooks) {
  DesignOptions wanted{.mode = terms.mode, .tolerance = terms.tolerance, .seed = seed};
  wanted.progress = [&hooks](std::string_view stage, std::size_t done, std::size_t total) {
    if (hooks.checkpoint) hooks.checkpoint();
    if (hooks.progress) hooks.progress(stage, done, total);
  };
  if (span && *span > wanted.tolerance)
    wanted.tolerance = std::max(wanted.tolerance / *span, kFinestShare) * designer::kReadingRange;
  return wanted;
}

/// Where the forecasts are close and the network is small, a second epoch in the memory engine decides.
void hold_trial(NodeConfig& bundle, const MethodRequest& request, MethodChoice& choice) {
  if (request.network == nullptr || !choice.gather_slots || !choice.filter_slots) return;
  const auto [fewer, more] = std::minmax(*choice.gather_slots, *choice.filter_slots);
  if (more >= kCloseForecasts * fewer) return;
  Graph graph = draw_for_radio(*request.network, request.seed).graph;
  if (1.0 * graph.size() * graph.link_count() * bundle.core.length > kCheapGathering) return;

  Random random(request.seed);
  Readings readings{.length = bundle.core.length};
  readings.values.assign(graph.size(), std::vector<double>(readings.length));
  for (std::vector<double>& reading : readings.values) {
    for (double& number : reading) number = request.span.value_or(designer::kReadingRange) * random.uniform();
  }
  Scenario trial(std::move(graph), std::vector(2, readings), bundle.core.terms);
  RadioConfig& config = trial.radio.emplace(Radio{*bundle.radio}).config;
  trial.radio->medium = {.loss = request.loss, .seed = request.seed};
  config.slot = RadioConfig().slot;  // so that the deadlines are the usual counts of slots
  trial.timeout = config.default_timeout();
  trial.startup_wait = config.default_startup_wait();
  const auto slots_of = [&](radio::Method method) -> std::optional<std::uint64_t> {
    config.method = method;
    request.hooks.begin(fmt::format("trying --method {}", to_string(method)));
    const Run run = run_radio(trial, {}, {}, request.hooks.checkpoint);
    if (run.slots.size() < 2 || run.results[0].back().status != Status::converged) return std::nullopt;
    return run.slots[1];
  };
  const auto by_gather = slots_of(radio::Method::gather), by_filter = slots_of(radio::Method::filter);
  if (!by_gather || !by_filter) return;
  bundle.radio->method = *by_gather <= *by_filter ? radio::Method::gather : radio::Method::filter;
  choice.reason =
      fmt::format("in a trial on this network, gathering took {} slots a result and the filter {}",
                  *by_gather, *by_filter);
}

}  // namespace

std::optional<radio::Method> parse_method_flag(const std::optional<std::string>& text, Mode mode) {
  if (text.value_or("auto") == "auto") return std::nullopt;
  const std::optional<radio::Method> method = radio::find_method(*text);
  if (!method)
    throw InputError(fmt::format("--method takes auto, gather, filter or timed, not {}", in_quotes(*text)));
  if (mode == Mode::weighted && !traits(*method).uses_filter)
    throw InputError(
        fmt::format("--method {} gives the exact mean; --mode weighted needs --method filter", *text));
  return method;
}

MethodChoice choose_method(NodeConfig& bundle, const MethodRequest& request) {
  RadioConfig& config = *bundle.radio;
  Filter& filter = bundle.core.terms.filter;
  const Network* network = request.network;
  DesignOptions wanted = design_options(bundle.core.terms, request.span, request.seed, request.hooks);
  wanted.radio = {config.datagram, request.loss, bundle.core.length, config.max_sources};

  MethodChoice choice;
  std::optional<RadioForecast> forecast;
  if (network != nullptr && !request.has_filter && (!request.method || traits(*request.method).uses_filter)) {
    request.hooks.announce(request.method ? kDesigning : "choosing a method; --method skips this");
    const Design design = request.method ? design_filter(*network, wanted)
                                         : designer::design_unless_gather_wins(*network, wanted);
    filter = design.filter;
    forecast = design.radio;
    choice.notes = design.notes;
  } else if (!request.method || request.always_forecast) {
    forecast = network != nullptr ? designer::forecast_radio(*network, filter, wanted)
                                  : designer::forecast_radio(bundle.core.terms.nodes, filter, wanted);
  }
  if (forecast) {
    choice.gather_slots = forecast->gather_slots;
    choice.filter_slots = forecast->filter_slots;
  }
  config.method = request.method ? *request.method : designer::method_of(forecast->method);
  if (!request.method) {
    choice.reason = forecast->reason;
    hold_trial(bundle, request, choice);
  }

  if (!traits(config.method).uses_filter) {
    choice.notes.clear();
    if (request.has_filter && !filter.plain())
      choice.notes.push_back(
          fmt::format("{} uses no filter; --method filter would", to_string(config.method)));
    filter = {};
  } else if (network == nullptr && !request.has_filter) {
    choice.notes.emplace_back(
        "with no NETWORK and no --filter the nodes run the plain iteration, which is slow");
  }
  return choice;
}

void choose_method(const Network& network, const SimOptions& options, const SimHooks& hooks,
                   Scenario& scenario) {
  if (scenario.radio) {
    MethodRequest request{&network, parse_method_flag(options.method, scenario.terms.mode),
                          options.filter.has_value(), scenario.radio->medium.loss, options.seed};
    if (options.has_readings()) request.span = span_of_readings(scenario);
    request.hooks = hooks;
    NodeConfig bundle = scenario.radio_bundle();
    const MethodChoice choice = choose_method(bundle, request);
    scenario.radio->config = *bundle.radio;
    scenario.radio->reason = choice.reason;
    scenario.terms.filter = bundle.core.terms.filter;
    hooks.tell(choice.notes);
  } else if (!options.filter && !options.tune) {
    hooks.announce(kDesigning);
    const Design design =
        design_filter(network, design_options(scenario.terms, std::nullopt, options.seed, hooks));
    scenario.terms.filter = design.filter;
    hooks.tell(design.notes);
  }
}

}  // namespace starling
