#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "deploy/manifest.hpp"
#include "deploy/members.hpp"
#include "deploy/settings.hpp"
#include "node/config/config.hpp"

namespace starling {

/// CSV that leads from the indices in a node's results to names, folders and hosts.
std::string node_table(const std::vector<Member>& members);

/// The same for a radio, whose nodes have only indices and names.
std::string index_table(const NamesByIndex& nodes);

/// An Ansible inventory. It holds folder, instance and host names only, none of which can be a template.
std::string inventory(const std::vector<Member>& members, const Settings& settings, const Manifest& manifest);

/// A bundle's service.env, which tells the systemd unit how the node differs from the usual. Empty if it does
/// not.
std::string service_environment(const Settings& settings, const std::string& mqtt_file);

/// The folder's .gitignore.
std::string ignored_by_git();

/// The text of deploy/ansible/playbook.yml.
extern const std::string_view kPlaybook;

}  // namespace starling
