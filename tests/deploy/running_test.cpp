// Bundles at work, as real daemons.

#include <doctest/doctest.h>
#include <fmt/format.h>

#include <algorithm>
#include <filesystem>
#include <random>

#include "network/files/readings.hpp"
#include "tests/deploy/lan.hpp"

namespace starling::test {
namespace {

TEST_CASE("bundles average vectors, with and without encryption") {
  const Site site;
  for (const Words& flags : {Words{}, Words{"--no-encryption"}}) {
    site.deploy(flags);
    for (const std::string& result : average_once({{site.path("fleet/cellar/node.toml"), "6,10"},
                                                   {site.path("fleet/kitchen/node.toml"), "1,20"},
                                                   {site.path("fleet/attic/node.toml"), "2,60"}})) {
      CHECK_MESSAGE(reports(result, "converged", 3), result);
      const std::string value = field(result, "value");
      CHECK(std::stod(value.substr(value.find(',') + 1)) == doctest::Approx(30).epsilon(1e-10));
    }
  }
}

TEST_CASE("a node from a bundle answers --status, and one of another fleet by the same name does not") {
  const Site site;
  const Site other;
  site.deploy();
  other.deploy();
  const Process first({program("starling-node"), site.path("fleet/attic/node.toml")});
  Process second({program("starling-node"), other.path("fleet/attic/node.toml")});
  for (const Site* asked : {&site, &other}) {
    const Words ask{program("starling-node"), asked->path("fleet/attic/node.toml"), "--status"};
    CHECK(eventually([&] { return !second.running() || field(run(ask).out, "node") == "attic"; }));
  }
  CHECK_MESSAGE(second.running(), second.errors());
}

TEST_CASE("the Intel lab's bundles, each moved elsewhere and started in random order, agree" *
          doctest::test_suite("intel")) {
  const auto links = public_data("intel-links.txt");
  const auto values = public_data("intel-readings.csv");
  if (!links || !values) return;
  const Graph graph =
      std::get<Graph>(read_network(*links, {.min_probability = 0.3, .largest_component = true}).network);
  const Readings readings = read_readings(*values, graph);
  Words names;
  for (NodeId node = 0; node < graph.size(); ++node) names.push_back(graph.name(node));

  const Site site;
  site.write("links.csv", site.read(*links));
  site.host_locally(names);
  const Words core{"--min-probability", "0.3", "--largest-component"};
  must_run(Words{program("starling-design"), "filter", *links, "-o", site.path("filter.json")} + core);
  site.deploy(core + Words{"--filter", site.path("filter.json"), "--timeout", "60"});

  const Scratch elsewhere;
  std::vector<std::pair<std::string, std::string>> starts;
  for (NodeId node = 0; node < graph.size(); ++node) {
    const std::string folder = elsewhere.path(fmt::format("host {}", node));
    std::filesystem::rename(site.path("fleet/" + names[node]), folder);
    starts.emplace_back(folder + "/node.toml", fmt::format("{}", fmt::join(readings.values[node], ",")));
  }
  std::filesystem::remove_all(site.path());
  std::shuffle(starts.begin(), starts.end(), std::mt19937(5));

  const Words results = average_once(starts);
  REQUIRE(results.size() == 53);
  for (const std::string& result : results) {
    CHECK_MESSAGE(reports(result, "converged", 914.36 / 52), result);
    CHECK(field(result, "value") == field(results[0], "value"));
  }
  MESSAGE(results[0]);
}

/// Eight hosts that poll a sensor file, half of them reached over IPv4 and half over IPv6.
class LossyFleet {
 public:
  static constexpr std::size_t kHosts = 8;

