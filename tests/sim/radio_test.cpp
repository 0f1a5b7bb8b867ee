#include <doctest/doctest.h>
#include <fmt/core.h>

#include <nlohmann/json.hpp>

#include "tests/support/process.hpp"
#include "tests/support/support.hpp"

using namespace starling;
using Json = nlohmann::json;

namespace {

using Flags = std::vector<std::string>;

/// Five nodes, of which each is heard by the next two. No link has a reverse.
struct OneWayRing : test::Scratch {
  std::string links =
      write("links.txt", "a b 1\nb c 0.9\nc d 1\nd e 0.9\ne a 1\na c 1\nb d 1\nc e 0.9\nd a 1\ne b 1\n");
  std::string values = write("values.csv", "node,value\na,1\nb,2\nc,3\nd,4\ne,20\n");

  test::Finished run(const Flags& flags) const {
    Flags words{test::program("starling-sim"), links, "--radio", "--tolerance", "1e-6"};
    words.insert(words.end(), flags.begin(), flags.end());
    return test::run(words);
  }
  Json simulate(const char* engine, const char* method, Flags flags, int status = 0) const {
    flags.insert(flags.end(), {"--json", "--no-filter", "--engine", engine, "--method", method});
    if (std::count(flags.begin(), flags.end(), "--timeout") == 0)
      flags.insert(flags.end(), {"--timeout", "120"});
    const test::Finished finished = run(flags);
    REQUIRE_MESSAGE(finished.status == status, finished.err << finished.out);
    return Json::parse(finished.out);
  }
};

void expect_epoch(const Json& run, int epoch, int nodes, const std::vector<double>& mean, int readings) {
  int found = 0;
  for (const Json& result : run["results"]) {
    if (result["epoch"] != epoch) continue;
    ++found;
    CHECK(result["readings"] == readings);
    CHECK(result["bound"].get<double>() <= 1e-6);
    for (std::size_t k = 0; k < mean.size(); ++k)
      CHECK(std::abs(result["value"].at(k).get<double>() - mean[k]) <= result["bound"].get<double>());
  }
  CHECK(found == nodes);
}

}  // namespace

TEST_CASE("on a radio both engines and methods average vectors past a relay, and count slots and bytes") {
  const OneWayRing ring;
  const std::string vectors = ring.write("vectors.csv", "node,x,y\na,1,-1\nb,2,-2\nc,,\nd,4,-4\ne,9,-1\n");
  for (const char* engine : {"memory", "process"}) {
    for (const char* method : {"gather", "filter"}) {
      INFO(fmt::format("{}, {}", engine, method));
      const Json run = ring.simulate(engine, method, {"--values", vectors, "--loss", "0.1", "--epochs", "2"});
      CHECK(run["method"] == method);
      for (const int epoch : {0, 1}) expect_epoch(run, epoch, 5, {4, -2}, 4);
      const int slots = run["epochs"][0]["slots"].get<int>() + run["epochs"][1]["slots"].get<int>();
      REQUIRE(run["sent"].size() == 5);
      for (const Json& sent : run["sent"]) {
        CHECK(sent["datagrams"].get<int>() <= slots + (engine == std::string_view("process") ? 1 : 0));
        CHECK(sent["bytes"].get<int>() > sent["datagrams"].get<int>());
        CHECK(sent["bytes"].get<int>() <= 100 * sent["datagrams"].get<int>());
      }
    }
  }
}

TEST_CASE("a radio's weighted average follows the links that the nodes chose") {
  OneWayRing ring;
  // Without the poor link from c to b, the weights are 0.4, 0.4 and 0.2.
  ring.links = ring.write("three.txt", "a b 1\nb c 1\nc a 1\nb a 1\nc b 0.05\n");
  const std::string values = ring.write("three.csv", "node,value\na,0\nb,10\nc,100\n");
  for (const char* engine : {"memory", "process"}) {
    const Json run = ring.simulate(engine, "auto", {"--values", values, "--mode", "weighted"});
    CHECK(run["method"] == "filter");
    CHECK(run["results"][1]["sources"] == Json{"a"});
    CHECK(run["epochs"][0]["truth"][0].get<double>() == doctest::Approx(24));
    expect_epoch(run, 0, 3, {24}, 3);
  }
}

