#pragma once

#include <chrono>
#include <optional>
#include <starling/core.hpp>
#include <string>
#include <vector>

#include "node/config/address.hpp"

namespace starling {

/// How to reach a neighbour. Of each pair, the node with the lower index connects to the other.
struct Peer {
  Address address;
  std::string public_key;  ///< Empty without encryption.
};

struct ReadingConfig {
  enum class Source { standard_input, file, command, none };
  Source source = Source::standard_input;
  std::string path;
  std::vector<std::string> command;  ///< A program and its arguments; no shell is involved.
  std::chrono::milliseconds period{10'000};
  std::chrono::milliseconds timeout{10'000};  ///< For one poll.
  double scale = 1;                           ///< Multiplies every value.
};

/// A node.toml. docs/node.md describes each key.
struct NodeConfig {
  std::string name;
  CoreOptions core;
  std::vector<Peer> peers;  ///< One for each of core.neighbours.
  Address listen;
  std::string filter_file;      ///< Empty for the plain iteration.
  std::string secret_key_file;  ///< Empty without encryption.
  bool allow_plaintext = false;
  ReadingConfig reading;
  std::optional<Address> publish;
  std::optional<Address> status;
  std::string metrics_file;
};

/// Reads and checks a configuration and its filter, but not its secret key. Relative paths come back
/// joined to the file's folder. Throws InputError.
NodeConfig read_config(const std::string& path);

/// The text of a node.toml. Paths are written as they stand; the filter and the key are not written.
std::string to_toml(const NodeConfig& config);

}  // namespace starling
