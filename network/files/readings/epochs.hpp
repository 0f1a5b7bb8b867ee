#pragma once

#include <functional>

#include "network/files/readings/clock.hpp"

namespace starling {

/// Readings with their times.
struct SensorLog {
  ReadingRows rows;
  const Clock& clock;
  /// A row stands only where a value changes, so a value holds until the next row, which may have none.
  bool changes_only = false;
  /// What to advise on two lines that give one node two readings at one time; empty if nothing tells them
  /// apart.
  std::function<std::string(std::size_t, std::size_t)> advise = {};
};

/// Sorts a log into epochs, with a note that says how. Throws InputError.
std::vector<Readings> epochs_of(Source& source, const Graph& graph, const ReadingOptions& options,
                                SensorLog log);

}  // namespace starling
