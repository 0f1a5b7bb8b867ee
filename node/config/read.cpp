#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <filesystem>
#include <starling/error.hpp>

#include "base/files.hpp"
#include "base/toml_table.hpp"
#include "node/config/config.hpp"
#include "node/config/keys.hpp"

namespace starling {
namespace {

constexpr std::int64_t kFormatVersion = 4;
constexpr std::size_t kMaxFileSize = std::size_t{32} << 20;
constexpr std::int64_t kMaxRounds = std::int64_t{1} << 53;

std::chrono::milliseconds seconds(const TomlValue& value) {
  constexpr double kYear = 365 * 86400.0;
  const double number = value.number();
  if (number < 0.001 || number > kYear) value.fail(fmt::format("expected seconds from 0.001 to {}", kYear));
  return std::chrono::milliseconds(std::llround(number * 1000));
}

std::string label(const TomlValue& value) {
  std::string text = value.text();
  if (text.empty() ||
      std::any_of(text.begin(), text.end(), [](unsigned char c) { return c < ' ' || c == 0x7f; })) {
    value.fail("must not be empty or hold control characters");
  }
  return text;
}

std::uint32_t count(const TomlValue& value, std::int64_t least) {
  return static_cast<std::uint32_t>(value.integer(least, kMaxCoreNodes));
}

UdpAddress udp_address(const TomlValue& value) {
  const std::string text = value.text();
  try {
    return UdpAddress::parse(text);
  } catch (const InputError& error) {
    value.fail(error.what());
  }
}

Zone read_zone(const TomlValue& table, const std::vector<Zone>& earlier) {
  table.allow_keys({"name", "nodes"});
  Zone zone;
  zone.name = label(table.at("name"));
  if (std::any_of(earlier.begin(), earlier.end(), [&](const Zone& other) { return other.name == zone.name; }))
    table.at("name").fail("another zone has the same one");
  for (const TomlValue& item : table.at("nodes").items())
    zone.nodes.push_back(static_cast<std::uint32_t>(item.integer(0, UINT32_MAX)));
  std::sort(zone.nodes.begin(), zone.nodes.end());
  return zone;
}

class Reader {
 public:
  explicit Reader(const std::string& path)
      : folder_(std::filesystem::path(path).parent_path()),
        root_(TomlValue::parse(read_file(path, kMaxFileSize), path)) {}

  NodeConfig read() {
    const auto version = root_.find("format_version");
    const double number = version ? version->number() : 1;
    if (number != std::round(number) || number < 1 || number > kFormatVersion) {
      version->fail(fmt::format("this release reads versions 1 to {}, not {}", kFormatVersion, number));
    }
    const auto radio = root_.find("radio");
    if (radio && radio->at("method").text() == to_string(RadioConfig::Method::timed)) {
      read_timed_bundle();
    } else if (radio) {
      read_radio_bundle();
    } else {
      read_linked_node();
    }
    return config_;
  }

 private:
  void read_linked_node() {
    root_.allow_keys({"format_version", "name", "index", "listen", "secret_key_file", "allow_plaintext",
                      "length", "timeout", "startup_wait", "network", "reading", "output", "neighbours"});
    const TomlValue network = root_.at("network");
    network.allow_keys({"nodes", "vacant", "diameter", "hop_bound", "quorum", "mode", "tolerance",
                        "relative_tolerance", "filter", "max_rounds", "rounds", "tune"});
    read_network(network);
    Terms& terms = config_.core.terms;
    terms.hop_bound = count(network.at("hop_bound"), 1);
    if (const auto value = network.find("tune")) terms.tune = value->boolean();
    const auto diameter = network.find("diameter");
    terms.diameter = diameter ? count(*diameter, 1) : terms.hop_bound;

    config_.name = label(root_.at("name"));
    config_.core.index = rank(root_.at("index"));
    if (const auto value = root_.find("secret_key_file")) config_.secret_key_file = path(*value);
    read_node();
    config_.listen = own_address(root_.at("listen"), encrypted());
    if (const auto list = root_.find("neighbours")) {
      for (const TomlValue& table : list->items()) read_neighbour(table);
    }
    blame(config_.core.problem(), {root_, network});
  }

