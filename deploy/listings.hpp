#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "deploy/manifest.hpp"
#include "deploy/members.hpp"
#include "deploy/settings.hpp"

namespace starling {

/// CSV that leads from the indices in a node's results to names, folders and hosts.
std::string node_table(const std::vector<Member>& members);

/// An Ansible inventory. It holds folder, instance and host names only, none of which can be a template.
std::string inventory(const std::vector<Member>& members, const Settings& settings, const Manifest& manifest);

/// The text of deploy/ansible/playbook.yml.
extern const std::string_view kPlaybook;

}  // namespace starling
