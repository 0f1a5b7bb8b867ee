#include "deploy/summary.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <map>

#include "base/quote.hpp"
#include "deploy/names.hpp"
#include "network/files/text/words.hpp"
#include "node/daemon/radio/seal.hpp"
#include "sim/timed/plan.hpp"

namespace starling {
namespace {

std::string_view state(const BundleReport& bundle) {
  return bundle.added ? "added" : bundle.changes.empty() ? "unchanged" : "changed";
}

std::string json_array(const auto& items, const auto& write) {
  std::vector<std::string> texts(items.size());
  std::transform(items.begin(), items.end(), texts.begin(), write);
  return fmt::format("[{}]", fmt::join(texts, ","));
}

std::string tolerances(const Terms& terms) {
  if (terms.relative_tolerance == 0) return fmt::to_string(terms.tolerance);
  return fmt::format("{} or {} of the largest reading", terms.tolerance, terms.relative_tolerance);
}

/// One line for all the nodes to which the same happened.
std::string change_lines(const std::vector<BundleReport>& bundles) {
  std::map<std::pair<std::string_view, std::vector<std::string>>, NameList> groups;
  for (const BundleReport& bundle : bundles) groups[{state(bundle), bundle.changes}].add(bundle.member.name);
  std::string text;
  for (const auto& [what, names] : groups) {
    text += fmt::format("{:<10}{}{}{}\n", what.first, names.text(), what.second.empty() ? "" : ": ",
                        fmt::join(what.second, "; "));
  }
  return text;
}

std::string filter_phrase(const Filter& filter) {
  return filter.plain() ? "no filter" : fmt::format("filter of degree {}", filter.degree());
}

std::string closing_lines(const FleetReport& report, const FleetOptions& options) {
  std::string text;
  for (const FleetFolder::Backup& backup : report.backups) {
    text += fmt::format("saved     the former {} as {}\n", backup.file, backup.copy);
  }
  return options.dry_run ? text + "dry run: a real run would do the above; nothing was written\n" : text;
}

/// The members that a fleet of either protocol has.
std::string common_json(const FleetReport& report, const FleetOptions& options) {
  const auto backup_json = [](const FleetFolder::Backup& backup) {
    return fmt::format(R"({{"file":{},"copy":{}}})", quote(backup.file), quote(backup.copy));
  };
  const Terms& terms = report.terms;
  return fmt::format(
      R"("nodes":{},"hosts":{},"mode":"{}","tolerance":{},"relative_tolerance":{},"degree":{},)"
      R"("encrypted":{},"dry_run":{},"backups":{})",
      terms.nodes, report.machines, to_string(terms.mode), terms.tolerance, terms.relative_tolerance,
      terms.filter.degree(), !options.settings.no_encryption, options.dry_run,
      json_array(report.backups, backup_json));
}

std::string number_or_null(const auto& number) {
  return number ? fmt::to_string(*number) : "null";
}

std::string lifetime(double days) {
  constexpr double kYear = 365;
  return days < kYear ? fmt::format("{:.0f} days", days) : fmt::format("{:.1f} years", days / kYear);
}

std::string timed_lines(const TimedForecast& forecast) {
  const timed::Settings& settings = forecast.settings;
  const auto seconds = [](timed::Micros time) { return static_cast<double>(time) / 1e6; };
  std::string text = fmt::format("method    timed: a result every {} s{}\n", seconds(settings.period),
                                 forecast.zones == 0 ? "" : ", with " + counted(forecast.zones, "zone"));
  text += fmt::format("window    {} s, {}\n", seconds(settings.window), forecast.basis);
  const Battery battery;
  text +=
      fmt::format("battery   {} on {} mAh, with the radio on {:.1f}% of the time ({} mA, and {} mA asleep)\n",
                  lifetime(forecast.battery_days), battery.capacity_mah, 100 * forecast.radio_on,
                  battery.awake_ma, battery.asleep_ma);
  if (const auto& coarser = forecast.coarser; coarser && coarser->window < seconds(settings.window)) {
    text += fmt::format("          with --tolerance {:g}, a window of {} s and {}\n", coarser->tolerance,
                        coarser->window, lifetime(coarser->battery_days));
  } else if (coarser) {
    text += fmt::format("          --tolerance {:g} would save nothing\n", coarser->tolerance);
  }
  return text;
}

/// Further members of the JSON object.
std::string timed_json(const TimedForecast& forecast) {
  const auto& coarser = forecast.coarser;
  return fmt::format(R"(,"period":{},"window":{},"radio_on":{},"battery_days":{},"complete":{},"coarser":{})",
                     static_cast<double>(forecast.settings.period) / 1e6,
                     static_cast<double>(forecast.settings.window) / 1e6, forecast.radio_on,
                     forecast.battery_days, forecast.complete,
                     coarser ? fmt::format(R"({{"tolerance":{:g},"window":{},"battery_days":{}}})",
                                           coarser->tolerance, coarser->window, coarser->battery_days)
                             : "null");
}

}  // namespace

std::string summary_text(const FleetReport& report, const FleetOptions& options) {
  const Terms& terms = report.terms;
  std::string text = fmt::format(
      "{}: {} on {}, {}, diameter {}, hop bound {}\n{} mode, tolerance {}, {}, {}\n", options.folder,
      counted(terms.nodes, "node"), counted(report.machines, "host"), counted(report.links, "link"),
      terms.diameter, terms.hop_bound, to_string(terms.mode), tolerances(terms),
      filter_phrase(terms.filter) + (terms.tune ? " until the nodes have tuned" : ""),
      options.settings.no_encryption ? "not encrypted" : "encrypted");
  text += change_lines(report.bundles);
  for (const BundleReport& bundle : report.bundles) {
    const Member& member = bundle.member;
    if (bundle.added && member.folder != member.name) {
      text += fmt::format("folder    {} is in {}/\n", in_quotes(member.name), member.folder);
    }
  }
  for (const std::string& folder : report.retired) {
    text += fmt::format("removed   {} is no longer in the network; its folder is yours to delete\n",
                        in_quotes(folder));
  }
  return text + closing_lines(report, options);
}

std::string summary_json(const FleetReport& report, const FleetOptions& options) {
  const auto bundle_json = [](const BundleReport& bundle) {
    const Member& member = bundle.member;
    return fmt::format(
        R"({{"node":{},"index":{},"folder":{},"instance":{},"address":{},"state":"{}","changes":{}}})",
        quote(member.name), member.index, quote(member.folder), quote(member.instance),
        quote(member.address.text()), state(bundle), json_array(bundle.changes, quote));
  };
  return fmt::format(R"({{{},"links":{},"diameter":{},"hop_bound":{},"tune":{},"bundles":{},"removed":{}}})"
                     "\n",
                     common_json(report, options), report.links, report.terms.diameter,
                     report.terms.hop_bound, report.terms.tune, json_array(report.bundles, bundle_json),
                     json_array(report.retired, quote));
}

std::string summary_text(const RadioReport& report, const FleetOptions& options) {
  const Terms& terms = report.terms;
  const RadioConfig& radio = report.radio;
  const BundleReport& bundle = report.bundles.at(0);
  std::string text = fmt::format("{}: one bundle for {}{} on a radio, {} mode, tolerance {}\n",
                                 options.folder, report.timed ? "up to " : "", counted(terms.nodes, "node"),
                                 to_string(terms.mode), tolerances(terms));
  text += report.timed ? timed_lines(*report.timed)
                       : fmt::format("method    {}{}: {}\n", to_string(radio.method),
                                     traits(radio.method).uses_filter
                                         ? ", with " + std::string(terms.filter.plain() ? "" : "a ") +
                                               filter_phrase(terms.filter)
                                         : "",
                                     report.choice.reason);
  text += fmt::format("datagram  at most {} bytes on the air ({} and {} for encryption), {}\n",
                      radio.datagram + kSealBytes, radio.datagram, kSealBytes,
                      radio.slot.count() > 0 ? fmt::format("one every {} s", radio.slot.count())
                                             : "sent as soon as there is news");
  if (report.header) text += fmt::format("firmware  {}\n", report.header->ram_needed());
  if (!bundle.added)
    text +=
        fmt::format("{:<10}{}\n", state(bundle),
                    bundle.changes.empty() ? "the bundle" : fmt::to_string(fmt::join(bundle.changes, "; ")));
  text += fmt::format("start     starling-node {} --index K{}\n",
                      (std::filesystem::path(options.folder) / kConfigFile).string(),
                      radio.interface.empty() ? " --interface NAME" : "");
  return text + closing_lines(report, options);
}

std::string summary_json(const RadioReport& report, const FleetOptions& options) {
  const RadioConfig& radio = report.radio;
  const BundleReport& bundle = report.bundles.at(0);
  return fmt::format(
      R"({{{},"method":"{}","reason":{},"gather_slots":{},"filter_slots":{},"datagram":{},"bytes_on_air":{},)"
      R"("slot":{},"firmware_bytes":{},"state":"{}","changes":{}{}}})"
      "\n",
      common_json(report, options), to_string(radio.method), quote(report.choice.reason),
      number_or_null(report.choice.gather_slots), number_or_null(report.choice.filter_slots), radio.datagram,
      radio.datagram + kSealBytes, radio.slot.count(),
      report.header ? number_or_null(report.header->firmware_bytes) : "null", state(bundle),
      json_array(bundle.changes, quote), report.timed ? timed_json(*report.timed) : "");
}

}  // namespace starling
