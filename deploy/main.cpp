#include <fmt/core.h>

#include <starling/error.hpp>

#include "base/command_line.hpp"
#include "deploy/summary.hpp"
#include "network/flags.hpp"

namespace starling {
namespace {

constexpr const char* kExamples =
    R"(  starling-deploy links.csv --hosts hosts.csv -o fleet --filter filter.json
  starling-deploy links.csv --hosts hosts.csv -o fleet \
      --reading-file /sys/class/thermal/thermal_zone0/temp --scale 0.001
  starling-deploy links.csv --hosts hosts.csv -o fleet --mqtt-broker broker.example.org \
      --mqtt-readings 'sensors/{node}' --reading-field temperature --max-age 600 --mqtt-results house/mean
  starling-deploy links.csv --hosts hosts.csv -o fleet --rotate-key kitchen --dry-run
  starling-deploy --radio --nodes 40 -o fleet --interface wlan0 --reading-file /run/temperature
  starling-deploy field.toml --radio -o fleet --datagram 250 --slot 1 --c-header bundle.h
  starling-deploy --radio --method timed --period 60 --nodes 50 --zones zones.csv -o fleet)";

void add_network_settings(Command command, Settings& settings) {
  command.option("--filter", "FILE", settings.filter,
                 "A filter from starling-design; without it, the plain iteration");
  command.flag("--tune", settings.tune,
               "The nodes tune their own filter, and keep it tuned as the network changes");
  command.option("--mode", "exact|weighted", settings.mode, "The true mean, or the paper's weighted one");
  command.option("--tolerance", "T", settings.tolerance,
                 "The largest bound that counts as converged; by default 1e-9, or 0.01 with --method timed");
  command.option("--relative-tolerance", "R", settings.relative_tolerance,
                 "R times the largest reading's size counts too; 1e-12 in a new fleet with no --tolerance");
  command.option("--hop-bound", "H", settings.hop_bound,
                 "The longest path to allow for after failures; by default from the graph");
  command.option("--quorum", "N", settings.quorum, "Let this majority finish without word of the rest");
  command.option("--timeout", "SECONDS", settings.timeout, "A neighbour this long silent is gone");
  command.option("--startup-wait", "SECONDS", settings.startup_wait, "The same for one that was never heard");
  command.flag("--no-encryption", settings.no_encryption,
               "Use plain TCP, open to anyone who reaches the ports");
}

void add_sensor_settings(Command command, Settings& settings) {
  command.option("--reading-file", "PATH", settings.reading_file,
                 "Poll this file on each host, not standard input");
  command.option("--reading-command", "PROGRAM", settings.reading_command,
                 "Or run this program, with no shell");
  command.option("--reading-arg", "WORD", settings.reading_arguments,
                 "An argument for the program; may repeat");
  command.option("--period", "SECONDS", settings.period, "Time from one reading to the next");
  command.option("--reading-timeout", "SECONDS", settings.reading_timeout, "Time that one reading may take");
  command.flag("--newest", settings.newest,
               "Do not queue lines of standard input: each period takes the newest");
  command.option("--feed-timeout", "SECONDS", settings.feed_timeout,
                 "Relay when a queued line is this late; by default the fleet waits");
  command.option("--max-age", "SECONDS", settings.max_age, "An older file or line is no reading");
  command.option("--reading-field", "A.B", settings.reading_field,
                 "The reading is this member of a JSON object");
  command.option("--reading-pattern", "REGEX", settings.reading_pattern,
                 "The reading is the first group of the first match");
  command.option("--scale", "FACTOR", settings.scale, "Multiply every reading by this");
  command.option("--offset", "N", settings.offset, "Then add this");
  command.option(
      "--valid-range", "LO,HI", settings.valid_ranges,
      "Anything else, after --scale and --offset, is no reading; give it once, or once for each number");
  command.option("--ignore-value", "V", settings.ignore_values,
                 "This value, after --scale and --offset, is no reading; may repeat");
  command.option("--length", "N", settings.length, "Values in a reading; by default as in the first");
  command.option("--relay", "NODE", settings.relays, "This node has no sensor; may repeat");
}

void add_output_settings(Command command, Settings& settings) {
  command.option("--reader-timeout", "SECONDS", settings.reader_timeout,
                 "A reader stalled this long loses its oldest results; by default the fleet waits");
  command.option("--publish", "ADDRESS", settings.publish, "Also send results to a ZeroMQ PUB socket here");
  command.flag("--allow-plaintext", settings.allow_plaintext, "Let --publish listen beyond loopback");
  command.option("--metrics-file", "PATH", settings.metrics_file, "Keep Prometheus metrics in this file");
}

void add_mqtt_settings(Command command, MqttFlags& mqtt) {
  command.option("--mqtt-broker", "HOST[:PORT]", mqtt.broker, "The MQTT broker, as the nodes reach it");
  command.option("--mqtt-readings", "TOPIC", mqtt.readings,
                 "Take readings from this topic; implies --newest");
  command.option("--mqtt-results", "TOPIC", mqtt.results, "Publish results to this topic");
  command.option("--mqtt-discovery", "PREFIX", mqtt.discovery,
                 "Announce the results to Home Assistant under this prefix, or 'off'");
  command.option("--mqtt-unit", "UNIT", mqtt.unit, "The unit that Home Assistant shows");
}

void add_radio_settings(Command command, RadioFlags& radio) {
  command.option("--nodes", "N", radio.nodes,
                 "Radio: the number of nodes, in place of a NETWORK; with timed, how many there is room for");
  command.option("--method", "auto|filter|gather|timed", radio.method,
                 "Radio: how to average; auto, the default, takes the faster of filter and gather");
  command.option("--slot", "SECONDS", radio.slot,
                 fmt::format("Radio: time between a node's datagrams, {} by default; 0 for a wired LAN",
                             RadioConfig().slot.count()));
  command.option(
      "--datagram", "BYTES", radio.datagram,
      fmt::format("Radio: the most in one before encryption, {} by default", RadioConfig().datagram));
  command.option("--loss", "P", radio.loss,
                 "Radio: expect this share of datagrams to be lost, beyond what NETWORK says");
  command.option("--max-sources", "N", radio.max_sources,
                 "Radio: the links that a node chooses for the filter");
  command.option("--max-hops", "H", radio.max_hops, "Radio: the greatest diameter of the chosen links");
  command.option(
      "--window", "SECONDS", radio.window,
      "Radio, timed: the part of each period in which nodes talk; by default from simulating them");
  command.option("--min-readings", "K", radio.min_readings,
                 "Radio, timed: a result with fewer has failed; 1 by default");
  command.option("--zones", "FILE", radio.zones,
                 "Radio, timed: a table of node,zone; results give each zone's mean");
  command.option(
      "--drift", "PPM", radio.drift,
      fmt::format("Radio, timed: how far a node's clock may be off, {} by default", TimedConfig().drift));
  command.option("--interface", "NAME", radio.interface,
                 "Radio: the interface for nodes that are not told one, as services");
  command.option("--group", "udp://IP:PORT", radio.group, "Radio: the multicast group there");
  command.option("--c-header", "FILE", radio.c_header,
                 "Radio: also write the bundle as C constants, for a firmware");
}

FleetReport deploy_links(const NetworkFlags& network, const FleetOptions& options) {
  if (network.path.empty()) throw InputError("NETWORK is required without --radio (see --help)");
  if (options.hosts_file.empty()) throw InputError("--hosts is required without --radio (see --help)");
  const Network loaded = network.load();
  FleetReport report = write_fleet(draw_connected(loaded, options.seed).graph, options);
  if (!std::holds_alternative<Graph>(loaded)) {
    report.notes.push_back(
        fmt::format("the network is a random model; this is its draw for --seed {}", options.seed));
  }
  return report;
}

}  // namespace
}  // namespace starling

