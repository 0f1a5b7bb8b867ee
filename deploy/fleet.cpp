#include "deploy/fleet.hpp"

#include <fmt/core.h>

#include <map>
#include <set>
#include <starling/error.hpp>

#include "deploy/listings.hpp"
#include "deploy/names.hpp"
#include "deploy/sensors.hpp"
#include "deploy/unicast_configs.hpp"
#include "network/files/text/words.hpp"

namespace starling {
namespace {

/// The public keys by rank; empty ones without encryption.
std::vector<std::string> settle_keys(FleetFolder& folder, const std::vector<Member>& members,
                                     const FleetOptions& options, std::vector<BundleReport>& bundles) {
  std::vector<std::string> keys(members.size());
  if (options.settings.no_encryption) {
    if (!options.rotate_keys.empty()) throw InputError("--rotate-key and --no-encryption exclude each other");
    return keys;
  }
  std::set<std::size_t> rotated;
  for (const std::string& name : options.rotate_keys)
    rotated.insert(find_member(members, name, "--rotate-key"));
  std::map<std::string, std::size_t> owners;
  for (std::size_t node = 0; node < members.size(); ++node) {
    keys[node] = settle_key(folder, bundles[node], rotated.contains(node));
    if (const auto [owner, added] = owners.try_emplace(keys[node], node); !added) {
      throw InputError(folder.path(in_bundle(members[node], kSecretKeyFile)), 0,
                       fmt::format("{} has the same key; give one of the two a new one with --rotate-key",
                                   in_quotes(members[owner->second].name)));
    }
  }
  return keys;
}

/// The bundles of earlier runs that belong to no node now. Those that the operator has deleted are forgotten.
std::vector<std::string> find_retired(FleetFolder& folder, const std::vector<Member>& members) {
  std::set<std::string> current;
  for (const Member& member : members) current.insert(member.folder);
  std::set<std::string> retired;
  std::erase_if(folder.manifest().files, [&](const auto& entry) {
    const std::string bundle = std::filesystem::path(entry.first).parent_path();
    if (bundle.empty() || current.contains(bundle)) return false;
    if (!folder.holds(bundle)) return true;
    retired.insert(bundle);
    return false;
  });
  return {retired.begin(), retired.end()};
}

void add_advice(const FleetOptions& options, FleetReport& report) {
  if (!options.settings.tune) {
    report.notes.emplace_back(
        options.settings.filter
            ? "a filter suits only the network that it was made for; with --tune the nodes find another when "
              "that changes"
            : "with no --filter the nodes run the plain iteration; for fewer rounds pass --tune, or run "
              "'starling-design filter NETWORK -o filter.json' and pass --filter filter.json");
  }
  if (options.settings.no_encryption) {
    report.notes.emplace_back(
        "encryption is off: anyone who reaches a node's port can read and forge its messages");
  }
}

}  // namespace

void finish_fleet(FleetFolder& folder, const std::vector<Member>& hosted, const FleetOptions& options,
                  FleetReport& report) {
  Manifest& manifest = folder.manifest();
  std::set<std::string> machines;
  for (const Member& member : hosted) machines.insert(member.machine);
  report.machines = machines.size();
  if (options.forget_hosts) manifest.machines.clear();
  manifest.machines.merge(machines);
  if (!hosted.empty()) {
    folder.put(kInventoryFile, inventory(hosted, options.settings, manifest));
    folder.put(kPlaybookFile, std::string(kPlaybook));
  }
  folder.offer(".gitignore", ignored_by_git());
  report.backups = folder.backups();
  advise_on_sensors(options.settings, report.notes);
  if (!options.dry_run) folder.commit();
}

FleetReport write_fleet(const Graph& graph, const FleetOptions& options) {
  if (graph.size() > kMaxCoreNodes) {
    throw InputError(options.network_file, 0,
                     fmt::format("{} nodes, but a fleet has at most {}", graph.size(), kMaxCoreNodes));
  }
  FleetReport report{.links = graph.link_count()};
  FleetFolder folder(options.folder, {options.network_file, options.hosts_file});
  const Manifest& manifest = folder.manifest();
  if (manifest.files.contains(kConfigFile)) {
    throw InputError(options.folder, 0, "holds a radio's bundle; add --radio, or choose another folder");
  }
  const NumberedGraph network = assign_indices(graph, options.renumber ? Gaps::close : Gaps::keep, folder);
  std::vector<Member> members = place_members(network.graph, options.hosts_file, Ports::needed, report.notes);
  for (NodeId rank = 0; rank < members.size(); ++rank) members[rank].index = network.numbering.index_of(rank);
  std::vector<NodeConfig> configs = unicast_configs(network, members, options.settings, manifest);
  report.terms = configs.at(0).core.terms;

  for (const Member& member : members) report.bundles.push_back(open_bundle(folder, member));
  const std::vector<std::string> keys = settle_keys(folder, members, options, report.bundles);
  for (std::size_t node = 0; node < members.size(); ++node) {
    NodeConfig& config = configs[node];
    for (std::size_t i = 0; i < config.peers.size(); ++i)
      config.peers[i].public_key = keys[config.core.neighbours[i].index];
    stage_bundle(folder, config, options.settings, report.bundles[node]);
  }
  folder.put(kNodeTableFile, node_table(members));
  report.retired = find_retired(folder, members);
  add_advice(options, report);
  finish_fleet(folder, members, options, report);
  return report;
}

}  // namespace starling
