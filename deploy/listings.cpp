#include "deploy/listings.hpp"

#include <fmt/core.h>

#include <map>

#include "base/quote.hpp"
#include "deploy/names.hpp"

namespace starling {
namespace {

/// A spreadsheet would run a cell that starts like a formula, so such a one gets an apostrophe in front.
std::string cell(std::string_view text) {
  std::string safe = text.find_first_of("=+-@'") == 0 ? "'" : "";
  for (const char letter : text) safe.append(letter == '"' ? 2 : 1, letter);
  return safe.find_first_of(",;\" #") == std::string::npos ? safe : '"' + safe + '"';
}

std::string host_entry(const std::string& machine, const std::vector<const Member*>& members) {
  std::string text = fmt::format("    {}:\n", quote(machine));
  if (machine == "localhost") text += "      ansible_connection: local\n";
  text += members.empty() ? "      starling_nodes: []\n" : "      starling_nodes:\n";
  for (const Member* member : members) {
    text += fmt::format("        - {{folder: {}, instance: {}}}\n", quote(member->folder),
                        quote(member->instance));
  }
  return text;
}

}  // namespace

std::string node_table(const std::vector<Member>& members) {
  std::string text = "index,node,folder,instance,host,port\n";
  for (const Member& member : members) {
    text += fmt::format("{},{},{},{},{},{}\n", member.index, cell(member.name), member.folder,
                        member.instance, member.address.place, member.address.port);
  }
  return text;
}

std::string index_table(const NamesByIndex& nodes) {
  std::string text = "index,node\n";
  for (const auto& [index, name] : nodes) text += fmt::format("{},{}\n", index, cell(name));
  return text;
}

std::string inventory(const std::vector<Member>& members, const Settings& settings,
                      const Manifest& manifest) {
  std::map<std::string, std::vector<const Member*>> by_machine;
  for (const Member& member : members) by_machine[member.machine].push_back(&member);
  std::string text = fmt::format(
      "# Written by starling-deploy. Variables of your own go in group_vars/ or host_vars/ beside this "
      "file.\n"
      "all:\n  vars:\n    starling_fleet: {}\n    starling_mqtt: {}\n    starling_has_readings: {}\n",
      quote("fleet-" + manifest.id), settings.mqtt.broker.has_value(),
      settings.reading_file || settings.reading_command || settings.mqtt.readings);
  text += fmt::format("    starling_radio: {}\n    starling_has_interface: {}\n", settings.radio.has_value(),
                      settings.radio && (settings.radio->interface ||
                                         settings.radio->group.value_or("").find('%') != std::string::npos));
  text += "starling_hosts:\n  hosts:\n";
  for (const auto& [machine, nodes] : by_machine) text += host_entry(machine, nodes);
  text += "starling_former_hosts:\n  hosts:\n";
  for (const std::string& machine : manifest.machines) {
    if (!by_machine.contains(machine)) text += host_entry(machine, {});
  }
  return text;
}

std::string service_environment(const Settings& settings, const std::string& mqtt_file) {
  std::string text;
  if (settings.no_encryption)
    text += "# Tells the systemd unit that this node has no key.\nSTARLING_KEY_FLAG=\n";
  if (!mqtt_file.empty()) text += "STARLING_PROGRAM=starling-mqtt\n";
  return text;
}

std::string ignored_by_git() {
  return fmt::format("{}\n{}\n/{}/\n", kSecretKeyFile, kMqttSecretFile, kBackupFolder);
}

}  // namespace starling
