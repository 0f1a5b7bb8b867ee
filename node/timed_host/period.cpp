#include "node/timed_host/period.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <limits>

#include "base/quote.hpp"
#include "node/config/config.hpp"
#include "node/timed/node.hpp"

namespace starling {
namespace {

using timed::Part;
using timed::Statistics;

Period::ZoneMean mean_over(const Zone& zone, const Period& period) {
  const std::size_t length = period.statistics.size();
  Period::ZoneMean found{zone.name, 0, std::vector<double>(length), std::vector<std::uint32_t>(length)};
  for (const Period::Peer& peer : period.peers) {
    if (peer.part != Part::member || !std::binary_search(zone.nodes.begin(), zone.nodes.end(), peer.index))
      continue;
    ++found.count;
    for (std::size_t k = 0; k < length; ++k) {
      if (std::isnan(peer.reading[k])) continue;
      found.mean[k] += peer.reading[k];
      ++found.counts[k];
    }
  }
  for (std::size_t k = 0; k < length; ++k) {
    const bool known = found.counts[k] > 0 && !period.head.failed;
    found.mean[k] = known ? found.mean[k] / found.counts[k] : std::numeric_limits<double>::quiet_NaN();
  }
  return found;
}

std::string joined(const auto& items, const auto& spell) {
  std::string text;
  for (const auto& item : items) text += (text.empty() ? "" : ",") + spell(item);
  return text;
}

}  // namespace

Period::Period(const timed::Node& node, const timed::Result& closed, const NodeConfig& config)
    : head(closed) {
  const std::size_t length = config.core.length;
  for (std::size_t place = 0; place < node.peers(); ++place) {
    Peer& peer = peers.emplace_back(Peer{node.peer(place), {}});
    for (std::size_t k = 0; k < length; ++k) peer.reading.push_back(node.number(place, k));
  }
  for (std::size_t k = 0; k < length; ++k) statistics.push_back(node.statistics(k));
  for (const Zone& zone : config.timed->zones) zones.push_back(mean_over(zone, *this));
}

Result Period::result(const NodeConfig& config) const {
  Result found;
  found.epoch = head.epoch;
  if (head.failed) {
    found.reason = head.readings == 0
                       ? "no node has a reading"
                       : fmt::format("only {} of the {} readings that min_readings asks for came",
                                     head.readings, config.timed->min_readings);
    return found;
  }
  found.missing = indices_of(Part::missing);
  found.status = found.missing.empty() ? Status::converged : Status::degraded;
  found.value = each(&Statistics::mean);
  found.bound = config.core.terms.tolerance;
  found.readings = head.readings;
  return found;
}

std::vector<std::uint32_t> Period::indices_of(Part part) const {
  std::vector<std::uint32_t> indices;
  for (const Peer& peer : peers) {
    if (peer.part == part) indices.push_back(peer.index);
  }
  return indices;
}

/// 15 digits hold any count of tolerances, and hide that 2151 × 0.01 is not the double 21.51.
std::string numbers_json(const std::vector<double>& numbers) {
  return '[' + joined(numbers, [](double x) { return std::isnan(x) ? "null" : fmt::format("{:.15g}", x); }) +
         ']';
}

std::string Period::json(const std::function<std::string(std::uint32_t)>& name) const {
  std::string members;
  for (const Peer& peer : peers) {
    if (peer.part == Part::member)
      members += fmt::format("{}{}:{}", members.empty() ? "" : ",",
                             name ? name(peer.index) : quote(std::to_string(peer.index)),
                             numbers_json(peer.reading));
  }
  std::string text = fmt::format(R"(,"members":{{{}}})", members);
  const auto add = [&](std::string_view key, auto field) {
    text += fmt::format(R"(,"{}":{})", key, head.failed ? "null" : numbers_json(each(field)));
  };
  const auto add_whose = [&](std::string_view key, auto field) {
    if (!name || head.failed) return add(key, field);
    const auto whose = [&](const Statistics& number) {
      return number.count == 0 ? "null" : name(number.*field);
    };
    text += fmt::format(R"(,"{}":[{}])", key, joined(statistics, whose));
  };
  add("minimum", &Statistics::minimum);
  add("maximum", &Statistics::maximum);
  add_whose("minimum_at", &Statistics::minimum_at);
  add_whose("maximum_at", &Statistics::maximum_at);
  add("median", &Statistics::median);
  add("sum", &Statistics::sum);
  add("deviation", &Statistics::deviation);
  const auto count_json = [](const Statistics& number) { return std::to_string(number.count); };
  const auto zone_json = [](const ZoneMean& zone) {
    return fmt::format(R"({}:{{"mean":{},"count":{},"counts":[{}]}})", quote(zone.name),
                       numbers_json(zone.mean), zone.count, fmt::join(zone.counts, ","));
  };
  text += fmt::format(
      R"(,"counts":[{}],"zones":{{{}}},"agreed":{},"full":{},"duplicated_indices":[{}],"clock":{})",
      joined(statistics, count_json), joined(zones, zone_json), head.agreed, head.full,
      fmt::join(indices_of(Part::twin), ","), head.clock);
  return radio_on ? text + fmt::format(R"(,"radio_on_seconds":{})", *radio_on) : text;
}

}  // namespace starling
