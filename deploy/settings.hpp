#pragma once

#include <cstdint>
#include <optional>
#include <starling/network.hpp>
#include <string>
#include <vector>

#include "deploy/members.hpp"
#include "node/config/config.hpp"

namespace starling {

/// What the operator chooses for a fleet's nodes. Each field is the flag of the same name. Times are in
/// seconds; "{node}" in a path, command or address stands for the node's instance name.
struct Settings {
  std::optional<std::string> filter;
  std::string mode = "exact";
  double tolerance = Terms().tolerance;
  std::optional<std::uint64_t> hop_bound, quorum, length;
  std::optional<double> timeout, startup_wait;

  std::optional<std::string> reading_file, reading_command;
  std::vector<std::string> reading_arguments, relays;
  std::optional<double> period, reading_timeout;
  double scale = 1;

  std::optional<std::string> publish, metrics_file;
  bool no_encryption = false;
  bool allow_plaintext = false;
};

/// Each member's configuration, complete but for its neighbours' public keys. Throws InputError.
std::vector<NodeConfig> configure(const Graph& graph, const std::vector<Member>& members,
                                  const Settings& settings, const std::string& fleet_id);

/// The index of the node that `flag` names. Throws InputError.
std::size_t find_member(const std::vector<Member>& members, const std::string& name, std::string_view flag);

}  // namespace starling
