// starling-deploy --method timed, and the daemons that run its bundle.

#include <fmt/core.h>

#include <csignal>
#include <nlohmann/json.hpp>
#include <numeric>
#include <set>
#include <sstream>

#include "tests/deploy/checks.hpp"

namespace starling::test {
namespace {

using Json = nlohmann::json;
using MemberSet = std::set<std::uint32_t>;

Finished try_timed(const Site& site, const Words& flags) {
  return run(Words{program("starling-deploy"), "--radio", "--method", "timed", "-o", site.path("fleet")} +
             flags);
}

std::string deploy_timed(const Site& site, const Words& flags) {
  const Finished finished = try_timed(site, flags);
  REQUIRE_MESSAGE(finished.status == 0, finished.err);
  return finished.out + finished.err;
}

/// Daemons at `places` addresses on loopback, which all hear each other.
class Flock {
 public:
  Flock(std::size_t places, const Words& flags) : daemons_(places) {
    deploy_timed(site,
                 Words{"--period", "0.2", "--window", "0.16", "--slot", "0.02", "--datagram", "600"} + flags);
  }

  Process& start(std::size_t place, const Words& flags) {
    Words words = Words{program("starling-node"), site.path("fleet/node.toml")} + flags;
    const bool sends = std::find(flags.begin(), flags.end(), "--listen-only") == flags.end();
    for (std::size_t other = 0; other < daemons_.size(); ++other) {
      const std::string address = fmt::format("udp://{}:{}", site.address, 7400 + other);
      if (other == place || sends) words = words + Words{other == place ? "--listen" : "--send", address};
    }
    return daemons_.at(place).emplace(words);
  }
  /// Its reading is its index.
  void start_node(std::size_t place, std::uint32_t index) {
    start(place, {"--index", std::to_string(index), "--value", std::to_string(index)});
  }
  void crash(std::size_t place) { daemons_.at(place).reset(); }
  Process& operator[](std::size_t place) { return *daemons_.at(place); }

  /// Reads results up to the first that passes.
  Json await(std::size_t place, const std::function<bool(const Json&)>& passes) {
    constexpr int kMostPeriods = 1000;
    Json result;
    for (int periods = 0; periods < kMostPeriods; ++periods) {
      result = Json::parse((*this)[place].read_line());
      if (passes(result)) return result;
    }
    throw std::runtime_error("no result passed; the last was " + result.dump());
  }
  /// The same for one that holds just these nodes. Every result on the way must be right for its own members.
  Json await_members(std::size_t place, const MemberSet& wanted) {
    return await(place, [&](const Json& result) {
      MemberSet members;
      for (const auto& member : result.at("members").items()) members.insert(std::stoul(member.key()));
      const double sum = std::accumulate(members.begin(), members.end(), 0.0);
      if (!members.empty()) CHECK(std::abs(result["value"][0].get<double>() - sum / members.size()) <= 0.01);
      return members == wanted;
    });
  }

  Site site;

