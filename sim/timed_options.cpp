#include "sim/timed_options.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <starling/error.hpp>

#include "network/files/text/words.hpp"
#include "sim/medium/motion.hpp"

namespace starling {
namespace {

double within(std::string_view flag, double value, double least, double most) {
  if (!(value >= least && value <= most))
    throw InputError(fmt::format("{} must be from {:g} to {:g}, not {}", flag, least, most, value));
  return value;
}

void check_magnitudes(const Scenario& scenario) {
  const double most = scenario.terms.tolerance * timed::kMaxQuanta;
  for (const Readings& readings : scenario.epochs) {
    for (NodeId node = 0; node < readings.values.size(); ++node) {
      for (const double number : readings.values[node]) {
        if (!(std::abs(number) >= most)) continue;
        throw InputError(fmt::format(
            "node {} reads {}, and --method timed carries up to {:.3g} at --tolerance {}; give a coarser one",
            in_quotes(scenario.graph.name(node)), number, most, scenario.terms.tolerance));
      }
    }
  }
}

}  // namespace

void add_timed(const SimOptions& options, Scenario& scenario) {
  if (!options.period) throw InputError("--method timed needs --period SECONDS, the time between results");
  const timed::Settings defaults;
  Radio& radio = *scenario.radio;
  if (!options.datagram) radio.config.datagram = defaults.datagram;
  if (!options.slot) radio.config.slot = {};
  scenario.terms.filter = Filter();
  scenario.terms.tolerance = options.tolerance.value_or(defaults.tolerance);

  TimedConfig& timed = radio.timed.emplace();
  timed.period = RadioConfig::Seconds(within("--period", *options.period, 0.002, 86400));
  if (options.window)
    timed.window = RadioConfig::Seconds(within("--window", *options.window, 0.001, *options.period));
  if (options.slot) within("--slot", *options.slot, 0.0005, options.window.value_or(*options.period) / 2);
  timed.min_readings = static_cast<std::uint32_t>(
      within("--min-readings", static_cast<double>(options.min_readings.value_or(1)), 1,
             static_cast<double>(scenario.graph.size())));
  radio.drift_ppm = within("--drift", options.drift.value_or(0), 0, 50'000);
  // The nodes allow for that drift, as far as the window has room for it.
  const double room = 1e6 * options.window.value_or(*options.period) / *options.period / 8 - 1;
  timed.drift = static_cast<std::uint32_t>(
      std::max(0.0, std::min(std::max<double>(timed.drift, std::ceil(radio.drift_ppm)), room)));
  within("--speed", options.speed.value_or(0), 0, 1e6);
  Battery& battery = radio.battery;
  battery.capacity_mah =
      within("--battery-mah", options.battery_mah.value_or(battery.capacity_mah), 1e-3, 1e9);
  battery.awake_ma = within("--awake-ma", options.awake_ma.value_or(battery.awake_ma), 1e-6, 1e6);
  battery.asleep_ma = within("--asleep-ma", options.asleep_ma.value_or(battery.asleep_ma), 1e-9, 1e6);
  check_magnitudes(scenario);
  for (const auto& [node, slot] : scenario.joins) {
    if (scenario.kills.contains(node) && scenario.kills.at(node) <= slot)
      throw InputError(
          fmt::format("--kill ends node {} before --join starts it", in_quotes(scenario.graph.name(node))));
  }
}

void plan_timed(const Network& network, const SimOptions& options, const SimHooks& hooks,
                Scenario& scenario) {
  Radio& radio = *scenario.radio;
  if (radio.config.slot.count() == 0 || !options.window) {
    hooks.announce("choosing the slot and the window; --slot and --window skip this");
    LinkModel links = scenario.radio_links();
    for (double& delivery : links.probability) delivery *= 1 - radio.medium.loss;
    const TimedPlan plan = plan_timed(timed_settings(scenario.radio_bundle()), &links, hooks.checkpoint);
    radio.config.slot = std::chrono::microseconds(plan.settings.slot);
    radio.timed->window = std::chrono::microseconds(plan.settings.window);
  }
  if (const std::string problem = timed_problem(scenario.radio_bundle()); !problem.empty())
    throw InputError(problem);
  constexpr double kLongWait = 30, kUsualColdStart = 3;
  const double seconds =
      (kUsualColdStart + static_cast<double>(scenario.epochs.size())) * radio.timed->period.count();
  if (options.engine == "process" && seconds > kLongWait)
    hooks.tell(fmt::format(
        "daemons run in real time, so this takes about {:.0f} s; --engine memory skips the sleep", seconds));
  if (options.speed)
    set_in_motion(radio.medium, network, scenario.graph, *options.speed * radio.config.slot.count());
}

}  // namespace starling
