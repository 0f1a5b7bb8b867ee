#pragma once

#include <chrono>
#include <map>
#include <starling/network.hpp>
#include <string>
#include <vector>

#include "network/files/hosts.hpp"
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
  std::uint32_t index = 0;
};

using NamesByIndex = std::map<std::uint32_t, std::string>;

/// What MQTT needs to know of a radio, beside its bundle.
struct RadioFacts {
  NamesByIndex nodes;
  std::chrono::duration<double> epoch_time{0};  ///< How long an epoch should take.
};

/// The nodes of `graph`, in its order, each joined to its row of a hosts file. Throws InputError.
std::vector<Member> place_members(const Graph& graph, const std::string& hosts_file, Ports ports,
                                  std::vector<std::string>& notes);

/// Where in `members` the node is that `flag` names. Throws InputError.
std::size_t find_member(const std::vector<Member>& members, const std::string& name, std::string_view flag);

}  // namespace starling
