// starling-deploy --radio.

#include <fmt/core.h>

#include <filesystem>
#include <list>

#include "tests/deploy/checks.hpp"

namespace starling::test {
namespace {

Finished try_radio(const Site& site, const Words& flags) {
  return run(Words{program("starling-deploy"), "--radio", "-o", site.path("fleet")} + flags);
}

std::string deploy_radio(const Site& site, const Words& flags) {
  const Finished finished = try_radio(site, flags);
  REQUIRE_MESSAGE(finished.status == 0, finished.err);
  return finished.out;
}

NodeConfig radio_node(const Site& site, std::uint64_t index) {
  NodeConfig config = read_config(site.path("fleet/node.toml"));
  place_node(config, {.index = index});
  return config;
}

TEST_CASE("a bad sensor flag is refused on a radio too") {
  const Site site;
  for (const char* flag : {"--period=5", "--valid-range=5", "--reading-pattern=(", "--reading-arg=x"}) {
    const Finished finished = try_radio(site, {"--nodes", "3", flag});
    CHECK(finished.status == 2);
    check_has(finished.err, std::string(flag, std::string_view(flag).find('=')));
  }
}

TEST_CASE("a radio gets one bundle with one key, and the summary gives the method and the size on the air") {
  const Site site;
  const Words flags{"--nodes",
                    "12",
                    "--datagram",
                    "200",
                    "--slot",
                    "2",
                    "--interface",
                    "wlan0",
                    "--reading-file",
                    "/run/{node}/t",
                    "--valid-range=0,50",
                    "--mqtt-broker",
                    "broker.example",
                    "--mqtt-results",
                    "out/{node}"};
  const std::string summary = deploy_radio(site, flags);
  check_has(summary, "method    gather: ");
  check_has(summary, "236 bytes on the air");
  const NodeConfig node = radio_node(site, 11);
  const RadioConfig radio = node.radio.value_or(RadioConfig());
  CHECK((node.name == "11" && node.core.terms.nodes == 12 && node.reading.path == "/run/11/t"));
  CHECK((radio.datagram == 200 && radio.slot.count() == 2 && radio.interface == "wlan0"));
  CHECK(node.core.timeout >= 100 * radio.slot);
  CHECK(node.status != radio_node(site, 10).status);
  check_has(site.read("fleet/mqtt.conf"), "results=out/{index}\n");
  CHECK(std::filesystem::status(site.path("fleet/secret.key")).permissions() == std::filesystem::perms{0600});

  const auto before = site.files();
  check_has(deploy_radio(site, flags), "unchanged");
  CHECK((site.files() == before));
  const std::string changed = deploy_radio(site, {"--nodes", "13", "--method", "filter"});
  for (const char* part : {"nodes 12 -> 13", "new node '12'", "method gather -> filter", "slot 2 s -> "})
    check_has(changed, part);
  CHECK(site.read("fleet/secret.key") == before.at("secret.key"));
  check_has(deploy_radio(site, {"--nodes", "13", "--method", "filter", "--rotate-key", "network"}),
            "changed   new key");
  CHECK(site.read("fleet/.backup/secret.key.1") == before.at("secret.key"));
}

TEST_CASE("a radio's nodes keep their names and indices, and numbers are taken in order") {
  const Site site;
  deploy_radio(site, {site.path("links.csv")});
  CHECK(site.read("fleet/nodes.csv") == "index,node\n0,kitchen\n1,attic\n2,cellar\n");
  check_has(deploy_radio(site, {site.write("two.txt", "cellar kitchen\nkitchen cellar\n")}),
            "no longer a node: 'attic'");
  CHECK(radio_node(site, 2).name == "cellar");
  deploy_radio(site, {site.write("ring.txt", "2 0\n0 1\n1 2\n")});
  CHECK(site.read("fleet/nodes.csv") == "index,node\n0,0\n1,1\n2,2\n");
}

TEST_CASE("a radio's hosts need no ports, and a row that names no node gets a note") {
  const Site site;
  const std::string hosts =
      site.write("radios.csv", "node,host\nkitchen,pi-1\nattic,pi-1\ncellar,pi-2\nshed,pi-3\n");
  const Finished finished =
      try_radio(site, {site.path("links.csv"), "--hosts", hosts, "--interface", "wlan0"});
  REQUIRE_MESSAGE(finished.status == 0, finished.err);
  check_has(finished.err, "the network has no node 'shed'");
  check_has(site.read("fleet/inventory.yml"), "pi-2");
  CHECK_FALSE(contains(site.read("fleet/inventory.yml"), "pi-3"));
}

TEST_CASE("auto gathers on a small network, and filters on a large one or for the weighted mean") {
  const Site site;
  const auto method = [&](const Words& flags) {
    return field(deploy_radio(site, flags + Words{"--json"}), "method");
  };
  const std::string filter = site.write("filter.json", R"({"coefficients": [0.25, 0.25, 0.5]})");
  CHECK(method({site.path("links.csv"), "--filter", filter}) == "gather");
  CHECK_FALSE(site.files().contains("filter.json"));
  CHECK(method({"--nodes", "5", "--mode", "weighted"}) == "filter");
  CHECK(method({"--nodes", "20000", "--filter", filter}) == "filter");
  CHECK(radio_node(site, 0).core.terms.filter.degree() == 2);
}

TEST_CASE("--c-header writes the bundle without its key, and the summary gives the RAM") {
  const Site site;
  const Words flags{"--nodes", "64", "--c-header", site.path("fleet/bundle.h")};
  check_has(deploy_radio(site, flags), "RAM");
  check_has(site.read("fleet/bundle.h"), "64");
  CHECK_FALSE(contains(site.read("fleet/bundle.h"), read_secret_key(site.path("fleet/secret.key"))));
  CHECK(std::stoi(field(deploy_radio(site, flags + Words{"--json"}), "firmware_bytes")) > 0);
}

TEST_CASE("flags that no radio could run with are refused, and nothing is written") {
  const Site site;
  const Words five{"--nodes", "5"};
  const std::vector<std::pair<Words, std::string>> cases{
      {{}, "needs a NETWORK, --nodes N or --hosts"},
      {{"--nodes", "0"}, "from 1 to"},
      {{"--nodes", "4294967297"}, "from 1 to"},
      {five + Words{site.path("links.csv")}, "the files have 3 nodes"},
      {five + Words{"--method", "fast"}, "auto, gather, filter or timed"},
      {five + Words{"--method", "gather", "--mode", "weighted"}, "needs --method filter"},
      {five + Words{"--datagram", "20"}, "--datagram must be"},
      {five + Words{"--datagram", "4294967396"}, "--datagram must be"},
      {five + Words{"--slot=-1"}, "--slot must be"},
      {five + Words{"--length", "0"}, "--length must be"},
      {five + Words{"--max-hops", "0"}, "--max-hops must be"},
      {five + Words{"--max-sources", "100000"}, "--max-sources must be"},
      {five + Words{"--tolerance", "0"}, "--tolerance must be"},
      {five + Words{"--loss", "1"}, "--loss must be"},
      {five + Words{"--group", "udp://192.0.2.1:7400"}, "--group must be a multicast address"},
      {five + Words{"--rotate-key", "3"}, "--rotate-key network"},
      {five + Words{"--c-header", site.path("fleet/secret.key")}, "would overwrite"},
      {five + Words{"--c-header", site.path("absent/bundle.h")}, "a folder that exists"},
      {{"--nodes", "5000", "--c-header", site.path("fleet/bundle.h")}, "nodes"},
      {five + Words{"--no-encryption"}, "not for a radio"}};
  for (const auto& [flags, cause] : cases) {
    const Finished finished = try_radio(site, flags);
    CHECK(finished.status == 2);
    check_has(finished.err, cause);
    CHECK_FALSE(std::filesystem::exists(site.path("fleet")));
  }
  check_refused(site, {"--slot", "1"}, "needs --radio");
}

TEST_CASE("a folder stays with its protocol") {
  const Site linked;
  linked.deploy();
  check_refused(linked, {"--radio"}, "choose another folder");
  const Site radio;
  radio.deploy({"--radio"});
  check_refused(radio, {}, "add --radio");
}

TEST_CASE("daemons find the mean from a radio's bundle with a vacant index, by each method" *
          doctest::test_suite("radio")) {
  const Site site;
  deploy_radio(site, {site.write("four.txt", "a b\nb c\nc d\nd a\n")});
  const std::string ring = site.write("three.txt", "a c\nc d\nd a\n");
  const Words indices{"0", "2", "3"};
  for (const std::string method : {"gather", "filter"}) {
    deploy_radio(site, {ring, "--method", method, "--slot", "0.005", "--timeout", "60"});
    std::list<Process> nodes;
    for (std::size_t i = 0; i < indices.size(); ++i) {
      const auto address = [&](std::size_t node) {
        return fmt::format("udp://{}:{}", site.address, 7400 + node % 3);
      };
      nodes.emplace_back(Words{program("starling-node"), site.path("fleet/node.toml"), "--index", indices[i],
                               "--listen", address(i), "--send", address(i + 1), "--value",
                               indices[i] + ".5"});
    }
    for (Process& node : nodes) {
      const Finished finished = node.wait();
      CHECK_MESSAGE(reports(finished.out, "converged", 6.5 / 3), finished.out, finished.err);
    }
  }
}

}  // namespace
}  // namespace starling::test