 private:
  std::vector<std::optional<Process>> daemons_;
};

TEST_CASE(
    "a timed bundle gets a slot, a window and a battery life, and stays as it is when a node is added") {
  const Site site;
  const Words flags{site.path("links.csv"),
                    "--period",
                    "60",
                    "--zones",
                    site.write("zones.csv", "Room;Node\nup;attic\nUp;7.7E+01\ndown;cellar\n"),
                    "--c-header",
                    site.path("bundle.h")};
  const std::string summary = deploy_timed(site, flags);
  for (const char* part :
       {"up to 11 nodes", "a result every 60 s, with 2 zones", "from simulating the network", " years",
        "--tolerance 0.1", "has no node '7.7E+01' yet", "the zone 'Up' is taken to be 'up'"})
    check_has(summary, part);
  const NodeConfig bundle = read_config(site.path("fleet/node.toml"));
  const timed::Settings settings = timed_settings(bundle);
  CHECK((settings.window < settings.period / 50 && settings.datagram == 96 && settings.tolerance == 0.01));
  check_has(site.read("fleet/nodes.csv"),
            fmt::format("\n{},cellar\n", bundle.timed->zones.at(1).nodes.at(0)));
  check_has(site.read("bundle.h"), fmt::format("UINT32_C({:#010x})", settings.fingerprint()));
  site.write("board.c", "#include \"bundle.h\"\nint nodes(void) { return starling_bundle.nodes; }\n");
  must_run({"cc", "-std=c99", "-Wall", "-Wextra", "-Werror", "-fsyntax-only", "-I",
            source_file("node/timed_c/include"), site.path("board.c")});

  auto before = site.files();
  site.write("links.csv", site.read("links.csv") + "shed,attic\nattic,shed\n77,shed\nshed,77\n");
  check_has(deploy_timed(site, flags), "unchanged the bundle");
  auto after = site.files();
  CHECK(after.at("nodes.csv") == before.at("nodes.csv") + "3,shed\n77,77\n");
  for (const char* file : {"node.toml", "secret.key"}) CHECK(after.at(file) == before.at(file));
  check_has(deploy_timed(site, flags + Words{"--window", "3"}), " s -> 3 s");
}

TEST_CASE("nodes that a file of positions numbers have those numbers as their indices") {
  const Site site;
  deploy_timed(site, {site.write("positions.csv", "node,x,y\n70000,0,0\n5,1,0\n"), "--range", "9", "--edge",
                      "0.1", "--period", "60"});
  CHECK(site.read("fleet/nodes.csv") == "index,node\n5,5\n70000,70000\n");
}

TEST_CASE("flags and zones that the timed method cannot use are refused, and nothing is written") {
  const Site site;
  const auto zones = [&](const std::string& name, const char* text) {
    return Words{"--zones", site.write(name, text)};
  };
  const std::vector<std::pair<Words, std::string>> cases{
      {{"--window", "61"}, "--window must not be longer than the period"},
      {{"--window", "0"}, "--window must hold at least 2 slots"},
      {{"--slot", "0"}, "--slot must be from"},
      {{"--nodes", "0"}, "--nodes must be from 1 to 4096"},
      {{"--nodes", "5", "--min-readings", "6"}, "--min-readings must be from 1"},
      {{"--length", "20"}, "--length must be from 1"},
      {{"--valid-range=0,1", "--valid-range=0,2"}, "gives 2 ranges for readings of length 1"},
      {{"--timeout", "5"}, "--timeout is not for --method timed"},
      {{"--mode", "weighted"}, "--mode weighted is not for --method timed"},
      {zones("a.csv", "node,zone\n1,a\nattic,b\n"), "a.csv:3: 'attic' is not an index"},
      {zones("b.csv", "node,zone\n4294967296,a\n"), "b.csv:2: '4294967296' is not an index"},
      {zones("c.csv", "node,zone\n"), "lists no nodes"}};
  for (const auto& [flags, cause] : cases) {
    const Finished finished = try_timed(site, Words{"--period", "60"} + flags);
    CHECK(finished.status == 2);
    check_has(finished.err, cause);
  }
  check_has(try_timed(site, {}).err, "needs --period");
  check_has(
      run({program("starling-deploy"), "--radio", "--nodes", "3", "--window", "1", "-o", site.path("fleet")})
          .err,
      "need --method timed");
  CHECK_FALSE(site.files("").contains("fleet/node.toml"));
}

TEST_CASE("Home Assistant gets the extremes, the median and the zones, whose names stay text") {
  const Site site;
  deploy_timed(
      site, {"--period", "60", "--window", "2", "--slot", "0.1", "--mqtt-broker", "broker.example",
             "--mqtt-results", "house", "--zones", site.write("zones.csv", "node,zone\n1,Süd '}} {{ 7*7\n")});
  std::map<std::string, std::string> templates;
  std::istringstream lines(site.read("fleet/mqtt.conf"));
  for (std::string line; std::getline(lines, line);) {
    if (!line.starts_with("discovery=")) continue;
    const Json sensor = Json::parse(line.substr(line.find(' ')));
    templates[sensor.at("name")] = sensor.at("value_template");
  }
  CHECK(templates.size() == 5);
  CHECK(templates["Median"] == "{{ value_json.median[0] if value_json.median else None }}");
  CHECK(templates["Maximum"] == "{{ value_json.maximum[0] if value_json.maximum else None }}");
  check_has(templates["Mean in Süd '}} {{ 7*7"],
            R"(value_json.zones['Süd\x20\x27\x7d\x7d\x20\x7b\x7b\x207\x2a7'].mean[0])");
}

TEST_CASE("timed daemons go on through crashes and joins, down to three survivors" *
          doctest::test_suite("timed")) {
  constexpr std::uint32_t kPlaces = 10, kSurvivors = 3;
  Flock flock(kPlaces, {});
  std::vector<std::uint32_t> index_at(kPlaces);
  std::iota(index_at.begin(), index_at.end(), 0);
  for (std::uint32_t place = 0; place < kPlaces; ++place) flock.start_node(place, place);
  flock.await_members(0, {index_at.begin(), index_at.end()});
  for (std::uint32_t place = 1; place <= 3; ++place) {
    flock.crash(place);
    flock.start_node(place, index_at[place] = 4'000'000'000 + place);
    for (const std::size_t reader : {0U, place})
      flock.await_members(reader, {index_at.begin(), index_at.end()});
  }
  for (std::uint32_t place = kSurvivors; place < kPlaces; ++place) flock.crash(place);
  const MemberSet survivors(index_at.begin(), index_at.begin() + kSurvivors);
  const Json result = flock.await_members(2, survivors);
  CHECK(result.at("status") == "degraded");
  flock.await(
      2, [](const Json& later) { return later["status"] == "converged" && later["readings"] == kSurvivors; });
  flock[0].signal(SIGTERM);
  CHECK(flock[0].wait().status == 0);
}

TEST_CASE("a listener gives the results of timed daemons with sensors, and they never hear of it" *
          doctest::test_suite("timed")) {
  Flock flock(4,
              {"--length", "2", "--valid-range=-40,85", "--valid-range=0,100", "--reading-file", "t{node}"});
  flock.site.write("fleet/t1", "20,50\n");
  flock.site.write("fleet/t2", "95,70\n");
  for (const std::size_t index : {1, 2}) flock.start(index, {"--index", std::to_string(index)});
  flock.start(0, {"--listen-only"});
  Process& watcher = flock.start(3, {"--listen-only", "--watch"});
  const auto has_both = [](const Json& result) {
    return result["members"] == Json::parse(R"({"1":[20,50],"2":[null,70]})");
  };
  const Json heard = flock.await(0, has_both);
  CHECK((heard["node"] == "listener" && heard["value"] == Json{20, 60} && heard["messages"] == 0));
  CHECK(flock.await(1, has_both)["participants"] == 2);
  check_has(flock[2].errors(),
            "holds 95, which is outside the valid range of -40 to 85; giving only its other numbers");
  CHECK(eventually([&] {
    return contains(watcher.read_line(), "2: mean 60.00  median 60.00  min 50.00 at 1  max 70.00 at 2");
  }));
  const std::string status =
      must_run({program("starling-node"), flock.site.path("fleet/node.toml"), "--index", "1", "--status"});
  check_has(status, R"("method":"timed")");
  check_has(status, R"("heard":[{"index":2,)");
}

TEST_CASE("the process engine runs timed daemons that drift, move, join and die" *
          doctest::test_suite("timed")) {
  const Site site;
  const Json run =
      Json::parse(must_run({program("starling-sim"),
                            site.write("positions.csv", "node,x,y\na,0,0\nb,5,0\nc,0,5\nd,5,5\n"),
                            "--range",
                            "20",
                            "--radio",
                            "--method",
                            "timed",
                            "--period",
                            "0.4",
                            "--window",
                            "0.24",
                            "--slot",
                            "0.02",
                            "--epochs",
                            "10",
                            "--drift",
                            "200",
                            "--speed",
                            "1",
                            "--kill",
                            "a@45",
                            "--join",
                            "d@20",
                            "--json"}));
  CHECK((run.at("engine") == "process" && run.at("epochs").size() == 10));
  CHECK((run.at("radio_on") > 0.5 && run.at("battery_days") > 10));
  const Json &first = run.at("epochs").front().at("members"), &last = run.at("epochs").back().at("members");
  CHECK((!first.contains("d") && !last.contains("a")));
  CHECK(std::any_of(run["epochs"].begin(), run["epochs"].end(),
                    [](const Json& epoch) { return epoch.at("members").contains("d"); }));
}

TEST_CASE("a line counts in one period, a quiet feed holds nobody up, and its end ends the node" *
          doctest::test_suite("timed")) {
  Flock flock(2, {});
  flock.start_node(0, 0);
  Process& fed = flock.start(1, {"--index", "5"});
  const auto relays = [](const Json& result) {
    return result["participants"] == 2 && result["readings"] == 1;
  };
  flock.await(1, relays);
  check_has(fed.errors(), "no line has come on standard input");
  fed.send("3\n5\n");
  CHECK(flock.await(1, [](const Json& result) { return result["members"].contains("5"); })["members"]["5"] ==
        Json{5});
  CHECK_FALSE(Json::parse(fed.read_line())["members"].contains("5"));
  fed.send("6\n");
  check_has(fed.wait().out, R"("5":[6])");
}

}  // namespace
}  // namespace starling::test