int main(int argc, char** argv) {
  using namespace starling;
  NetworkFlags network;
  FleetOptions options;
  RadioFlags radio;
  bool json = false;
  Program program("starling-deploy",
                  "Writes what each node of a network needs, and a playbook that installs it.", kExamples);
  Command command = program.command();
  network.add_optional_to(command);
  command.option("--hosts", "FILE", options.hosts_file, "A table of node,host,port; optional with --radio");
  command.required("-o,--output", "FOLDER", options.folder, "The fleet's folder, new or from an earlier run");
  add_network_settings(command, options.settings);
  command.flag("--radio", network.options.radio,
               "One bundle for all nodes, which broadcast and are told no links");
  add_radio_settings(command, radio);
  add_sensor_settings(command, options.settings);
  add_output_settings(command, options.settings);
  add_mqtt_settings(command, options.settings.mqtt);
  command.option("--rotate-key", "NODE", options.rotate_keys,
                 "Give this node a new key; may repeat. On a radio, 'network'");
  command.flag("--renumber", options.renumber,
               "Give the indices of nodes that have left to those with the highest");
  command.flag("--forget-hosts", options.forget_hosts,
               "Drop hosts that no longer have a node from the inventory");
  command.flag("--dry-run", options.dry_run, "Say what would change, and write nothing");
  command.option("--seed", "S", options.seed,
                 "Which draw of a random model to deploy; keys never depend on it");
  command.flag("--json", json, "Print one JSON object");

  return program.run(argc, argv, [&] {
    options.network_file = network.path;
    const auto print = [&](const auto& report) {
      print_notes(report.notes);
      fmt::print("{}", json ? summary_json(report, options) : summary_text(report, options));
      return 0;
    };
    if (!network.options.radio) {
      if (radio != RadioFlags()) throw InputError("a flag that --help marks \"Radio\" needs --radio");
      return print(deploy_links(network, options));
    }
    options.settings.radio = radio;
    return print(
        write_radio_fleet(network.path.empty() ? std::nullopt : std::optional(network.load()), options));
  });
}
