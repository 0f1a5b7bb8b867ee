#pragma once

#include <chrono>
#include <optional>
#include <starling/core.hpp>
#include <string>
#include <vector>

#include "node/config/address.hpp"
#include "node/config/numbering.hpp"
#include "node/config/radio.hpp"
#include "node/config/reading.hpp"
#include "node/config/timed.hpp"

namespace starling {

/// How to reach a neighbour. Of each pair, the node with the lower index connects to the other.
struct Peer {
  Address address;
  std::string public_key;  ///< Empty without encryption.
};

/// A node.toml. docs/node.md describes each key.
///
/// A radio bundle has `radio`, and no `listen`, neighbours, diameter, hop bound, quorum or fixed rounds. Its
/// `name` and `core.index` come from `place_node`.
struct NodeConfig {
  std::string name;  ///< Empty in a radio bundle that has not been given an index.
  CoreOptions core;  ///< Its indices are ranks: see `numbering`.
  Numbering numbering;
  std::vector<Peer> peers;  ///< One for each of core.neighbours.
  Address listen;
  std::string filter_file;      ///< Empty for the plain iteration.
  std::string secret_key_file;  ///< Empty without encryption. On a radio, the network's one key.
  bool allow_plaintext = false;
  ReadingConfig reading;
  std::optional<Address> publish;
  std::optional<Address> status;
  std::string metrics_file;
  /// How long a stalled reader of standard output may hold up the network. After that it loses its oldest
  /// results. Unset: without limit, and none is lost.
  std::optional<std::chrono::milliseconds> reader_timeout;
  std::optional<RadioConfig> radio;
  std::optional<TimedConfig> timed;  ///< With `radio`, if its method is that. Its ranks are its indices.

  /// On a radio: what results and logs call the node of this rank.
  std::string name_of(std::uint32_t rank) const;
};

/// Reads and checks a configuration and its filter, but not its secret key. Relative paths come back
/// joined to the file's folder. Throws InputError.
NodeConfig read_config(const std::string& path);

/// Makes a radio bundle one node's. It also puts the index for each "{index}" in the sensor's and outputs'
/// paths. Throws InputError, naming the flag.
void place_node(NodeConfig& config, const RadioPlace& place);

/// The text of a node.toml, in the oldest format version that can hold it.
/// Paths are written as they stand; the filter and the key are not written.
std::string to_toml(const NodeConfig& config);

}  // namespace starling
