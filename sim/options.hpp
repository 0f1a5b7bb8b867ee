#pragma once

#include <cstdint>
#include <functional>
#include <optional>
#include <string>
#include <vector>

#include "sim/engines/scenario.hpp"
#include "sim/engines/virtual_network.hpp"

namespace starling {

/// What to simulate on a network. sim/option_table.cpp says what each member means.
struct SimOptions {
  std::optional<Filter> filter;  ///< Unset: one is designed.
  std::optional<std::string> values, series;
  ColumnNames value_columns;
  std::vector<std::string> where, missing;
  std::optional<double> every, hold;
  /// In place of those files: gives each epoch's readings, once the graph is drawn.
  std::function<std::vector<Readings>(const Graph&)> readings;
  std::string mode = "exact";
  std::string engine = "process";
  std::string node_program;  ///< Empty: the starling-node beside this program, or on PATH.
  bool verbose = false, tcp = false, encrypt = false, tune = false;
  std::uint64_t seed = 1;
  std::optional<double> tolerance, relative_tolerance, timeout;
  std::optional<std::uint64_t> rounds, max_rounds, hop_bound, quorum, epochs;
  std::vector<std::string> kills, partitions;
  std::optional<double> loss, duplicate, reset, delay, restart;

  bool radio = false;  ///< The network must then have been read with ReadOptions::radio.
  std::optional<std::string> method;
  std::optional<std::uint64_t> datagram, max_sources, max_hops, max_slots;
  std::optional<double> slot, burst, trace;
  std::string trace_file;  ///< The k7 file that `trace` plays.

  // For the timed method:
  std::optional<double> period, window, drift, speed, battery_mah, awake_ma, asleep_ma;
  std::optional<std::uint64_t> min_readings;
  std::vector<std::string> joins;

  bool is_timed() const { return method == "timed"; }
  /// Otherwise they are random.
  bool has_readings() const { return readings || values || series; }

  // These throw InputError.

  std::vector<Readings> given_readings(const Graph& graph) const;
  /// Refuses options that are out of range or do not go together.
  void check() const;
  /// The scenario on that graph; without `filter`, that of the plain iteration. A radio whose method is
  /// `auto` filters.
  Scenario scenario(Graph graph) const;
  /// Unset for a perfect network, which a radio is not.
  std::optional<Faults> faults(const Scenario& scenario) const;
};

}  // namespace starling
