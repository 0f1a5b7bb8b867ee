#pragma once

#include <unordered_map>

#include "network/readings.hpp"
#include "network/text/numbers.hpp"

namespace starling {

// What files of readings and of series have in common.

class NodeIndex {
 public:
  explicit NodeIndex(const Graph& graph);
  std::optional<NodeId> find(std::string_view name) const;

 private:
  std::unordered_map<std::string, NodeId> nodes_;
};

/// Whether a cell is a word for a missing value, such as NA.
bool means_missing(std::string_view cell);
double read_value(const Source& source, NumberReader& numbers, std::string_view cell, std::size_t line);
[[noreturn]] void refuse_relay(const Source& source, std::string_view node, std::size_t line);
bool nobody_reads(const Readings& readings);

}  // namespace starling
