#pragma once

#include <chrono>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "node/config/address.hpp"
#include "proto/radio_method.hpp"
#include "proto/radio_rules.hpp"

namespace starling {

inline constexpr const char* kNoTuningOnRadio =
    "--tune does not go with --radio: tuning sends matrices of several kilobytes, which a radio's datagrams "
    "are too small for";

/// The [radio] table of a node.toml. Such a file is a bundle that is the same for every node.
struct RadioConfig {
  using Method = radio::Method;
  using Seconds = std::chrono::duration<double>;

  Method method = Method::gather;
  std::size_t datagram = radio::rules::kDefaultDatagram;  ///< The most bytes in one, before encryption.
  /// 0: a node sends as soon as it has something new. The default is what a shared 802.15.4 channel bears.
  Seconds slot{0.25};
  /// For `filter`: the most nodes that one takes shares from, and the greatest diameter of those links.
  std::uint32_t max_sources = radio::rules::kDefaultMaxSources, max_hops = radio::rules::kDefaultMaxHops;
  std::vector<std::string> names;  ///< One a node, by rank. Empty: a node's name is its index.

  /// Where datagrams go: to `group` on `interface`, or from `listen` to each of `send`.
  UdpAddress group{"ff02::5374:6172", 7400};
  std::string interface;
  std::optional<UdpAddress> listen;
  std::vector<UdpAddress> send;

  /// How often the protocol's clock ticks: once a slot, or at a fixed pace when `slot` is 0.
  Seconds tick() const;
  /// What a bundle means by giving no `timeout` or `startup_wait`. Both grow with a long slot.
  std::chrono::milliseconds default_timeout() const;
  std::chrono::milliseconds default_startup_wait() const;
  /// Empty for usable settings; otherwise what is wrong, starting with the name of the key and a space.
  std::string problem() const;
};

/// What tells one node of a radio network from the others: the flags of `starling-node`, unparsed. Those that
/// are given replace the bundle's keys.
struct RadioPlace {
  std::optional<std::uint64_t> index;
  std::optional<std::string> interface, listen;
  std::vector<std::string> send;
  std::optional<double> slot;
  bool listen_only = false;

  bool empty() const { return !index && !interface && !listen && send.empty() && !slot && !listen_only; }
};

}  // namespace starling
