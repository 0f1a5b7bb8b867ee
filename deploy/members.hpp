#pragma once

#include <starling/network.hpp>
#include <string>
#include <vector>

#include "node/config/address.hpp"

namespace starling {

/// A node and its place in the fleet.
struct Member {
  std::string name;
  std::string folder;    ///< Of its bundle.
  std::string instance;  ///< Of its systemd service.
  Address address;       ///< Where its neighbours reach it.
  std::string machine;   ///< The host in one spelling; "localhost" for every loopback address.
  std::size_t line = 0;  ///< In the hosts file.
};

/// The nodes of `graph`, by index, each joined to its row of a hosts file. Throws InputError.
std::vector<Member> place_members(const Graph& graph, const std::string& hosts_file,
                                  std::vector<std::string>& notes);

}  // namespace starling
