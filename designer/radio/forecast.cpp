#include "designer/radio/forecast.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <numbers>
#include <starling/error.hpp>

#include "designer/evidence/trial_run.hpp"
#include "designer/numerics/workers.hpp"
#include "designer/radio/chosen_links.hpp"
#include "designer/radio/slots.hpp"
#include "network/graph/analysis.hpp"
#include "network/models/draw.hpp"
#include "network/models/random.hpp"

namespace starling::designer {
namespace {

/// With no network to simulate: how many times a gather sends each reading, and a round's length in slots.
constexpr double kTypicalSends = 1;
constexpr double kTypicalSlotsPerRound = 2.5;
/// Where nodes spread over a plane hear k others each, the plain iteration gains about π·k / (8·nodes) in a
/// round: the slowest mode of diffusion on a square.
constexpr double kPlainGain = std::numbers::pi / 8;
/// Against a filter of unknown rate, gathering is chosen while it takes at most this many slots.
constexpr double kPatientSlots = 1000;

DesignOptions with_radio(DesignOptions options) {
  if (!options.radio) options.radio.emplace();
  if (const std::string problem = options.problem(); !problem.empty()) throw InputError(problem);
  return options;
}

double median(std::vector<double> values) {
  std::sort(values.begin(), values.end());
  return values[values.size() / 2];
}

/// A few draws of a network, with what each method's pace is on them.
class RadioTrials {
 public:
  RadioTrials(const Network& network, const DesignOptions& options)
      : options_(with_radio(options)), workers_(options.threads, options.progress) {
    const RadioOptions radio = options_.radio.value_or(RadioOptions{});
    const std::size_t count = std::clamp<std::size_t>(6000 / node_count(network), 1, 15) | 1U;
    trials_ = workers_.map("timing the radio", count, [&](std::size_t index) {
      const std::uint64_t seed = Random::derive(~options.seed, 200 + index);
      const Graph medium = draw_medium(network, radio.loss, seed);
      Trial trial{choose_links(medium, seed + 1, radio.max_sources), seed};
      trial.hops = std::max<std::size_t>(1, diameter_bound(trial.chosen));
      trial.slots_per_round = slots_per_round(trial.chosen, trial.hops, radio, seed + 2);
      if (options.mode == Mode::exact)
        trial.gather_slots = gather_slots(medium, options.tolerance, radio, seed + 3);
      return trial;
    });
  }

  std::optional<double> gather() const {
    if (options_.mode != Mode::exact) return std::nullopt;
    return median_of([](const Trial& trial) { return trial.gather_slots; });
  }

  double filter(const Filter& filter) const {
    return median_of([&](const Trial& trial) {
      const Points no_spectrum;
      const TrialRun run(trial.chosen, no_spectrum, trial.hops, trial.seed, options_);
      return trial.slots_per_round * run.rounds(filter, TrialRun::OnAbandon::run_the_fallback);
    });
  }

  /// No filter on k links a node gains much more than ln √k in a round.
  double fastest_possible_filter() const {
    const double rate = -0.1 - std::log(options_.radio.value_or(RadioOptions{}).max_sources) / 2;
    return median_of([&](const Trial& trial) {
      return trial.slots_per_round * estimate_rounds(rate, 1, trial.hops, options_.tolerance);
    });
  }

 private:
  struct Trial {
    Graph chosen;
    std::uint64_t seed = 0;
    std::size_t hops = 1;
    double slots_per_round = 0, gather_slots = 0;
  };

  double median_of(const std::function<double(const Trial&)>& measure) const {
    return median(workers_.map("counting slots", trials_.size(),
                               [&](std::size_t index) { return measure(trials_[index]); }));
  }

  DesignOptions options_;
  Workers workers_;
  std::vector<Trial> trials_;
};

RadioForecast faster_of(std::optional<double> gather, double filter, std::string_view basis) {
  RadioForecast forecast{.gather_slots = gather};
  if (std::isfinite(filter)) forecast.filter_slots = filter;
  if (!gather) {
    forecast.method = RadioMethod::filter;
    forecast.reason = "only the filter gives a weighted mean";
  } else if (!forecast.filter_slots) {
    forecast.reason = fmt::format("{}, gathering takes about {:.0f} slots and the filter does not converge",
                                  basis, *gather);
  } else {
    forecast.method = filter < *gather ? RadioMethod::filter : RadioMethod::gather;
    forecast.reason = fmt::format("{}, gathering takes about {:.0f} slots and the filter about {:.0f}", basis,
                                  *gather, filter);
  }
  return forecast;
}

}  // namespace

RadioForecast forecast_radio(const Network& network, const Filter& filter, const DesignOptions& options) {
  if (node_count(network) <= 1) return forecast_radio(1, filter, options);
  const RadioTrials trials(network, options);
  return faster_of(trials.gather(), trials.filter(filter), "on this network");
}

RadioForecast forecast_radio(std::size_t nodes, const Filter& filter, const DesignOptions& options) {
  const RadioOptions radio = with_radio(options).radio.value_or(RadioOptions{});
  if (options.mode != Mode::exact) return faster_of(std::nullopt, HUGE_VAL, "");
  const double hops = std::ceil(std::log2(nodes + 1));
  const double gather =
      hops + kTypicalSends * nodes * radio.length / numbers_per_datagram(nodes, options.tolerance, radio);
  const bool is_predicted = filter.predicted_rate.value_or(0) < 0;
  if (is_predicted || filter.plain()) {
    const double plain_rate = -std::min(1.0, filter.alpha * kPlainGain * radio.max_sources / nodes);
    const double rate = is_predicted ? filter.predicted_rate.value_or(0) : plain_rate;
    const double rounds = estimate_rounds(rate, filter.degree(), hops, options.tolerance);
    return faster_of(
        gather, kTypicalSlotsPerRound * datagrams_per_round(radio) * rounds,
        fmt::format("judging by {} nodes and {}", nodes,
                    is_predicted ? "the filter's predicted rate" : "the plain iteration on a plane"));
  }
  const bool small = gather <= kPatientSlots * datagrams_per_round(radio);
  return {.method = small ? RadioMethod::gather : RadioMethod::filter,
          .reason = fmt::format("judging by its size alone, gathering {} readings takes about {:.0f} slots{}",
                                nodes, gather,
                                small ? "" : ", which grows with the network while the filter's hardly does"),
          .gather_slots = gather};
}

Design design_unless_gather_wins(const Network& network, DesignOptions options) {
  options = with_radio(std::move(options));
  if (options.mode == Mode::exact && node_count(network) > 1) {
    const RadioTrials trials(network, options);
    const double gather = trials.gather().value_or(HUGE_VAL), floor = trials.fastest_possible_filter();
    if (gather <= floor) {
      const std::string reason =
          fmt::format("on this network, gathering takes about {:.0f} slots and any filter at least {:.0f}",
                      gather, floor);
      return {.radio = RadioForecast{.reason = reason, .gather_slots = gather}};
    }
  }
  return design_filter(network, options);
}

}  // namespace starling::designer