TEST_CASE("a radio goes on without a dead node, and takes it back when it restarts") {
  const OneWayRing ring;
  for (const char* method : {"gather", "filter"}) {
    CAPTURE(method);
    const Json healthy = ring.simulate("memory", method, {"--values", ring.values});
    const std::string death = fmt::format("e@{}", healthy["epochs"][0]["slots"].get<int>());
    Flags flags{"--values", ring.values, "--kill", death, "--epochs", "3", "--timeout", "20"};
    const Json without = ring.simulate("memory", method, flags);
    CHECK(without["crashed"] == Json{"e"});
    expect_epoch(without, 0, 5, {6}, 5);
    expect_epoch(without, 2, 4, {2.5}, 4);
    CHECK(without["epochs"][2]["missing"] == Json{"e"});

    flags.insert(flags.end(), {"--restart", "3"});
    expect_epoch(ring.simulate("memory", method, flags), 2, 5, {6}, 5);
  }
}

TEST_CASE("a radio's run is the same for one seed, and slower under each fault") {
  const OneWayRing ring;
  const auto run_with = [&](Flags flags) {
    flags.insert(flags.end(), {"--series", ring.write("series.csv", "a,b,c,d,e\n1,2,3,4,5\n2,4,6,8,\n")});
    const Json run = ring.simulate("memory", "filter", flags);
    expect_epoch(run, 0, 5, {3}, 5);
    expect_epoch(run, 1, 5, {5}, 4);
    return run["messages"].get<int>();
  };
  const int usual = run_with({});
  CHECK(run_with({}) == usual);
  CHECK(run_with({"--loss", "0.3", "--burst", "5"}) > usual);
  CHECK(run_with({"--delay", "0.5", "--duplicate", "0.2"}) > usual);
  CHECK(run_with({"--partition", "a,b@0-20", "--partition", "a,c@0-20"}) > usual);
}

TEST_CASE("a k7 trace holds a radio up for as long as a node is out of reach") {
  OneWayRing ring;
  ring.links = ring.write("site.k7", R"({"channels": [11]}
datetime,src,dst,channel,pdr
2024-05-01T10:00:00.0,a,b,11,1
2024-05-01T10:00:00.0,b,a,11,0
2024-05-01T10:10:00.0,b,a,11,1
2024-05-01T11:00:00.0,b,a,11,1
)");
  const auto slots = [&](const Flags& flags) {
    return ring.simulate("memory", "gather", flags)["epochs"][0]["slots"].get<int>();
  };
  CHECK(slots({}) < 60);
  const int held_up = slots({"--trace", "10"});
  CHECK((held_up > 60 && held_up < 120));
}

TEST_CASE("auto gathers on a small network and says why, and a report maps the chosen links") {
  const OneWayRing ring;
  const test::Finished automatic = ring.run({"--engine", "memory"});
  CHECK(automatic.status == 0);
  CHECK_MESSAGE(test::contains(automatic.out, "method    gather: "), automatic.out);

  CHECK(ring.run({"--engine", "memory", "--method", "filter", "--report", ring.path("page.html")}).status ==
        0);
  CHECK(test::contains(ring.read("page.html"), "The links that the nodes chose"));
  CHECK(test::contains(ring.read("page.html"), "Error against round"));
}

TEST_CASE("a radio that delivers nothing fails, and flags that do not suit it are refused") {
  const OneWayRing ring;
  CHECK(ring.simulate("memory", "gather", {"--loss", "1"}, 1)["status"] == "failed");
  const Json cut_short = ring.simulate("memory", "filter", {"--max-slots", "3"}, 1);
  CHECK(test::contains(cut_short["reason"].get<std::string>(), "--max-slots 3"));

  const std::vector<std::pair<Flags, std::string>> refusals{
      {{"--method", "flood"}, "auto, gather, filter or timed"},
      {{"--method", "gather", "--mode", "weighted"}, "needs --method filter"},
      {{"--datagram", "20"}, "datagram must be from"},
      {{"--datagram", "4294967396"}, "datagram must be from"},
      {{"--loss", "1.5"}, "from 0 to 1"},
      {{"--burst", "0.5"}, "at least 1"},
      {{"--quorum", "3"}, "--quorum does not go with --radio"},
      {{"--max-sources", "0"}, "--max-sources must be from 1 to 250"},
      {{"--engine", "memory", "--slot", "0"}, "--slot 0"},
      {{"--max-rounds", "300000000"}, "max_rounds must be from"},
      {{"--trace", "1"}, "k7"}};
  for (const auto& refusal : refusals) {
    const test::Finished run = ring.run(refusal.first);
    CHECK(run.status == 2);
    CHECK_MESSAGE(test::contains(run.err, refusal.second), run.err);
  }
}
