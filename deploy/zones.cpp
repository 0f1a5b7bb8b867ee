#include "deploy/zones.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <charconv>
#include <cmath>
#include <set>

#include "network/files/formats/formats.hpp"
#include "network/files/text/numbers.hpp"
#include "network/files/text/table.hpp"
#include "network/files/text/words.hpp"

namespace starling {
namespace {

const std::initializer_list<std::string_view> kZoneWords{"zone", "zonename", "zoneid", "area",
                                                         "room", "group",    "region", "section"};

std::optional<std::size_t> node_column(const Row& header) {
  const std::optional<std::size_t> column = find_column(header, {"index"});
  return find_column(header, kNodeWords) ? find_column(header, kNodeWords) : column;
}

/// A column of floats may spell 7 as 7.0 or 7E+00.
std::optional<std::uint32_t> index_in_cell(std::string_view cell) {
  const double number = plain_number(cell).value_or(-1);
  const bool is_index = number >= 0 && number <= UINT32_MAX && number == std::floor(number);
  return is_index ? std::optional(static_cast<std::uint32_t>(number)) : std::nullopt;
}

}  // namespace

std::optional<std::uint32_t> index_in_name(std::string_view name) {
  std::uint32_t index = 0;
  const auto [end, error] = std::from_chars(name.data(), name.data() + name.size(), index);
  return error == std::errc() && end == name.data() + name.size() ? std::optional(index) : std::nullopt;
}

std::vector<Zone> read_zones(const std::string& path, const NamesByIndex& known,
                             std::vector<std::string>& notes) {
  Source source(path);
  Table table(source, [](const Row& row) { return node_column(row) && find_column(row, kZoneWords); });
  if (table.sample().empty()) source.fail(0, "the file lists no nodes; expected rows of node,zone");
  const std::optional<Row>& header = table.header();
  const std::size_t nodes_at = header ? node_column(*header).value_or(0) : 0;
  const std::size_t zones_at = header ? only_column(source, *header, kZoneWords).value_or(1) : 1;
  if (!header) source.note(table.sample()[0].line, "no header, so the columns are read as node, zone");

  std::map<std::string, std::uint32_t> by_name;
  for (const auto& [index, name] : known) by_name[composed(name)] = index;
  std::vector<Zone> zones;
  NameList unknown;
  for (Row row; table.next(row);) {
    if (!header && row.width() > 2)
      source.fail(row.line, "more than two cells; expected the header node,zone");
    const std::string_view node = trim(row[nodes_at]);
    const auto named = by_name.find(composed(node));
    const std::optional<std::uint32_t> index = named != by_name.end() ? named->second : index_in_cell(node);
    if (!index) {
      source.fail(row.line, fmt::format("{} is {} an index below 2^32; expected rows of node,zone",
                                        in_quotes(row[nodes_at]),
                                        known.empty() ? "not" : "neither a node of the network nor"));
    }
    if (!known.empty() && !known.contains(*index)) unknown.add(node);
    const std::string name = composed(trim(row[zones_at]));
    if (name.empty()) {
      source.note(row.line, fmt::format("{} is in no zone", in_quotes(node)));
      continue;
    }
    if (std::any_of(name.begin(), name.end(), [](unsigned char c) { return c < ' ' || c == 0x7f; }))
      source.fail(row.line, fmt::format("the zone {} holds a control character", in_quotes(name)));
    const auto found = std::find_if(zones.begin(), zones.end(),
                                    [&](const Zone& zone) { return folded(zone.name) == folded(name); });
    if (found != zones.end() && found->name != name)
      source.note(row.line,
                  fmt::format("the zone {} is taken to be {}", in_quotes(name), in_quotes(found->name)));
    (found != zones.end() ? *found : zones.emplace_back(Zone{name, {}})).nodes.push_back(*index);
  }
  if (zones.empty()) source.fail(0, "the file names no zone; expected rows of node,zone");
  for (Zone& zone : zones) {
    const std::set<std::uint32_t> sorted(zone.nodes.begin(), zone.nodes.end());
    zone.nodes.assign(sorted.begin(), sorted.end());
  }
  if (!unknown.empty()) source.note(0, fmt::format("the network has no node {} yet", unknown.text()));
  for (std::string& note : source.take_notes()) notes.push_back(std::move(note));
  return zones;
}

}  // namespace starling
