#pragma once

#include <starling/network.hpp>

namespace starling {

struct Readings {
  std::size_t length = 0;                   ///< Components in each reading.
  std::vector<std::vector<double>> values;  ///< By NodeId; empty for a relay.
  std::vector<std::string> notes;
};

struct ReadingOptions {
  bool allow_relays = true;  ///< A node may have no reading.
  bool allow_gaps = false;   ///< A reading may lack some of its numbers, which are then NaN.
  ColumnNames columns = {};  ///< The node's and then the values'.
  std::vector<std::string> where =
      {};  ///< COLUMN=VALUE: only those rows. Values for one column are alternatives.
  std::vector<std::string> missing = {};  ///< Cells that are no reading.
  /// For a series, in seconds: an epoch for each such interval, and how long a node keeps its last reading.
  std::optional<double> every = {}, hold = {};
};

/// Reads a header, then `node,value[,value…]` for every node of `graph`. Empty cells make a relay. Throws
/// InputError.
Readings read_readings(const std::string& path, const Graph& graph, const ReadingOptions& options = {});

/// Reads a header of node names, then a row of single values for each epoch; or a log of `time,node,value`
/// rows. A node with no value in an epoch is a relay. All notes are on the first epoch. Throws InputError.
std::vector<Readings> read_series(const std::string& path, const Graph& graph,
                                  const ReadingOptions& options = {});

}  // namespace starling