  void read_radio_bundle() {
    root_.allow_keys({"format_version", "network_key_file", "allow_plaintext", "length", "timeout",
                      "startup_wait", "network", "radio", "reading", "output"});
    const TomlValue network = root_.at("network");
    network.allow_keys(
        {"nodes", "vacant", "mode", "tolerance", "relative_tolerance", "filter", "max_rounds"});
    read_network(network);
    root_.at("radio").allow_keys({"method", "datagram", "slot", "max_sources", "max_hops", "names", "group",
                                  "interface", "listen", "send"});
    read_radio(root_.at("radio"));
    config_.secret_key_file = path(root_.at("network_key_file"));
    config_.core.length = 1;
    config_.core.timeout = config_.radio->default_timeout();
    config_.core.startup_wait = config_.radio->default_startup_wait();
    read_node();

    CoreOptions alone = config_.core;  // all of its checks apply but those of the neighbours
    alone.terms.nodes = 1;
    blame(alone.problem(), {root_, network});
    if (!traits(config_.radio->method).uses_filter && config_.core.terms.mode != Mode::exact) {
      network.at("mode").fail(R"(gathering gives the exact mean; "weighted" needs method = "filter")");
    }
  }

  void read_timed_bundle() {
    root_.allow_keys({"format_version", "network_key_file", "allow_plaintext", "length", "network", "radio",
                      "timed", "zones", "reading", "output"});
    const TomlValue network = root_.at("network"), radio = root_.at("radio"), table = root_.at("timed");
    network.allow_keys({"nodes", "tolerance"});
    radio.allow_keys({"method", "datagram", "slot", "group", "interface", "listen", "send"});
    table.allow_keys({"period", "window", "min_readings", "drift"});
    const timed::Settings defaults;
    config_.core.terms.tolerance = defaults.tolerance;
    read_network(network);
    read_radio(radio);
    if (!radio.find("datagram")) config_.radio->datagram = defaults.datagram;
    if (!radio.find("slot")) config_.radio->slot = std::chrono::microseconds(defaults.slot);

    TimedConfig& timed = config_.timed.emplace();
    timed.period = RadioConfig::Seconds(table.at("period").number());
    timed.window = RadioConfig::Seconds(table.at("window").number());
    if (const auto value = table.find("min_readings")) timed.min_readings = count(*value, 1);
    if (const auto value = table.find("drift")) timed.drift = count(*value, 0);
    if (const auto list = root_.find("zones")) {
      for (const TomlValue& item : list->items()) timed.zones.push_back(read_zone(item, timed.zones));
    }
    config_.secret_key_file = path(root_.at("network_key_file"));
    config_.core.length = 1;
    config_.reading.timed = true;
    read_node();
    blame(timed_problem(config_), {table, radio, network, root_});
    follow_period(config_);
  }

  void read_radio(const TomlValue& table) {
    RadioConfig& radio = config_.radio.emplace();
    const std::optional<radio::Method> method = radio::find_method(table.at("method").text());
    if (!method) table.at("method").fail(R"(expected "gather", "filter" or "timed")");
    radio.method = *method;
    if (const auto value = table.find("datagram")) radio.datagram = value->integer(0, kMaxRounds);
    if (const auto value = table.find("slot")) radio.slot = RadioConfig::Seconds(value->number());
    if (const auto value = table.find("max_sources")) radio.max_sources = count(*value, 1);
    if (const auto value = table.find("max_hops")) radio.max_hops = count(*value, 1);
    if (const auto list = table.find("names")) {
      for (const TomlValue& item : list->items()) radio.names.push_back(label(item));
      const std::uint32_t nodes = config_.core.terms.nodes;
      if (radio.names.size() != nodes) {
        list->fail(fmt::format("has {} names for {} nodes", radio.names.size(), nodes));
      }
    }
    if (const auto value = table.find("group")) radio.group = udp_address(*value);
    if (const auto value = table.find("interface")) radio.interface = label(*value);
    if (const auto value = table.find("listen")) radio.listen = udp_address(*value);
    if (const auto list = table.find("send")) {
      for (const TomlValue& item : list->items()) radio.send.push_back(udp_address(item));
    }
    blame(radio.problem(), {table});
  }

  std::string path(const TomlValue& value) const { return folder_ / label(value); }

