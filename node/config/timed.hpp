#pragma once

#include <chrono>
#include <cstdint>
#include <string>
#include <vector>

#include "node/timed/settings.hpp"

namespace starling {

struct NodeConfig;

/// Nodes whose mean a result also gives.
struct Zone {
  std::string name;
  std::vector<std::uint32_t> nodes;  ///< Indices, ascending. A node may be in several zones.

  bool operator==(const Zone&) const = default;
};

/// The [timed] and [[zones]] tables of a node.toml. The rest of the method's settings are where the other
/// methods have them: the table's size is `nodes` in [network].
struct TimedConfig {
  std::chrono::duration<double> period{}, window{};
  std::uint32_t min_readings = timed::Settings().min_readings;
  std::uint32_t drift = timed::Settings().drift_ppm;  ///< In parts per million.
  std::vector<Zone> zones;
  bool listen_only = false;  ///< No key: `place_node` sets it.
};

/// A timed bundle as the protocol takes it. `Settings::problem` says whether it is usable.
timed::Settings timed_settings(const NodeConfig& bundle);

/// Empty for a usable timed bundle; otherwise what is wrong, starting with the name of the key and a space.
std::string timed_problem(const NodeConfig& bundle);

/// Gives the sensor and the reader of results the pace of a timed bundle's period.
void follow_period(NodeConfig& bundle);

}  // namespace starling
