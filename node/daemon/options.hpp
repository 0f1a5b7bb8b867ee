#pragma once

#include <cstdint>
#include <optional>
#include <string>

namespace starling {

/// What a node needs beside its node.toml.
struct DaemonOptions {
  std::string secret_key;  ///< Empty without encryption.
  /// For simulations: the process kills itself once it has finished this many rounds.
  std::optional<std::uint64_t> crash_at_round;
  /// For simulations: the node connects, but keeps still until the other end of this descriptor is closed.
  std::optional<int> hold;
  /// For simulations: a timed node acts as a board. It is deaf while it sleeps, and its clock is off by this
  /// many parts per million.
  std::optional<double> board_drift;
};

}  // namespace starling
