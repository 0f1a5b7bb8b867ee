#include <fcntl.h>
#include <fmt/core.h>
#include <sys/prctl.h>
#include <unistd.h>

#include <cmath>
#include <csignal>
#include <filesystem>
#include <starling/error.hpp>
#include <utility>

#include "base/command_line.hpp"
#include "base/files.hpp"
#include "base/quote.hpp"
#include "node/config/keys.hpp"
#include "node/config/radio_settings.hpp"
#include "node/daemon/daemon.hpp"
#include "node/daemon/process_frontend.hpp"
#include "node/daemon/radio/seal.hpp"
#include "node/timed/node.hpp"

namespace starling {
namespace {

constexpr const char* kExamples =
    R"(  starling-node fleet/kitchen/node.toml --value 21.5    one average, then exit
  sensor-feed | starling-node fleet/kitchen/node.toml   one average for each line
  starling-node fleet/kitchen/node.toml --check         check the configuration
  starling-node fleet/kitchen/node.toml --status        ask the running node
  starling-node fleet/node.toml --index 3 --interface wlan0   a node of a radio network
  starling-node fleet/node.toml --listen-only --watch --interface wlan0   see a timed fleet)";

constexpr double kMostDrift = 500'000;

struct Flags {
  std::string config;
  std::optional<std::string> value, secret_key, save_filter;
  bool check = false, status = false, prometheus = false, json = false, watch = false;
  std::optional<double> board;
  std::optional<std::uint64_t> crash_at_round, die_with, hold;
  RadioPlace place;
};

std::string load_secret_key(const NodeConfig& config, const Flags& flags) {
  if (config.secret_key_file.empty()) {
    if (flags.secret_key) throw InputError(flags.config, 0, "--secret-key needs a configuration with keys");
    return {};
  }
  namespace fs = std::filesystem;
  const std::string path = flags.secret_key.value_or(config.secret_key_file);
  std::string key = read_secret_key(path);
  if (fs::is_regular_file(path) &&
      (fs::status(path).permissions() & fs::perms::others_read) != fs::perms::none) {
    fmt::print(stderr, "starling-node{}: anyone can read {}; its mode should be 0600\n",
               config.name.empty() ? "" : " " + config.name, path);
  }
  return key;
}

std::unique_ptr<ReadingSource> choose_source(const NodeConfig& config, const Flags& flags) {
  if (!flags.value) return open_source(config.reading);
  if (flags.place.listen_only)
    throw InputError("--value does not go with --listen-only, which sends nothing");
  // No period tells a timed node that all the others have had its reading, so it goes on offering it.
  const auto source_of = config.timed ? constant_reading : single_reading;
  if (flags.value->empty()) return source_of({});
  const Reading reading = config.timed ? parse_partial_reading(*flags.value) : parse_reading(*flags.value);
  if (reading.values.empty()) throw InputError("--value " + reading.problem);
  if (config.core.length != 0 && reading.values.size() != config.core.length) {
    throw InputError(fmt::format("--value has {} values, but {} sets length = {}", reading.values.size(),
                                 flags.config, config.core.length));
  }
  return source_of(reading.values);
}

/// Names no key: a radio's is secret, and has no public half.
int report_radio_check(const NodeConfig& config, bool json) {
  const Terms& terms = config.core.terms;
  const std::size_t memory = config.timed ? timed::Node::memory_needed(timed_settings(config))
                                          : radio::Node::memory_needed(RadioSettings(config));
  const std::string_view method = to_string(config.radio->method);
  const std::size_t on_air = config.radio->datagram + kSealBytes;
  if (json) {
    fmt::print(R"({{"ok":true,"node":{},"nodes":{},"method":"{}","degree":{},"bytes_on_air":{},"memory":{}}})"
               "\n",
               config.name.empty() ? "null" : quote(config.name), terms.nodes, method, terms.filter.degree(),
               on_air, memory);
  } else {
    fmt::print(
        "ok: {}radio network of {}{}, method {}, up to {} bytes a datagram with encryption, {} bytes of "
        "state\n",
        config.name.empty() ? "" : fmt::format("node {}, ", config.name), config.timed ? "up to " : "",
        terms.nodes, method, on_air, memory);
  }
  return 0;
}

int report_check(const NodeConfig& config, const std::string& secret_key, bool json) {
  if (config.radio) return report_radio_check(config, json);
  const bool encrypted = !secret_key.empty();
  const std::size_t degree = config.core.terms.filter.degree();
  if (json) {
    fmt::print(R"({{"ok":true,"node":{},"neighbours":{},"degree":{},"public_key":{}}})"
               "\n",
               quote(config.name), config.peers.size(), degree,
               encrypted ? quote(public_key_of(secret_key)) : "null");
  } else {
    fmt::print("ok: node {}, {} neighbour{}, {}, {}\n", config.name, config.peers.size(),
               config.peers.size() == 1 ? "" : "s",
               config.core.terms.filter.plain() ? "no filter" : fmt::format("filter of degree {}", degree),
               encrypted ? "public key " + public_key_of(secret_key) : "not encrypted");
  }
  return 0;
}

int ask_running_node(const NodeConfig& config, const Flags& flags) {
  if (!config.status) throw InputError(flags.config, 0, "there is no status address in [output] to ask");
  if (flags.save_filter) {
    const std::string answer = query_status(*config.status, ReportFormat::filter);
    write_file(*flags.save_filter, to_json(parse_filter(answer, "the node's answer")));
  } else {
    fmt::print(
        "{}", query_status(*config.status, flags.prometheus ? ReportFormat::prometheus : ReportFormat::json));
  }
  return 0;
}

int run(const Flags& flags) {
  if (flags.die_with) {
    ::prctl(PR_SET_PDEATHSIG, SIGKILL);
    if (static_cast<std::uint64_t>(::getppid()) != *flags.die_with) return 1;
  }
  if (flags.hold &&
      (!std::in_range<int>(*flags.hold) || ::fcntl(static_cast<int>(*flags.hold), F_GETFD) < 0)) {
    throw InputError(fmt::format("--hold: descriptor {} is not open", *flags.hold));
  }
  NodeConfig config = read_config(flags.config);
  place_node(config, flags.place);
  if (config.name.empty() && !flags.check) {
    throw InputError(flags.config, 0,
                     "this bundle is the same for every node; say which this is with --index");
  }
  if (flags.watch && !config.timed)
    throw InputError("--watch needs a bundle from starling-deploy --radio --method timed");
  if (flags.board && std::abs(*flags.board) > kMostDrift)
    throw InputError(fmt::format("--board must be within ±{}", kMostDrift));
  if (flags.status || flags.prometheus || flags.save_filter) return ask_running_node(config, flags);
  const std::string secret_key = load_secret_key(config, flags);
  const std::unique_ptr<ReadingSource> source = choose_source(config, flags);
  if (flags.check) return report_check(config, secret_key, flags.json);
  ProcessFrontend frontend(config, flags.watch ? ProcessFrontend::View::table : ProcessFrontend::View::json);
  Daemon daemon(config, {secret_key, flags.crash_at_round, flags.hold, flags.board}, *source, frontend);
  const Daemon::End end = daemon.run();
  return frontend.finish() && end != Daemon::End::some_failed ? 0 : 1;
}

}  // namespace
}  // namespace starling

