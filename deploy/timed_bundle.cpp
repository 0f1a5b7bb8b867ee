#include "deploy/timed_bundle.hpp"

#include <fmt/core.h>

#include <set>
#include <starling/error.hpp>

#include "deploy/names.hpp"
#include "deploy/zones.hpp"
#include "network/files/text/words.hpp"
#include "sim/timed/plan.hpp"

namespace starling {
namespace {

using Seconds = std::chrono::duration<double>;

/// Below this share of complete results, the operator is warned.
constexpr double kLeastComplete = 0.95;
constexpr double kCoarser = 10;

Seconds seconds_of(timed::Micros time) {
  return std::chrono::microseconds(time);
}

/// The folder's bundle, if its nodes can work beside those of `bundle` but for the window.
std::optional<NodeConfig> running_bundle(const FleetFolder& folder, const NodeConfig& bundle) {
  try {
    NodeConfig before = read_config(folder.path(kConfigFile));
    if (before.timed && before.timed->period == bundle.timed->period &&
        before.core.length == bundle.core.length &&
        before.core.terms.tolerance == bundle.core.terms.tolerance) {
      return before;
    }
  } catch (const InputError&) {
    // There is none yet, or it is damaged, which the summary tells of.
  }
  return std::nullopt;
}

/// Room for the nodes that are known, and for a quarter more.
std::uint32_t table_size(std::size_t known, const std::optional<NodeConfig>& running) {
  constexpr std::size_t kLeastSpare = 8;
  if (running && known <= running->core.terms.nodes) return running->core.terms.nodes;
  if (known == 0) return timed::Settings().nodes;
  return saturated(std::min<std::size_t>(known + std::max(known / 4, kLeastSpare), timed::kMaxNodes));
}

LinkModel links_to_expect(const Network& network, const FleetOptions& options) {
  const double loss = options.settings.radio->loss.value_or(0);
  const Graph graph = draw_for_radio(network, options.seed).graph;
  LinkModel links{graph, {graph.deliveries().begin(), graph.deliveries().end()}};
  links.probability.resize(graph.link_count(), 1);
  for (double& delivery : links.probability) delivery *= 1 - loss;
  return links;
}

/// Checks the flags, with stand-ins for a slot and a window that are still to be chosen.
void check_given_settings(NodeConfig bundle, const RadioFlags& flags) {
  constexpr Seconds kShortSlot{0.001};
  if (!flags.window) bundle.timed->window = bundle.timed->period;
  if (!flags.slot) bundle.radio->slot = kShortSlot;
  blame_flag(timed_problem(bundle));
}

}  // namespace

void check_timed_flags(const FleetOptions& options) {
  const Settings& settings = options.settings;
  const RadioFlags& flags = *settings.radio;
  if (!flags.timed()) {
    if (flags.window || flags.min_readings || flags.zones || flags.drift)
      throw InputError("--window, --min-readings, --zones and --drift need --method timed");
    return;
  }
  if (!settings.period) throw InputError("--method timed needs --period SECONDS, the time between results");
  const auto refuse_if = [](bool given, std::string_view flag, std::string_view why) {
    if (given) throw InputError(fmt::format("{} is not for --method timed, {}", flag, why));
  };
  refuse_if(settings.filter.has_value(), "--filter", "which gathers the readings");
  refuse_if(settings.mode != "exact", "--mode " + settings.mode, "which gives the exact mean");
  refuse_if(settings.relative_tolerance.has_value(), "--relative-tolerance",
            "whose numbers travel as whole counts of --tolerance");
  refuse_if(flags.max_sources.has_value(), "--max-sources", "which chooses no links");
  refuse_if(flags.max_hops.has_value(), "--max-hops", "which chooses no links");
  refuse_if(settings.timeout.has_value(), "--timeout", "which waits for nobody");
  refuse_if(settings.startup_wait.has_value(), "--startup-wait", "which waits for nobody");
  refuse_if(settings.feed_timeout.has_value(), "--feed-timeout", "which waits for nobody");
  refuse_if(options.renumber, "--renumber", "whose indices may have gaps");
}

NamesByIndex timed_indices(const std::vector<std::string>& names, Manifest& manifest) {
  NamesByIndex nodes;
  std::vector<std::string> unnumbered, newcomers;
  for (const std::string& name : names) {
    const std::optional<std::uint32_t> index = index_in_name(name);
    if (!index || !nodes.try_emplace(*index, name).second) unnumbered.push_back(name);
  }
  for (const std::string& name : unnumbered) {
    const auto known = manifest.indices.find(folder_name(name));
    if (known == manifest.indices.end() || !nodes.try_emplace(known->second, name).second)
      newcomers.push_back(name);
  }
  std::set<std::uint32_t> used;
  for (const auto& [name, index] : manifest.indices) used.insert(index);
  std::uint32_t free = 0;
  for (const std::string& name : newcomers) {
    while (nodes.contains(free) || used.contains(free)) ++free;
    nodes[free] = name;
    manifest.indices[folder_name(name)] = free;
  }
  return nodes;
}

TimedForecast make_timed(NodeConfig& bundle, const std::optional<Network>& network, const NamesByIndex& nodes,
                         const FleetOptions& options, const FleetFolder& folder,
                         std::vector<std::string>& notes) {
  const Settings& settings = options.settings;
  const RadioFlags& flags = *settings.radio;
  const timed::Settings defaults;
  if (flags.loss && !(*flags.loss >= 0 && *flags.loss < 1))
    throw InputError("--loss must be at least 0 and below 1");
  if (flags.loss && !network)
    throw InputError("with --method timed, --loss needs a NETWORK whose links it applies to");
  if (nodes.size() > timed::kMaxNodes)
    throw InputError(
        fmt::format("--method timed takes at most {} nodes, not {}", timed::kMaxNodes, nodes.size()));

  RadioConfig& radio = *bundle.radio;
  radio.method = RadioConfig::Method::timed;
  radio.datagram = saturated(flags.datagram.value_or(defaults.datagram));
  radio.slot = Seconds(flags.slot.value_or(0));
  bundle.core.terms.tolerance = settings.tolerance.value_or(defaults.tolerance);
  bundle.core.terms.relative_tolerance = 0;
  TimedConfig& timed = bundle.timed.emplace();
  timed.period = Seconds(*settings.period);
  timed.window = Seconds(flags.window.value_or(0));
  timed.min_readings = saturated(flags.min_readings.value_or(timed.min_readings));
  timed.drift = saturated(flags.drift.value_or(timed.drift));
  if (flags.zones) timed.zones = read_zones(*flags.zones, nodes, notes);
  const std::optional<NodeConfig> running = running_bundle(folder, bundle);
  bundle.core.terms.nodes = flags.nodes ? saturated(*flags.nodes) : table_size(nodes.size(), running);
  check_given_settings(bundle, flags);
  follow_period(bundle);

  const bool keeps_window = running && (!flags.window || timed.window == running->timed->window) &&
                            2 * radio.slot <= running->timed->window;
  if (keeps_window) timed.window = running->timed->window;
  if (keeps_window && !flags.slot) radio.slot = running->radio->slot;
  const std::optional<LinkModel> links =
      network ? std::optional(links_to_expect(*network, options)) : std::nullopt;
  timed::Settings wanted = timed_settings(bundle);
  const TimedPlan plan = plan_timed(wanted, links ? &*links : nullptr);
  radio.slot = seconds_of(plan.settings.slot);
  timed.window = seconds_of(plan.settings.window);
  blame_flag(radio.problem());

  TimedForecast forecast;
  forecast.settings = plan.settings;
  forecast.zones = timed.zones.size();
  forecast.basis = flags.window   ? "as asked"
                   : keeps_window ? "as before, so that running nodes need no change"
                   : network      ? "from simulating the network"
                                  : fmt::format("for {} in a typical field", counted(wanted.nodes, "node"));
  forecast.radio_on = plan.radio_on;
  forecast.battery_days = plan.battery_days;
  forecast.complete = plan.complete;
  if (wanted.window == 0) {
    wanted.tolerance *= kCoarser;
    const TimedPlan coarser = plan_timed(wanted, links ? &*links : nullptr);
    forecast.coarser = {wanted.tolerance, seconds_of(coarser.settings.window).count(), coarser.battery_days};
  }
  if (nodes.size() > bundle.core.terms.nodes) {
    notes.push_back(
        fmt::format("the table holds {} of the {} nodes, so those with the highest indices will be left out",
                    bundle.core.terms.nodes, nodes.size()));
  }
  if (plan.complete < kLeastComplete) {
    notes.push_back(
        fmt::format("expect only {:.0f}% of the results to hold every node; a longer --{} gives more",
                    100 * plan.complete, timed.window < timed.period ? "window" : "period"));
  }
  return forecast;
}

}  // namespace starling
