#include <doctest/doctest.h>
#include <fmt/core.h>

#include <cmath>
#include <csignal>
#include <fstream>
#include <nlohmann/json.hpp>

#include "tests/support/process.hpp"
#include "tests/support/support.hpp"

using namespace starling;
using Json = nlohmann::json;
using Arguments = std::vector<std::string>;

namespace {

Arguments command(Arguments arguments) {
  arguments.insert(arguments.begin(), test::program("starling-sim"));
  return arguments;
}

/// Unless a test is about the timeout, it is set so long that a busy machine cannot reach it.
Json simulate(Arguments arguments, int status = 0, const std::string& timeout = "120") {
  arguments.insert(arguments.end(), {"--json", "--timeout", timeout});
  const test::Finished run = test::run(command(arguments));
  REQUIRE_MESSAGE(run.status == status, run.err << run.out.substr(0, 1000));
  return Json::parse(run.out);
}

void expect_all(const Json& run, std::size_t count, const std::string& status, double mean,
                double slack = 0) {
  CHECK(run["status"].get<std::string>() == status);
  REQUIRE(run["results"].size() == count);
  for (const Json& result : run["results"]) {
    CHECK(result["status"].get<std::string>() == status);
    CHECK(std::abs(result["value"][0].get<double>() - mean) <= result["bound"].get<double>() + slack);
    CHECK(result["bound"].get<double>() <= 1e-9);
  }
}

struct Files : test::Scratch {
  std::string square = write("square.txt", "a b\nb c\nc d\nd a\nb a\nc b\nd c\na d\na c\n");
  std::string values = write("values.csv", "node,value\na,1\nb,2\nc,3\nd,10\n");
};

std::vector<pid_t> children_of(pid_t parent) {
  std::ifstream list(fmt::format("/proc/{0}/task/{0}/children", parent));
  return {std::istream_iterator<pid_t>(list), {}};
}

bool runs(pid_t process) {
  std::string stat;
  std::getline(std::ifstream(fmt::format("/proc/{}/stat", process)), stat);
  return !stat.empty() && !test::contains(stat, ") Z ");
}

std::size_t sockets_of(pid_t simulator) {
  std::ifstream table("/proc/net/unix");
  std::size_t count = 0;
  for (std::string line; std::getline(table, line);)
    count += test::contains(line, fmt::format("@starling-{}-", simulator));
  return count;
}

}  // namespace

TEST_CASE("with --tune nothing is designed, and either engine's later epochs are far quicker") {
  const Files files;
  std::string links = "2 0\n";
  for (int node = 1; node < 10; ++node) links += fmt::format("{0} {1}\n{1} {0}\n", node - 1, node);
  const std::string line = files.write("line.txt", links);
  for (const char* engine : {"memory", "process"}) {
    const Json run = simulate({line, "--tune", "--epochs", "12", "--engine", engine});
    const Json &first = run["epochs"][0], &last = run["epochs"][11];
    CHECK(run["status"] == "converged");
    CHECK(first["degree"] == 1);
    CHECK(last["degree"] > 4);
    CHECK(4 * last["rounds"].get<int>() < first["rounds"].get<int>());
    CHECK(run["tuning_rounds"] > 50);
    CHECK(run["tuning_bytes_per_node"] > 1000);
  }
  const test::Finished refused = test::run(command({line, "--tune", "--radio"}));
  CHECK(refused.status == 2);
  CHECK(test::contains(refused.err, "datagrams are too small"));
}

TEST_CASE("networks of one and two nodes, and a directed ring with no filter") {
  const test::Scratch files;
  const std::string one = files.write("one.toml", "[blocks]\nsizes = [1]\ninside = 1\nacross = 1\n");
  expect_all(simulate({one, "--values", files.write("one.csv", "node,value\n0,4.5\n")}), 1, "converged", 4.5);
  const std::string two = files.write("two.txt", "x y\ny x\n");
  expect_all(simulate({two, "--values", files.write("two.csv", "node,value\nx,1\ny,4\n")}), 2, "converged",
             2.5);

  std::string links;
  std::string values = "node,value\n";
  for (int node = 0; node < 12; ++node) {
    links += fmt::format("{} {}\n", node, (node + 1) % 12);
    values += fmt::format("{0},{0}\n", node);
  }
  expect_all(
      simulate({files.write("ring.txt", links), "--no-filter", "--values", files.write("ring.csv", values)}),
      12, "converged", 5.5);
}

TEST_CASE("the same seed gives the same run, and another seed another") {
  const Arguments paper{test::source_file("examples/paper.toml"), "--no-filter", "--engine", "memory",
                        "--seed"};
  const auto with_seed = [&](const char* seed) {
    Arguments arguments = paper;
    arguments.emplace_back(seed);
    return simulate(arguments)["results"].dump();
  };
  CHECK(with_seed("5") == with_seed("5"));
  CHECK(with_seed("5") != with_seed("6"));
}