int main(int argc, char** argv) {
  // A closed standard stream would hand its number to a socket.
  for (int descriptor = 0; descriptor <= STDERR_FILENO; ++descriptor) {
    if (::fcntl(descriptor, F_GETFD) < 0) ::open("/dev/null", O_RDWR);
  }
  starling::Flags flags;
  starling::Program program("starling-node", "One node of a network that averages its readings.",
                            starling::kExamples);
  starling::Command command = program.command();
  command.required("config", "node.toml", flags.config, "The node's configuration");
  command.option("--value", "X[,Y...]", flags.value,
                 "Average this one reading and exit; '' to relay. A timed node offers it in every period");
  command.flag("--check", flags.check, "Check the configuration, filter and key, and exit");
  command.flag("--status", flags.status, "Print the running node's state as JSON");
  command.flag("--prometheus", flags.prometheus, "The same in Prometheus's text format");
  command.option("--save-filter", "FILE", flags.save_filter, "Write the filter that the running node uses");
  command.flag("--json", flags.json, "JSON from --check too; results always are");
  command.option("--secret-key", "FILE", flags.secret_key,
                 "Read the key from here, not from secret_key_file");
  command.option("--index", "K", flags.place.index, "On a radio: which node of the bundle this is");
  command.option("--interface", "NAME", flags.place.interface, "On a radio: use link-local multicast there");
  command.option("--listen", "udp://IP:PORT", flags.place.listen, "On a radio: receive here instead");
  command.option("--send", "udp://IP:PORT", flags.place.send, "With --listen: send there; may be repeated");
  command.option("--slot", "SECONDS", flags.place.slot,
                 "On a radio: the time between datagrams; 0 sends as soon as there is news");
  command.flag("--listen-only", flags.place.listen_only,
               "Timed: give the results, but read no sensor and send nothing");
  command.flag("--watch", flags.watch, "Timed: show a live table of the nodes in place of JSON");
  command.option("--board", "PPM", flags.board,
                 "For simulations: be deaf while asleep, with a clock this far off");
  command.option("--crash-at-round", "R", flags.crash_at_round, "For simulations: die after R rounds");
  command.option("--die-with", "PID", flags.die_with, "For simulations: die when this parent does");
  command.option("--hold", "FD", flags.hold, "For simulations: keep still until this pipe is closed");
  return program.run(argc, argv, [&] { return starling::run(flags); });
}