  Address address(const TomlValue& value, bool encrypted) const {
    const std::string text = value.text();
    Address parsed;
    try {
      parsed = Address::parse(text);
      if (parsed.file()) parsed = Address::parse("ipc://" + (folder_ / parsed.place).string());
    } catch (const InputError& error) {
      value.fail(error.what());
    }
    if (!encrypted && !parsed.local() && !config_.allow_plaintext) {
      value.fail(
          fmt::format("'{}' would be plain TCP beyond this machine, open to anyone; use keys or a loopback "
                      "address, or set allow_plaintext = true",
                      text));
    }
    return parsed;
  }

  Address own_address(const TomlValue& value, bool encrypted) const {
    Address parsed = address(value, encrypted);
    if (parsed.tcp && !parsed.wildcard() && !parsed.ipv4() && !parsed.ipv6() && !parsed.local()) {
      value.fail("a node listens on * or on one of its own IP addresses, not on a host name");
    }
    return parsed;
  }

  std::uint32_t rank(const TomlValue& index) const {
    const Numbering& numbering = config_.numbering;
    const auto found = numbering.rank_of(count(index, 0));
    if (!found) index.fail("is listed as vacant in [network]");
    if (!numbering.vacant.empty() && *found >= config_.core.terms.nodes) {
      index.fail(fmt::format("must be at most {}", numbering.index_of(config_.core.terms.nodes - 1)));
    }
    return *found;
  }

  bool encrypted() const { return !config_.secret_key_file.empty(); }

  void read_node() {
    CoreOptions& core = config_.core;
    if (const auto value = root_.find("allow_plaintext")) config_.allow_plaintext = value->boolean();
    if (const auto value = root_.find("length"))
      core.length = value->integer(1, config_.radio ? kMaxReadingLength : kMaxVectorLength);
    if (const auto value = root_.find("timeout")) core.timeout = seconds(*value);
    const auto wait = root_.find("startup_wait");
    core.startup_wait = wait ? seconds(*wait) : std::max(core.startup_wait, core.timeout);
    if (const auto table = root_.find("reading")) read_reading(*table);
    if (const auto table = root_.find("output")) read_output(*table);
  }

  void read_network(const TomlValue& table) {
    Terms& terms = config_.core.terms;
    terms.nodes = count(table.at("nodes"), 1);
    if (const auto list = table.find("vacant")) {
      std::vector<std::uint32_t>& vacant = config_.numbering.vacant;
      for (const TomlValue& item : list->items()) {
        if (!vacant.empty() && count(item, 0) <= vacant.back()) item.fail("must ascend, with no repeats");
        vacant.push_back(count(item, 0));
      }
    }
    if (const auto value = table.find("quorum")) terms.quorum = count(*value, 1);
    if (const auto value = table.find("tolerance")) terms.tolerance = value->number();
    if (const auto value = table.find("relative_tolerance")) terms.relative_tolerance = value->number();
    if (const auto value = table.find("max_rounds")) terms.max_rounds = value->integer(1, kMaxRounds);
    if (const auto value = table.find("rounds")) terms.fixed_rounds = value->integer(0, kMaxRounds);
    if (const auto value = table.find("mode")) {
      const std::string text = value->text();
      if (text != "exact" && text != "weighted") value->fail(R"(expected "exact" or "weighted")");
      terms.mode = parse_mode(text);
    }
    if (const auto value = table.find("filter")) {
      config_.filter_file = path(*value);
      terms.filter = read_filter(config_.filter_file, terms.mode);
    }
  }

  void read_reading(const TomlValue& table) {
    using Source = ReadingConfig::Source;
    table.allow_keys({"file", "command", "relay", "period", "timeout", "scale", "offset", "field", "pattern",
                      "valid_range", "ignore_values", "max_age", "newest", "feed_timeout"});
    ReadingConfig& reading = config_.reading;
    const auto choose = [&](const TomlValue& value, Source source) {
      if (reading.source != Source::standard_input) value.fail("give only one of file, command and relay");
      reading.source = source;
    };
    if (const auto value = table.find("file")) {
      choose(*value, Source::file);
      reading.path = path(*value);
    }
    if (const auto value = table.find("command")) {
      choose(*value, Source::command);
      for (const TomlValue& word : value->items()) reading.command.push_back(word.text());
      if (reading.command.empty() || reading.command[0].empty()) value->fail("needs a program to run");
      if (reading.command[0].find('/') != std::string::npos)
        reading.command[0] = folder_ / reading.command[0];
    }
    if (const auto value = table.find("relay"); value && value->boolean()) choose(*value, Source::none);
    if (const auto value = table.find("newest")) reading.newest = value->boolean();
    if (const auto value = table.find("period")) {
      if (reading.timed) value->fail("belongs in [timed]");
      if (!reading.periodic()) value->fail("applies only to a file or a command, or with newest = true");
      reading.period = seconds(*value);
    }
    if (const auto value = table.find("timeout")) {
      if (!reading.polled())
        value->fail("applies only to a file or a command; standard input has feed_timeout");
      reading.timeout = seconds(*value);
    }
    if (const auto value = table.find("feed_timeout")) reading.feed_timeout = seconds(*value);
    read_reading_checks(table);
    blame(reading.problem(config_.core.length), {table});
  }