TEST_CASE("both engines take --kill, and a failed run exits with 1") {
  const Files files;
  for (const char* engine : {"process", "memory"}) {
    const Json run = simulate(
        {files.square, "--values", files.values, "--no-filter", "--kill", "d@3", "--engine", engine}, 0, "5");
    expect_all(run, 3, "degraded", 2);
    CHECK(run["crashed"].dump() == R"(["d"])");
  }
  const Json failed =
      simulate({files.square, "--values", files.values, "--no-filter", "--tolerance", "1e-17"}, 1);
  CHECK(test::contains(failed["reason"].get<std::string>(), "double precision"));
  CHECK(failed["results"][0]["value"].is_null());
}

TEST_CASE("two simulations run at once, and odd names stay text in JSON and in the report") {
  const test::Scratch files;
  const std::string graph =
      files.write("<b>.csv", "source,target\n\"<i>\"\"\\\",../é;x\n../é;x,\"<i>\"\"\\\"\n");
  test::Process first(
      command({graph, "--no-filter", "--json", "--timeout", "120", "--report", files.path("report.html")}));
  const Json second = simulate({graph, "--no-filter"});
  CHECK(Json::parse(first.wait().out)["results"].dump() == second["results"].dump());
  CHECK(test::contains(second["results"].dump(), R"("<i>\"\\")"));
  CHECK(test::contains(files.read("report.html"), "No filter: stops after"));
  CHECK_FALSE(test::contains(files.read("report.html"), "<b>"));
}

TEST_CASE("no process or socket outlives the simulator") {
  const Files files;
  for (const int signal : {SIGINT, SIGTERM, SIGKILL, 0}) {
    CAPTURE(signal);
    test::Process simulator(command({files.square, "--no-filter", "--rounds", "1000000000"}));
    REQUIRE(test::eventually([&] { return sockets_of(simulator.id()) >= 4 + 5; }));  // listeners and links
    const std::vector<pid_t> nodes = children_of(simulator.id());
    REQUIRE(nodes.size() == 4);
    if (signal == 0) {
      ::kill(nodes[0], SIGKILL);
    } else {
      simulator.signal(signal);
    }
    CHECK(simulator.wait().status == (signal == 0 ? 1 : 128 + signal));
    const auto gone = [&] {
      return std::none_of(nodes.begin(), nodes.end(), runs) && sockets_of(simulator.id()) == 0;
    };
    CHECK((signal == SIGKILL ? test::eventually(gone) : gone()));
  }
}

TEST_CASE("a descriptor limit that is too low is named before anything starts") {
  const test::Finished run =
      test::run({"sh", "-c", R"(ulimit -n 100 && exec "$@")", "sh", test::program("starling-sim"),
                 test::source_file("examples/paper.toml"), "--no-filter"});
  CHECK(run.status == 2);
  CHECK(test::contains(run.err, "ulimit -n"));
}

TEST_CASE("bad input exits with 2 and one message that names the place and the cause") {
  const Files files;
  const auto refused = [&](const Arguments& arguments, std::string_view message) {
    const test::Finished run = test::run(command(arguments));
    CHECK(run.status == 2);
    CHECK(run.out.empty());
    CHECK_MESSAGE(test::contains(run.err, message), run.err);
    CHECK(std::count(run.err.begin(), run.err.end(), '\n') == 1);
  };
  refused({files.write("p.toml", "[blocks]\nsizes = [5, 5]\ninside = 1.5\nacross = 0.1\n")}, "p.toml:3: ");
  refused({files.write("e.toml", "[blocks]\nsizes = [5, 0]\ninside = 0.5\nacross = 0.1\n")}, "e.toml:2: ");
  refused({files.write("line.txt", "a b\nb a\nb c\n")}, "not strongly connected");
  refused({files.square, "--values", files.write("nan.csv", "node,value\na,1\nb,nan\nc,3\nd,4\n")},
          "nan.csv:3: ");
  refused({files.square, "--values", files.write("long.csv", "node,x,y\na,1,1\nb,2,2\nc,3\nd,4,4\n")},
          "long.csv:4: ");
  refused({files.square, "--filter", files.write("sum.json", R"({"coefficients": [1, 1]})")},
          "sum.json:1: coefficients must sum");
  refused(
      {files.square, "--filter", files.write("mode.json", R"({"mode": "weighted", "coefficients": [0, 1]})")},
      "weighted mode");
  refused({files.square, "--filter", files.write("new.json", R"({"format_version": 9})")}, "newer");
  refused({files.square, "--kill", "z@1"}, "no node 'z'");
  refused({files.square, "--kill", "a@-1"}, "NODE@ROUND");
  refused({files.square, "--loss", "0.1"}, "--engine memory");
  refused({files.square, "--tolerance", "0"}, "above 0");
  refused({files.square, "--engine", "memory", "--partition", "a,z@1-2"}, "FROM,TO@START-END");
}

TEST_CASE("readings given with the wrong flag are told the right one") {
  const Files files;
  const auto complaint = [&](const std::string& flag, const std::string& path) {
    const test::Finished run = test::run(command({files.square, flag, path}));
    CHECK(run.status == 2);
    return run.err;
  };
  CHECK(complaint("--values", files.write("series.csv", "a,b,c,d\n1,2,3,4\n")).ends_with("with --series\n"));
  CHECK(complaint("--series", files.values).ends_with("with --values\n"));
  CHECK_FALSE(
      test::contains(complaint("--values", files.write("short.csv", "node,value\na,1\n")), "--series"));
}

TEST_CASE("--value-columns picks a log's readings, and a result counts those that went into it") {
  const Files files;
  const std::string log = files.write("log.txt", "9 a 0 1\n9 b 0 2\n9 c 0 3\n9 d 0 10\n");
  expect_all(simulate({files.square, "--no-filter", "--engine", "memory", "--values", log, "--value-columns",
                       "2,4"}),
             4, "converged", 4);
  const std::string relayed = files.write("relayed.csv", "node,value\na,101325\nb,101327\nc,\nd,101329\n");
  for (const char* engine : {"process", "memory"}) {
    const Json run = simulate({files.square, "--no-filter", "--engine", engine, "--values", relayed,
                               "--relative-tolerance", "1e-8"});
    for (const Json& result : run["results"]) CHECK(result["readings"] == 3);
    CHECK(run["epochs"][0]["bound"].get<double>() > 1e-9);
    CHECK(std::abs(run["epochs"][0]["value"][0].get<double>() - 101327) <= 101329e-8);
  }
}

TEST_CASE("positions go to a simulation, and its report has their map") {
  const test::Scratch files;
  const std::string positions = files.write("site.csv", "id,x,y\ngate,0,0\nshed,5,0\nbarn,10,0\nwell,5,5\n");
  const Json run =
      simulate({positions, "--range", "6", "--engine", "memory", "--report", files.path("page.html")});
  CHECK(run["links"] == 6);
  CHECK(run["status"] == "converged");
  CHECK(test::contains(files.read("page.html"), "barn"));
}

TEST_CASE("a filter that was designed for another network gets a note") {
  const Files files;
  const auto doubted = [&](const std::string& designed_for) {
    const std::string filter = files.path("filter.json");
    REQUIRE(test::run({test::program("starling-design"), "filter", designed_for, "-o", filter}).status == 0);
    const test::Finished run = test::run(command({files.square, "--engine", "memory", "--filter", filter}));
    CHECK(run.status == 0);
    return test::contains(run.err, "designed for another network?");
  };
  CHECK_FALSE(doubted(files.square));
  CHECK(doubted(files.write("ring.txt", "a b\nb c\nc d\nd a\n")));
}

TEST_SUITE("paper") {
  TEST_CASE("600 processes agree on the mean") {
    const Json run = simulate({test::source_file("examples/paper.toml")});
    expect_all(run, 600, "converged", run["epochs"][0]["truth"][0].get<double>());
  }
}

TEST_SUITE("intel") {
  TEST_CASE("the Intel lab network finds its mean temperature, with a good filter and with a wild one") {
    const auto links = test::public_data("intel-links.txt");
    const auto readings = test::public_data("intel-readings.csv");
    if (!links || !readings) return;
    const test::Scratch files;
    Arguments arguments{*links, "--min-probability", "0.3", "--largest-component", "--values", *readings};
    expect_all(simulate(arguments), 53, "converged", 914.36 / 52, 4e-15);
    arguments.insert(arguments.end(),
                     {"--filter", files.write("wild.json", R"({"coefficients": [-20, 21]})")});
    const Json rescued = simulate(arguments);
    expect_all(rescued, 53, "converged", 914.36 / 52, 4e-15);
    CHECK(rescued["epochs"][0]["filter_abandoned"].get<bool>());
  }

  TEST_CASE("120 rows streamed through the 53 daemons give 120 right means") {
    const auto links = test::public_data("intel-links.txt");
    const auto series = test::public_data("intel-series.csv");
    if (!links || !series) return;
    std::ifstream rows(*series);
    std::vector<double> means;
    std::string row;
    for (std::getline(rows, row); std::getline(rows, row);) {
      const auto cells = Json::parse("[" + row + "]").get<std::vector<double>>();
      means.push_back(static_cast<double>(std::accumulate(cells.begin(), cells.end(), 0.0L) / cells.size()));
    }
    REQUIRE(means.size() == 120);
    const Json run =
        simulate({*links, "--min-probability", "0.3", "--largest-component", "--series", *series});
    CHECK(run["status"].get<std::string>() == "converged");
    REQUIRE(run["results"].size() == 53 * 120);
    for (const Json& result : run["results"]) {
      CHECK(std::abs(result["value"][0].get<double>() - means.at(result["epoch"])) <=
            result["bound"].get<double>());
    }
  }
}
