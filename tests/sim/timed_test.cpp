#include <doctest/doctest.h>

#include <nlohmann/json.hpp>

#include "tests/support/process.hpp"
#include "tests/support/support.hpp"

using namespace starling;

namespace {

using Words = std::vector<std::string>;

test::Finished run_timed_sim(const std::string& network, const Words& flags) {
  Words words{test::program("starling-sim"), network, "--radio", "--method", "timed", "--engine", "memory"};
  words.insert(words.end(), flags.begin(), flags.end());
  return test::run(words);
}

nlohmann::json timed_json(const std::string& network, Words flags) {
  flags.insert(flags.end(), {"--json", "--period", "60"});
  const test::Finished finished = run_timed_sim(network, flags);
  REQUIRE_MESSAGE(finished.status == 0, finished.err << finished.out);
  auto json = nlohmann::json::parse(finished.out);
  CHECK(json["outside_bound"] == 0);
  return json;
}

struct FourInALine : test::Scratch {
  std::string links = write("links.txt", "a b\nb a\nb c\nc b\nc d\nd c\n");
  std::string values = write("values.csv", "node,value\na,1\nb,2\nc,3\nd,20\n");
};

}  // namespace

TEST_CASE("timed: the simulator chooses a window, and gives the statistics and the battery's life") {
  const FourInALine line;
  const auto run = timed_json(line.links, {"--values", line.values, "--epochs", "3", "--drift", "40"});
  CHECK(run["method"] == "timed");
  CHECK(run["results"].size() == 12);
  for (const auto& result : {run["epochs"][2], run["results"][7]}) {
    CHECK(result["status"] == "converged");
    CHECK(result["value"][0] == 6.5);
    CHECK(result["median"][0] == 2.5);
    CHECK(result["maximum_at"][0] == "d");
    CHECK(result["members"]["c"][0] == 3);
  }
  CHECK(run["epochs"][0]["complete"] == 1);
  const double on = run["radio_on"], window = run["window"];
  CHECK((on > window / 60 && on < (window + 0.1) / 60));
  CHECK(run["battery_days"].get<double>() == doctest::Approx(2500 / (6 * on + 0.005 * (1 - on)) / 24));
}

TEST_CASE("timed: a death and a join fall into the epochs of their slots") {
  const FourInALine line;
  const auto run = timed_json(line.links, {"--values", line.values, "--epochs", "20", "--slot", "0.1",
                                           "--window", "2", "--kill", "a@900", "--join", "d@2700"});
  const auto& epochs = run["epochs"];
  CHECK(epochs[1]["value"][0] == 2);
  CHECK((epochs[2]["status"] == "degraded" && epochs[2]["missing"][0] == "a" && epochs[2]["complete"] == 1));
  CHECK(epochs[5]["complete"] == 0);  // d has joined the clock, and offers from the next period on
  CHECK((epochs[6]["readings"] == 3 && epochs[6]["complete"] == 1));
  CHECK(epochs[19]["status"] == "converged");
  CHECK(run["radio_on"] < 0.04);
}

TEST_CASE("timed: epochs keep their readings while the fleet's clock gains whole periods") {
  const FourInALine line;
  const auto run =
      timed_json(line.links, {"--epochs", "700", "--slot", "1", "--window", "30", "--drift", "10000"});
  CHECK(run["results"].size() == 2800);
  CHECK(run["complete"] == 1);
}

TEST_CASE("timed: a number that one reading lacks is left out by itself") {
  const auto run = timed_json(test::source_file("tests/network/cases/links.csv"),
                              {"--values", test::source_file("tests/network/cases/one-missing.csv")});
  CHECK(run["epochs"][0]["value"] == nlohmann::json{20, 50});
  CHECK(run["epochs"][0]["members"]["birch"][1].is_null());
}

TEST_CASE("timed: nodes that move lose and find each other") {
  const test::Scratch folder;
  const std::string places = folder.write("places.csv", "id,x,y\na,0,0\nb,9,0\nc,18,0\nd,18,9\ne,18,18\n");
  const Words flags{"--range", "10", "--epochs", "40", "--slot", "0.04", "--window", "1"};
  CHECK(timed_json(places, flags)["complete"] == 1);
  Words moving = flags;
  moving.insert(moving.end(), {"--speed", "0.02"});
  const double complete = timed_json(places, moving)["complete"];
  CHECK((complete > 0.05 && complete < 0.95));
}

TEST_CASE("timed: bad flags are refused by name") {
  const FourInALine line;
  const std::pair<Words, const char*> cases[] = {
      {{}, "needs --period"},
      {{"--period", "1", "--window", "2"}, "--window must be"},
      {{"--period", "1", "--slot", "0"}, "--slot"},
      {{"--period", "1", "--drift", "-1"}, "--drift must be"},
      {{"--period", "1", "--speed", "1"}, "--speed needs a field"},
      {{"--period", "1", "--join", "z@1"}, "--join: there is no node 'z'"},
      {{"--period", "1", "--join", "a@9", "--kill", "a@3"}, "before --join"},
      {{"--period", "1", "--timeout", "3"}, "--timeout does not go with --method timed"},
      {{"--period", "1", "--values", line.values, "--tolerance", "1e-12"}, "give a coarser one"}};
  for (const auto& [flags, message] : cases) {
    const test::Finished finished = run_timed_sim(line.links, flags);
    const std::string said = finished.err;
    CHECK_MESSAGE((finished.status == 2 && test::contains(said, message)), said);
  }
}
