#include <doctest/doctest.h>

#include "node/config/config.hpp"
#include "tests/support/support.hpp"

using namespace starling;
using namespace std::chrono_literals;

namespace {

constexpr std::string_view kSmallBundle = R"(network_key_file = "network.key"
[network]
nodes = 4
[radio]
method = "gather"
)";

NodeConfig sample_bundle() {
  return read_config(test::source_file("tests/node/node_v3.toml"));
}

void check_bundle(const NodeConfig& config) {
  const Terms& terms = config.core.terms;
  CHECK(config.name.empty());
  CHECK(config.secret_key_file == test::source_file("tests/node/network.key"));
  CHECK(std::tuple(config.core.length, config.core.timeout, config.core.startup_wait) ==
        std::tuple(2U, 5s, 90s));
  CHECK(std::tuple(terms.nodes, terms.tolerance, terms.max_rounds, terms.filter.degree()) ==
        std::tuple(3U, 1e-6, 5000U, 3U));
  CHECK(terms.relative_tolerance == 1e-12);
  CHECK(config.numbering.vacant == std::vector<std::uint32_t>{1});
  REQUIRE(config.radio);
  const RadioConfig& radio = *config.radio;
  CHECK(std::tuple(radio.method, radio.datagram, radio.slot, radio.max_sources, radio.max_hops) ==
        std::tuple(RadioConfig::Method::filter, 250U, 500ms, 8U, 12U));
  CHECK(radio.names == std::vector<std::string>{"cellar", "roof \"east\"", "shed"});
  CHECK(radio.group == UdpAddress{"224.0.0.200", 7500});
  CHECK(radio.listen == UdpAddress{"192.0.2.1", 7400});
  CHECK(radio.send == std::vector<UdpAddress>{{"192.0.2.255", 7400}});
  CHECK(config.reading.path == "/run/sensor-{index}");
}

std::string bundle_refusal(std::string_view from, std::string_view to) {
  const test::Scratch files;
  std::string text(kSmallBundle);
  const std::string path = files.write("node.toml", text.replace(text.find(from), from.size(), to));
  const std::string error = test::input_error([&] { read_config(path); });
  return error.starts_with(files.path()) ? error.substr(files.path().size()) : error;
}

std::string place_refusal(const RadioPlace& place) {
  NodeConfig config = sample_bundle();
  return test::input_error([&] { place_node(config, place); });
}

}  // namespace

TEST_CASE("a radio bundle of format 3 opens whole, and survives being written out") {
  check_bundle(sample_bundle());
  const test::Scratch files;
  const std::string text = to_toml(sample_bundle());
  CHECK(text.starts_with("format_version = 3\n"));
  check_bundle(read_config(files.write("again.toml", text)));
}

TEST_CASE("a radio bundle's deadlines grow with a long slot") {
  const test::Scratch files;
  const auto deadlines = [&](const std::string& slot, const RadioPlace& place) {
    NodeConfig config = read_config(files.write("node.toml", std::string(kSmallBundle) + "slot = " + slot));
    place_node(config, place);
    return std::pair<std::chrono::milliseconds, std::chrono::milliseconds>(config.core.timeout,
                                                                           config.core.startup_wait);
  };
  CHECK(deadlines("0", {}) == decltype(deadlines("", {}))(10s, 600s));
  CHECK(deadlines("30", {}) == decltype(deadlines("", {}))(3000s, 18000s));
  CHECK(deadlines("0", {.slot = 30}) == deadlines("30", {}));
  CHECK(deadlines("30", {.slot = 0}) == deadlines("30", {}));
}

TEST_CASE("the flags make a radio bundle one node's") {
  NodeConfig config = sample_bundle();
  place_node(config, {.index = 3, .interface = "wlan0"});
  CHECK(std::tuple(config.name, config.core.index) == std::tuple("shed", 2U));
  CHECK(std::tuple(config.reading.path, config.status->place) == std::tuple("/run/sensor-3", "@starling-3"));
  CHECK(config.radio->interface == "wlan0");
  CHECK_FALSE(config.radio->listen);

  CHECK(place_refusal({.index = 4}) == "--index must be from 0 to 3");
  CHECK(place_refusal({.index = 1}) == "--index 1 is listed as vacant in [network]");
  CHECK(place_refusal({.slot = -1}).starts_with("--slot must be 0, or from"));
  CHECK(place_refusal({.listen = "tcp://127.0.0.1:1"}) ==
        "--listen: 'tcp://127.0.0.1:1' must start with udp://");
  CHECK(test::contains(place_refusal({.listen = "udp://roof.example:1"}), "needs an IPv4 address"));
  CHECK(place_refusal({.send = {"udp://127.0.0.1:1"}}) == "--send needs an address to listen on too");
  CHECK(place_refusal({.interface = "eth0", .listen = "udp://127.0.0.1:1"}).starts_with("--interface uses"));
  CHECK(test::contains(place_refusal({.listen = "udp://[::1]:1", .send = {"udp://127.0.0.1:1"}}),
                       "not of the same IP version"));
  NodeConfig linked = read_config(test::source_file("tests/node/node_v1.toml"));
  CHECK(test::contains(test::input_error([&] { place_node(linked, {.index = 0}); }), "a [radio] table"));
}

TEST_CASE("a bad radio bundle is refused by file, line and cause") {
  CHECK(bundle_refusal("4", "4") == "no error");
  CHECK(bundle_refusal("gather", "auto") == R"(node.toml:5: method: expected "gather", "filter" or "timed")");
  CHECK(bundle_refusal("[radio]", "[radio]\ndatagram = 10").starts_with("node.toml:5: datagram: must be"));
  CHECK(bundle_refusal("[radio]", "[radio]\nnames = ['a']") == "node.toml:5: names: has 1 names for 4 nodes");
  CHECK(bundle_refusal("[radio]", "[radio]\ngroup = 'udp://192.0.2.1:1'").starts_with("node.toml:5: group:"));
  CHECK(bundle_refusal("4", "4\ntolerance = 0").starts_with("node.toml:4: tolerance: must be above 0"));
  CHECK(bundle_refusal("4", "4\nmode = 'weighted'").starts_with("node.toml:4: mode: gathering gives"));
  CHECK(bundle_refusal("4", "4\nquorum = 3").starts_with("node.toml:4: unknown key 'quorum'"));
  CHECK(bundle_refusal("network_key_file", "#") == "node.toml: the key 'network_key_file' is missing");
}
