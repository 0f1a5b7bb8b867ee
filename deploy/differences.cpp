#include "deploy/differences.hpp"

#include <fmt/format.h>

#include <filesystem>
#include <map>

#include "base/quote.hpp"
#include "network/files/text/words.hpp"

namespace starling {
namespace {

std::string seconds(std::optional<std::chrono::duration<double>> time) {
  return time ? fmt::format("{} s", time->count()) : "none";
}

std::string quoted_or_none(const std::string& text) {
  return text.empty() ? "none" : quote(text);
}

std::string numbers(const auto& list) {
  return list.empty() ? "none" : fmt::to_string(fmt::join(list, ","));
}

/// Each setting by name, as text. `read_config` joins paths to the bundle's `folder`, which is taken off.
std::vector<std::pair<std::string_view, std::string>> describe(const NodeConfig& config,
                                                               const std::string& folder) {
  const std::string prefix = std::filesystem::path(folder) / "";
  const auto path = [&](const std::string& text) -> std::string {
    return text.empty() ? "none" : text.substr(text.starts_with(prefix) ? prefix.size() : 0);
  };
  const auto address = [&](const std::optional<Address>& given) -> std::string {
    return !given ? "none" : given->file() ? "ipc://" + path(given->place) : given->text();
  };
  const ReadingConfig& reading = config.reading;
  std::string source = reading.source == ReadingConfig::Source::none ? "relay" : "standard input";
  if (!reading.path.empty()) source = "file " + path(reading.path);
  if (!reading.command.empty()) {
    source = "command " + path(reading.command[0]);
    for (std::size_t word = 1; word < reading.command.size(); ++word)
      source += ' ' + in_quotes(reading.command[word]);
  }
  std::vector<std::string> ranges;
  for (const auto& [low, high] : reading.valid_ranges) ranges.push_back(fmt::format("{},{}", low, high));
  const Terms& terms = config.core.terms;
  return {{"index", fmt::to_string(config.numbering.index_of(config.core.index))},
          {"nodes", fmt::to_string(terms.nodes)},
          {"vacant indices", numbers(config.numbering.vacant)},
          {"diameter", fmt::to_string(terms.diameter)},
          {"hop bound", fmt::to_string(terms.hop_bound)},
          {"quorum", fmt::to_string(terms.quorum)},
          {"mode", std::string(to_string(terms.mode))},
          {"tuning", terms.tune ? "on" : "off"},
          {"tolerance", fmt::to_string(terms.tolerance)},
          {"relative tolerance", fmt::to_string(terms.relative_tolerance)},
          {"length", fmt::to_string(config.core.length)},
          {"timeout", seconds(config.core.timeout)},
          {"startup wait", seconds(config.core.startup_wait)},
          {"listen", config.listen.text()},
          {"encryption", config.secret_key_file.empty() ? "off" : "on"},
          {"plain text", config.allow_plaintext ? "allowed" : "refused"},
          {"reading", source},
          {"period", seconds(reading.period)},
          {"reading timeout", seconds(reading.timeout)},
          {"scale", fmt::to_string(reading.scale)},
          {"offset", fmt::to_string(reading.offset)},
          {"reading field", quoted_or_none(reading.field)},
          {"reading pattern", quoted_or_none(reading.pattern)},
          {"valid range", ranges.empty() ? "none" : fmt::to_string(fmt::join(ranges, " and "))},
          {"ignored values", numbers(reading.ignore_values)},
          {"greatest age", seconds(reading.max_age)},
          {"lines", reading.newest ? "newest" : "queued"},
          {"feed timeout", seconds(reading.feed_timeout)},
          {"reader timeout", seconds(config.reader_timeout)},
          {"publish", address(config.publish)},
          {"status", address(config.status)},
          {"metrics file", path(config.metrics_file)}};
}

std::vector<std::pair<std::string_view, std::string>> describe_radio(const RadioConfig& radio) {
  return {{"method", std::string(to_string(radio.method))},
          {"datagram", fmt::to_string(radio.datagram)},
          {"slot", seconds(radio.slot)},
          {"max sources", fmt::to_string(radio.max_sources)},
          {"max hops", fmt::to_string(radio.max_hops)},
          {"group", radio.group.text()},
          {"interface", quoted_or_none(radio.interface)}};
}

std::vector<std::pair<std::string_view, std::string>> describe_timed(const TimedConfig& timed) {
  return {{"window", seconds(timed.window)},
          {"least readings", fmt::to_string(timed.min_readings)},
          {"drift", fmt::to_string(timed.drift)}};
}

/// Who joined or left a radio's network, and whose index moved.
void compare_names(const NodeConfig& before, const NodeConfig& after, std::vector<std::string>& phrases) {
  std::map<std::string, std::uint32_t> former;
  for (std::uint32_t rank = 0; rank < before.core.terms.nodes; ++rank)
    former[before.name_of(rank)] = before.numbering.index_of(rank);
  std::map<std::string_view, NameList> kinds;
  for (std::uint32_t rank = 0; rank < after.core.terms.nodes; ++rank) {
    const auto found = former.extract(after.name_of(rank));
    if (!found) kinds["new node"].add(after.name_of(rank));
    if (found && found.mapped() != after.numbering.index_of(rank)) kinds["index of"].add(found.key());
  }
  for (const auto& [name, index] : former) kinds["no longer a node:"].add(name);
  for (const auto& [kind, names] : kinds) phrases.push_back(fmt::format("{} {}", kind, names.text()));
}

void compare_neighbours(const NodeConfig& before, const NodeConfig& after,
                        std::vector<std::string>& phrases) {
  std::map<std::string, std::size_t> former;
  for (std::size_t i = 0; i < before.peers.size(); ++i) former[before.core.neighbours[i].name] = i;
  std::map<std::string_view, NameList> kinds;
  for (std::size_t i = 0; i < after.peers.size(); ++i) {
    const Neighbour& now = after.core.neighbours[i];
    const auto found = former.extract(now.name);
    if (!found) {
      kinds["new neighbour"].add(now.name);
      continue;
    }
    const Neighbour& then = before.core.neighbours[found.mapped()];
    const Peer& peer = before.peers[found.mapped()];
    if (then.source != now.source || then.listener != now.listener)
      kinds["direction of the link with"].add(now.name);
    if (before.numbering.index_of(then.index) != after.numbering.index_of(now.index))
      kinds["index of"].add(now.name);
    if (peer.address != after.peers[i].address) kinds["address of"].add(now.name);
    const bool both_have_keys = !peer.public_key.empty() && !after.peers[i].public_key.empty();
    if (both_have_keys && peer.public_key != after.peers[i].public_key) kinds["key of"].add(now.name);
  }
  for (const auto& [name, place] : former) kinds["no longer a neighbour of"].add(name);
  for (const auto& [kind, names] : kinds) phrases.push_back(fmt::format("{} {}", kind, names.text()));
}

}  // namespace

std::vector<std::string> differences(const NodeConfig& before, const NodeConfig& after,
                                     const std::string& folder) {
  std::vector<std::string> phrases;
  const auto compare = [&](const auto& then, const auto& now) {
    for (std::size_t i = 0; i < now.size(); ++i) {
      if (then[i] != now[i])
        phrases.push_back(fmt::format("{} {} -> {}", now[i].first, then[i].second, now[i].second));
    }
  };
  compare(describe(before, folder), describe(after, folder));
  if (before.radio && after.radio) {
    compare(describe_radio(*before.radio), describe_radio(*after.radio));
    if (!before.timed && !after.timed) compare_names(before, after, phrases);
  }
  if (before.timed && after.timed) {
    compare(describe_timed(*before.timed), describe_timed(*after.timed));
    if (before.timed->zones != after.timed->zones) phrases.emplace_back("zones");
  }
  if (const Filter& filter = after.core.terms.filter; filter != before.core.terms.filter) {
    phrases.push_back(filter.plain() ? "now no filter"
                                     : fmt::format("new filter of degree {}", filter.degree()));
  }
  compare_neighbours(before, after, phrases);
  return phrases;
}

}  // namespace starling
