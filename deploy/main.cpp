#include <fmt/core.h>

#include "base/command_line.hpp"
#include "deploy/fleet.hpp"
#include "deploy/summary.hpp"
#include "network/flags.hpp"

namespace starling {
namespace {

constexpr const char* kExamples =
    R"(  starling-deploy links.csv --hosts hosts.csv -o fleet --filter filter.json
  starling-deploy links.csv --hosts hosts.csv -o fleet \
      --reading-file /sys/class/thermal/thermal_zone0/temp --scale 0.001
  starling-deploy links.csv --hosts hosts.csv -o fleet --rotate-key kitchen --dry-run)";

void add_network_settings(Command command, Settings& settings) {
  command.option("--filter", "FILE", settings.filter,
                 "A filter from starling-design; without it, the plain iteration");
  command.option("--mode", "exact|weighted", settings.mode, "The true mean, or the paper's weighted one");
  command.option("--tolerance", "T", settings.tolerance, "The largest bound that counts as converged");
  command.option("--hop-bound", "H", settings.hop_bound,
                 "The longest path to allow for after failures; by default from the graph");
  command.option("--quorum", "N", settings.quorum, "Let this majority finish without word of the rest");
  command.option("--timeout", "SECONDS", settings.timeout, "A neighbour this long silent is gone");
  command.option("--startup-wait", "SECONDS", settings.startup_wait, "The same for one that was never heard");
  command.flag("--no-encryption", settings.no_encryption,
               "Use plain TCP, open to anyone who reaches the ports");
}

void add_node_settings(Command command, Settings& settings) {
  command.option("--reading-file", "PATH", settings.reading_file,
                 "Poll this file on each host, not standard input");
  command.option("--reading-command", "PROGRAM", settings.reading_command,
                 "Or run this program, with no shell");
  command.option("--reading-arg", "WORD", settings.reading_arguments,
                 "An argument for the program; may repeat");
  command.option("--period", "SECONDS", settings.period, "Time from one reading to the next");
  command.option("--reading-timeout", "SECONDS", settings.reading_timeout, "Time that one reading may take");
  command.option("--scale", "FACTOR", settings.scale, "Multiply every reading by this");
  command.option("--length", "N", settings.length, "Values in a reading; by default as in the first");
  command.option("--relay", "NODE", settings.relays, "This node has no sensor; may repeat");
  command.option("--publish", "ADDRESS", settings.publish, "Also send results to a ZeroMQ PUB socket here");
  command.flag("--allow-plaintext", settings.allow_plaintext, "Let --publish listen beyond loopback");
  command.option("--metrics-file", "PATH", settings.metrics_file, "Keep Prometheus metrics in this file");
}

}  // namespace
}  // namespace starling

int main(int argc, char** argv) {
  using namespace starling;
  NetworkFlags network;
  FleetOptions options;
  std::uint64_t seed = 1;
  bool json = false;
  Program program("starling-deploy",
                  "Writes a folder for each node of a network, and a playbook that installs them.",
                  kExamples);
  Command command = program.command();
  network.add_to(command);
  command.required("--hosts", "FILE", options.hosts_file, "A table of node,host,port");
  command.required("-o,--output", "FOLDER", options.folder, "The fleet's folder, new or from an earlier run");
  add_network_settings(command, options.settings);
  add_node_settings(command, options.settings);
  command.option("--rotate-key", "NODE", options.rotate_keys, "Give this node a new key; may repeat");
  command.flag("--forget-hosts", options.forget_hosts,
               "Drop hosts that no longer have a node from the inventory");
  command.flag("--dry-run", options.dry_run, "Say what would change, and write nothing");
  command.option("--seed", "S", seed, "Which draw of a random model to deploy; keys never depend on it");
  command.flag("--json", json, "Print one JSON object");

  return program.run(argc, argv, [&] {
    options.network_file = network.path;
    const Network loaded = network.load();
    FleetReport report = write_fleet(draw_connected(loaded, seed).graph, options);
    if (!std::holds_alternative<Graph>(loaded)) {
      report.notes.push_back(
          fmt::format("the network is a random model; this is its draw for --seed {}", seed));
    }
    print_notes(report.notes);
    fmt::print("{}", json ? summary_json(report, options) : summary_text(report, options));
    return 0;
  });
}
