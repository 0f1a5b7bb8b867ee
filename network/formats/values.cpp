#include "network/formats/values.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "network/text/words.hpp"

namespace starling {

NodeIndex::NodeIndex(const Graph& graph) : nodes_(graph.size()) {
  for (NodeId node = 0; node < graph.size(); ++node) nodes_.emplace(graph.name(node), node);
}

std::optional<NodeId> NodeIndex::find(std::string_view name) const {
  auto found = nodes_.find(std::string(name));
  if (found == nodes_.end()) found = nodes_.find(std::string(trim(name)));
  return found == nodes_.end() ? std::nullopt : std::optional(found->second);
}

bool means_missing(std::string_view cell) {
  return cell == "-" || cell == "?" || is_one_of(keyword(cell), {"na", "null", "none", "missing"});
}

double read_value(const Source& source, NumberReader& numbers, std::string_view cell, std::size_t line) {
  if (means_missing(cell)) {
    source.fail(line, fmt::format("{} is not a number; for a node with no reading, leave the cell empty",
                                  in_quotes(cell)));
  }
  const double value = numbers.read(cell, line);
  if (std::abs(value) > kMaxReadingMagnitude) {
    source.fail(line, fmt::format("the reading {} is beyond the limit of {} in magnitude", in_quotes(cell),
                                  kMaxReadingMagnitude));
  }
  return value;
}

void refuse_relay(const Source& source, std::string_view node, std::size_t line) {
  source.fail(line, fmt::format("node {} has no reading; relays need exact mode", in_quotes(node)));
}

bool nobody_reads(const Readings& readings) {
  return std::all_of(readings.values.begin(), readings.values.end(),
                     [](const auto& value) { return value.empty(); });
}

}  // namespace starling