  void read_reading_checks(const TomlValue& table) {
    ReadingConfig& reading = config_.reading;
    if (const auto value = table.find("field")) reading.field = label(*value);
    if (const auto value = table.find("pattern")) {
      reading.pattern = value->text();
      if (reading.pattern.empty()) value->fail("must not be empty");
    }
    if (const auto value = table.find("scale")) reading.scale = value->number();
    if (const auto value = table.find("offset")) reading.offset = value->number();
    if (const auto value = table.find("valid_range")) {
      const std::vector<TomlValue> items = value->items();
      const bool one_for_each = !items.empty() && items[0].is_list();
      for (const TomlValue& range : one_for_each ? items : std::vector{*value}) {
        const std::vector<TomlValue> ends = range.items();
        if (ends.size() != 2) range.fail("expected [lowest, highest]");
        reading.valid_ranges.push_back({ends[0].number(), ends[1].number()});
      }
    }
    if (const auto value = table.find("ignore_values")) {
      for (const TomlValue& item : value->items()) reading.ignore_values.push_back(item.number());
    }
    if (const auto value = table.find("max_age")) reading.max_age = seconds(*value);
  }

  void read_output(const TomlValue& table) {
    table.allow_keys({"publish", "status", "metrics_file", "reader_timeout"});
    if (const auto value = table.find("publish")) config_.publish = own_address(*value, false);
    if (const auto value = table.find("status")) config_.status = own_address(*value, false);
    if (const auto value = table.find("metrics_file")) config_.metrics_file = path(*value);
    if (const auto value = table.find("reader_timeout")) config_.reader_timeout = seconds(*value);
  }

  void read_neighbour(const TomlValue& table) {
    table.allow_keys({"name", "index", "address", "public_key", "source", "listener"});
    const auto role = [&](std::string_view key) { return table.find(key) && table.at(key).boolean(); };
    const Neighbour neighbour{label(table.at("name")), rank(table.at("index")), role("source"),
                              role("listener")};
    Peer peer{.address = address(table.at("address"), encrypted())};
    if (peer.address.wildcard()) table.at("address").fail("a neighbour needs a real address, not a wildcard");
    if (encrypted()) {
      peer.public_key = table.at("public_key").text();
      if (!is_key(peer.public_key)) table.at("public_key").fail("expected 40 Z85 characters");
    } else if (const auto key = table.find("public_key")) {
      key->fail("this node has no secret_key_file, so nothing would be encrypted");
    }
    for (std::size_t other = 0; other < config_.peers.size(); ++other) {
      const std::string& name = config_.core.neighbours[other].name;
      const auto refuse_if = [&](bool same, std::string_view key) {
        if (same) table.at(key).fail(fmt::format("neighbour '{}' has the same one", name));
      };
      refuse_if(name == neighbour.name, "name");
      refuse_if(config_.peers[other].address == peer.address, "address");
      refuse_if(encrypted() && config_.peers[other].public_key == peer.public_key, "public_key");
    }
    config_.core.neighbours.push_back(neighbour);
    config_.peers.push_back(peer);
  }

  /// Throws a `problem()`, if there is one, pinned to the line of the key that it names first.
  void blame(const std::string& problem, std::initializer_list<TomlValue> tables) const {
    if (problem.empty()) return;
    const std::size_t space = problem.find(' ');
    for (const TomlValue& table : tables) {
      if (const auto value = table.find(problem.substr(0, space))) value->fail(problem.substr(space + 1));
    }
    root_.fail(problem);
  }

  std::filesystem::path folder_;
  TomlValue root_;
  NodeConfig config_;
};

}  // namespace

NodeConfig read_config(const std::string& path) {
  return Reader(path).read();
}

}  // namespace starling
