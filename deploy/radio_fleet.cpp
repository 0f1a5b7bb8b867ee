#include "deploy/radio_fleet.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <starling/error.hpp>

#include "base/files.hpp"
#include "deploy/indices.hpp"
#include "deploy/listings.hpp"
#include "deploy/names.hpp"
#include "deploy/sensors.hpp"
#include "network/files/hosts.hpp"
#include "network/files/text/words.hpp"
#include "network/models/kind.hpp"
#include "node/config/radio_settings.hpp"

namespace starling {
namespace {

void refuse_flags_for_links(const FleetOptions& options) {
  const Settings& settings = options.settings;
  if (settings.hop_bound) throw InputError("--hop-bound is not for a radio, which has --max-hops");
  if (settings.quorum) throw InputError("--quorum is not for a radio");
  if (settings.no_encryption)
    throw InputError("--no-encryption is not for a radio, whose datagrams are always encrypted");
  if (!settings.relays.empty()) {
    throw InputError(
        "--relay is not for a radio, whose nodes share one bundle; a node with no reading relays by itself");
  }
  for (const std::string& name : options.rotate_keys) {
    if (name != "network") throw InputError("a radio has one key for all nodes: write --rotate-key network");
  }
}

/// Those of a known graph, else those of the hosts file, else a model's numbers. For the timed method, a
/// model on known positions gives their names.
std::vector<std::string> names_in_files(const std::optional<Network>& network, const FleetOptions& options) {
  const std::string& hosts_file = options.hosts_file;
  std::vector<std::string> names;
  const auto take_names = [&](const Graph& graph) {
    for (NodeId node = 0; node < graph.size(); ++node) names.push_back(graph.name(node));
  };
  if (const Graph* graph = network ? std::get_if<Graph>(&*network) : nullptr) {
    take_names(*graph);
  } else if (!hosts_file.empty()) {
    std::set<std::string> seen;  // place_members names the row of a repeat
    for (const HostRow& row : read_hosts(hosts_file, Ports::unused)) {
      if (seen.insert(row.node).second) names.push_back(row.node);
    }
  } else if (network && options.settings.radio->timed()) {
    take_names(kind_of(*network)->draw(options.seed));
  } else if (network) {
    while (names.size() < kind_of(*network)->node_count()) names.push_back(std::to_string(names.size()));
  }
  return names;
}

/// A session needs all its nodes to be known.
std::vector<std::string> session_names(std::vector<std::string> names, std::optional<std::uint64_t> nodes) {
  if (names.empty() && !nodes) throw InputError("--radio needs a NETWORK, --nodes N or --hosts");
  const std::uint64_t count = names.empty() ? nodes.value_or(0) : names.size();
  if (nodes && *nodes != count) {
    throw InputError(
        fmt::format("--nodes is {}, but the files have {}; leave it out", *nodes, counted(count, "node")));
  }
  if (count < 1 || count > kMaxCoreNodes) {
    throw InputError(fmt::format("a radio has from 1 to {} nodes, not {}", kMaxCoreNodes, count));
  }
  while (names.size() < count) names.push_back(std::to_string(names.size()));
  return names;
}

bool is_whole_number(const std::string& name) {
  return name.find_first_not_of("0123456789") == std::string::npos;
}

/// Sets the bundle's nodes, names and numbering.
NamesByIndex number_radio_nodes(NodeConfig& bundle, std::vector<std::string> names, Gaps gaps,
                                FleetFolder& folder) {
  // The operator types the indices, so nodes that are named by numbers get them in that order.
  if (std::all_of(names.begin(), names.end(), is_whole_number)) {
    std::sort(names.begin(), names.end(),
              [](const auto& a, const auto& b) { return std::pair(a.size(), a) < std::pair(b.size(), b); });
  }
  bool names_are_indices = true;
  for (std::size_t i = 0; i < names.size(); ++i) names_are_indices &= names[i] == std::to_string(i);
  if (names_are_indices) folder.manifest().indices.clear();

  const std::size_t count = names.size();
  const NumberedGraph nodes = assign_indices(Graph(count, {}, std::move(names)), gaps, folder);
  bundle.core.terms.nodes = saturated(count);
  bundle.numbering = nodes.numbering;
  NamesByIndex by_index;
  for (NodeId rank = 0; rank < count; ++rank) {
    by_index[nodes.numbering.index_of(rank)] = nodes.graph.name(rank);
    if (!names_are_indices) bundle.radio->names.push_back(nodes.graph.name(rank));
  }
  return by_index;
}

RadioConfig radio_config_of(const RadioFlags& flags) {
  RadioConfig radio;
  radio.datagram = saturated(flags.datagram.value_or(radio.datagram));
  radio.slot = RadioConfig::Seconds(flags.slot.value_or(radio.slot.count()));
  radio.max_sources = saturated(flags.max_sources.value_or(radio.max_sources));
  radio.max_hops = saturated(flags.max_hops.value_or(radio.max_hops));
  if (radio.max_sources == 0) throw InputError("--max-sources must be at least 1");
  if (radio.max_hops == 0) throw InputError("--max-hops must be at least 1");
  if (flags.interface) radio.interface = expand_line(*flags.interface, kNodeMark, "--interface");
  try {
    if (flags.group) radio.group = UdpAddress::parse(*flags.group);
  } catch (const InputError& error) {
    throw InputError(fmt::format("--group: {}", error.what()));
  }
  blame_flag(radio.problem());
  return radio;
}

/// Each instance is an index, and each folder the fleet's own.
std::vector<Member> radio_hosts(const NamesByIndex& nodes, const std::string& hosts_file,
                                std::vector<std::string>& notes) {
  if (hosts_file.empty()) return {};
  std::vector<std::string> names;
  for (const auto& [index, name] : nodes) names.push_back(name);
  std::vector<Member> members =
      place_members(Graph(nodes.size(), {}, std::move(names)), hosts_file, Ports::unused, notes);
  auto member = members.begin();
  for (const auto& [index, name] : nodes) {
    member->folder = ".";
    member++->instance = std::to_string(index);
  }
  return members;
}

/// Sets the bundle's method and filter.
MethodChoice settle_method(NodeConfig& bundle, const std::optional<Network>& network, const RadioFlags& flags,
                           const FleetOptions& options) {
  const double loss = flags.loss.value_or(0);
  if (!(loss >= 0 && loss < 1)) throw InputError("--loss must be at least 0 and below 1");
  const std::optional<radio::Method> asked = parse_method_flag(flags.method, bundle.core.terms.mode);
  MethodRequest request{network ? &*network : nullptr, asked, options.settings.filter.has_value(), loss,
                        options.seed};
  request.always_forecast = options.settings.mqtt.results.has_value();
  MethodChoice choice = choose_method(bundle, request);
  if (asked) choice.reason = "as asked";
  if (traits(bundle.radio.value_or(RadioConfig()).method).uses_filter) bundle.filter_file = kFilterFile;
  return choice;
}

/// How long an epoch should take, for MQTT's results.
RadioConfig::Seconds epoch_time(const RadioConfig& radio, const MethodChoice& choice) {
  constexpr double kSlotsWithoutForecast = 1000;
  const auto slots = traits(radio.method).uses_filter ? choice.filter_slots : choice.gather_slots;
  return radio.tick() * slots.value_or(kSlotsWithoutForecast);
}

void check_header_path(const std::string& header, const FleetOptions& options, FleetFolder& folder) {
  namespace fs = std::filesystem;
  std::error_code ignored;
  const auto resolved = [&](const fs::path& path) {
    return fs::weakly_canonical(fs::absolute(path, ignored), ignored);
  };
  const fs::path target = resolved(header);
  std::vector<std::string> taken{options.network_file,
                                 options.hosts_file,
                                 options.settings.filter.value_or(""),
                                 options.settings.radio->zones.value_or(""),
                                 folder.path(kSecretKeyFile),
                                 folder.path(kManifestFile)};
  for (const auto& file : folder.manifest().files) taken.push_back(folder.path(file.first));
  for (const std::string& file : taken) {
    if (!file.empty() && resolved(file) == target) throw InputError("--c-header would overwrite " + file);
  }
  const fs::path parent = target.parent_path();
  if (header.empty() || fs::is_directory(target, ignored) ||
      (!fs::is_directory(parent, ignored) &&
       !resolved(folder.path(kConfigFile)).string().starts_with((parent / "").string()))) {
    throw InputError(
        fmt::format("--c-header needs a file in a folder that exists, not {}", in_quotes(header)));
  }
}

/// Makes a radio bundle one for `gather` or `filter`.
RadioFacts make_session(NodeConfig& bundle, const std::optional<Network>& network,
                        std::vector<std::string> names, const FleetOptions& options, FleetFolder& folder,
                        RadioReport& report) {
  const Settings& settings = options.settings;
  CoreOptions& core = bundle.core;
  core.timeout =
      settings.timeout ? duration(*settings.timeout, "--timeout") : bundle.radio->default_timeout();
  core.startup_wait = settings.startup_wait ? duration(*settings.startup_wait, "--startup-wait")
                                            : std::max(bundle.radio->default_startup_wait(), core.timeout);
  blame_flag(core.problem());  // as a network of one, which needs no neighbours

  RadioFacts facts;
  facts.nodes = number_radio_nodes(bundle, session_names(std::move(names), settings.radio->nodes),
                                   options.renumber ? Gaps::close : Gaps::keep, folder);
  report.choice = settle_method(bundle, network, *settings.radio, options);
  const RadioSettings usable(bundle);  // throws if a node would
  if (usable.warning) report.notes.push_back(*usable.warning);
  report.notes.insert(report.notes.end(), report.choice.notes.begin(), report.choice.notes.end());
  facts.epoch_time = epoch_time(*bundle.radio, report.choice);
  return facts;
}

}  // namespace

RadioReport write_radio_fleet(const std::optional<Network>& network, const FleetOptions& options) {
  refuse_flags_for_links(options);
  const Settings& settings = options.settings;
  const RadioFlags flags = settings.radio.value_or(RadioFlags());
  check_timed_flags(options);
  FleetFolder folder(options.folder, {options.network_file, options.hosts_file, flags.zones.value_or("")});
  const Manifest& manifest = folder.manifest();
  if (!manifest.files.empty() && !manifest.files.contains(kConfigFile)) {
    throw InputError(options.folder, 0,
                     "holds a fleet with configured links; choose another folder for a radio");
  }

  NodeConfig bundle;  // with braces, GCC 12 destroys `core` twice if a later initializer throws
  bundle.radio = radio_config_of(flags);
  bundle.secret_key_file = kSecretKeyFile;
  bundle.allow_plaintext = settings.allow_plaintext;
  CoreOptions& core = bundle.core;
  core.terms = common_terms(settings, manifest);
  core.length = saturated(settings.length.value_or(1));
  bundle.reading = reading_of(settings, kIndexMark);
  set_outputs(bundle, settings, kIndexMark, manifest.id);
  if (core.length == 0) throw InputError("--length must be at least 1 on a radio");

  RadioReport report;
  RadioFacts facts;
  const std::vector<std::string> names = names_in_files(network, options);
  if (flags.timed()) {
    facts.nodes = timed_indices(names, folder.manifest());
    report.timed = make_timed(bundle, network, facts.nodes, options, folder, report.notes);
    report.choice.reason = "as asked";
  } else {
    facts = make_session(bundle, network, names, options, folder, report);
  }
  const std::vector<Member> hosted = radio_hosts(facts.nodes, options.hosts_file, report.notes);
  report.terms = core.terms;
  report.radio = *bundle.radio;

  BundleReport& files = report.bundles.emplace_back(open_bundle(folder, {.instance = kIndexMark}));
  settle_key(folder, files, !options.rotate_keys.empty());
  stage_bundle(folder, bundle, settings, files, facts);
  folder.put_unless_empty(kNodeTableFile, facts.nodes.empty() ? "" : index_table(facts.nodes));
  if (flags.c_header) {
    check_header_path(*flags.c_header, options, folder);
    report.header = bundle.timed ? timed_c_header(bundle) : c_header(bundle);
  }
  finish_fleet(folder, hosted, options, report);
  if (flags.c_header && report.header && !options.dry_run) write_file(*flags.c_header, report.header->text);
  return report;
}

}  // namespace starling