  explicit LossyFleet(const Lan& lan) : lan_(lan) {
    std::string links;
    std::string hosts = "node,host,port\n";
    for (std::size_t host = 0; host < kHosts; ++host) {
      links += fmt::format("n{} n{}\n", host, (host + 1) % kHosts);  // first, so that n3 has index 3
      hosts += fmt::format("n{},{},7400\n", host, host % 2 == 0 ? Lan::ipv4(host) : Lan::ipv6(host));
    }
    for (std::size_t host = 0; host < kHosts; ++host) {
      links += fmt::format("n{0} n{1}\nn{0} n{2}\n", host, (host + 2) % kHosts, (host + 5) % kHosts);
    }
    site_.write("links.csv", links);
    site_.write("hosts.csv", hosts);
    must_run(
        {program("starling-design"), "filter", site_.path("links.csv"), "-o", site_.path("filter.json")});
    site_.deploy({"--filter", site_.path("filter.json"), "--reading-file", "sensor", "--period", "0.5",
                  "--timeout", "4"});
    impair(false);
    for (std::size_t host = 0; host < kHosts; ++host) {
      site_.write(fmt::format("fleet/n{}/sensor", host), fmt::to_string(reading(host)));
      nodes_.emplace_back(lan.on(host) + Words{program("starling-node"),
                                               site_.path(fmt::format("fleet/n{}/node.toml", host))});
    }
  }

  /// Every host loses a tenth of the TCP packets that reach it. A partition also parts 0-3 from 4-7.
  void impair(bool partition) const {
    for (std::size_t host = 0; host < kHosts; ++host) {
      Words rules{"meta l4proto tcp counter", "meta l4proto tcp numgen random mod 10 0 counter drop"};
      for (std::size_t other = 0; partition && other < kHosts; ++other) {
        if (other / 4 == host / 4) continue;
        rules.push_back(fmt::format("ip saddr {} counter drop", Lan::ipv4(other)));
        rules.push_back(fmt::format("meta l4proto tcp ip6 saddr {} counter drop", Lan::ipv6(other)));
      }
      lan_.filter(host, rules);
    }
  }

  /// Reads on until each node has given a result that is, or is not, the mean of all. No line on the way may
  /// break its promise.
  void await(bool whole) {
    const auto start = std::chrono::steady_clock::now();
    const auto seconds = [&] {
      return std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count();
    };
    std::string line;
    for (Process& node : nodes_) {
      do {
        line = node.read_line();
        check_promise(line);
        REQUIRE_MESSAGE(seconds() < kPatienceSeconds, line, node.errors());
      } while ((field(line, "status") == "converged") != whole);
    }
    MESSAGE(fmt::format("after {:.1f} s: {}", seconds(), line));
  }

  void check_loss() const {
    double seen = 0;
    double dropped = 0;
    for (std::size_t host = 0; host < kHosts; ++host) {
      const std::vector<long> counts = lan_.counters(host);
      seen += static_cast<double>(counts.at(0));
      dropped += static_cast<double>(counts.at(1));
    }
    MESSAGE("dropped ", dropped, " of ", seen, " packets");
    CHECK(dropped > 0.05 * seen);
  }

 private:
  static double reading(std::size_t host) { return 15 + 0.75 * static_cast<double>(host * host); }

  static void check_promise(const std::string& line) {
    const std::string status = field(line, "status");
    if (status == "failed") return;
    double sum = 0;
    double count = 0;
    for (std::size_t host = 0; host < kHosts; ++host) {
      if (contains(field(line, "missing_indices"), std::to_string(host))) continue;
      sum += reading(host);
      ++count;
    }
    CHECK_MESSAGE(reports(line, count == kHosts ? "converged" : "degraded", sum / count), line);
  }

  const Lan& lan_;
  Site site_;
  std::deque<Process> nodes_;
};

TEST_CASE("eight hosts find the mean over CURVE at 10% loss, and again after a partition heals" *
          doctest::test_suite("namespaces")) {
  const auto lan = Lan::make(LossyFleet::kHosts);
  if (!lan) return;
  LossyFleet fleet(*lan);
  fleet.await(true);
  fleet.check_loss();
  fleet.impair(true);
  fleet.await(false);
  fleet.impair(false);
  fleet.await(true);
}

}  // namespace
}  // namespace starling::test
