#include <doctest/doctest.h>
#include <sched.h>

#include <array>
#include <nlohmann/json.hpp>

#include "network/models/random.hpp"
#include "sim/results/digits.hpp"
#include "tests/support/process.hpp"
#include "tests/support/support.hpp"

using namespace starling;
using test::contains;

namespace {

test::Finished on_a_radio(const std::string& network, std::vector<std::string> flags,
                          const char* program = "starling-sim") {
  flags.insert(flags.begin(), {test::program(program), network, "--radio"});
  return test::run(flags);
}

std::string crowd_in(const test::Scratch& scratch, int nodes) {
  return scratch.write("crowd.toml", fmt::format("[blocks]\nsizes = [{}]\ninside = 1\nacross = 0\n", nodes));
}

}  // namespace

TEST_CASE("a number is printed with the digits that its bound earns, and is still within the printed bound") {
  CHECK(earned(17.583846153846154, 0.0039) == "17.5838");
  CHECK(earned_bound(std::array{17.583846153846154}, 0.0039) == "0.004");
  CHECK(earned(20.999999999999996, 7.7e-11) == "21");
  CHECK(earned(-1e-7, 0.01) == "0");
  CHECK(earned(1234567.0, 2500) == "1234600");
  CHECK(earned(0.1, 0) == "0.1");
  CHECK(earned_bound(std::array{0.0}, 0) == "0");
  Random random(1);
  int broken = 0;
  for (int trial = 0; trial < 10'000; ++trial) {
    const double number = (random.uniform() - 0.5) * std::pow(10, 40 * random.uniform() - 20);
    const double bound = std::abs(number) * std::pow(10, 2 - 18 * random.uniform());
    const double moved = std::abs(std::stod(earned(number, bound)) - number);
    broken += moved + bound <= std::stod(earned_bound(std::array{number}, bound)) * (1 + 1e-9) ? 0 : 1;
  }
  CHECK(broken == 0);
}

TEST_CASE("a long run on a radio fits a screen, and its page has every epoch") {
  const test::Scratch scratch;
  const std::string links = scratch.write("links.txt", "a b\nb c\nc a\n");
  const std::string values = scratch.write("values.csv", "node,value\na,1\nb,2\nc,2\n");
  const test::Finished run = on_a_radio(links, {"--engine=memory", "--values", values, "--epochs=120",
                                                "--tolerance=0.01", "--report", scratch.path("page.html")});
  INFO(run.out, run.err);
  CHECK(std::ranges::count(run.out, '\n') < 30);
  CHECK(contains(run.out, "  1.6667\n"));
  CHECK(contains(run.out, "120 converged"));
  for (const char* part :
       {">60</td>", ">1.6667</td>", ">Results<", ">Slots to each result<", "<title>c: 2</title>"})
    CHECK_MESSAGE(contains(scratch.read("page.html"), part), part);
}

TEST_CASE("the process engine says when the machine cannot keep up with the slot") {
  const test::Scratch scratch;
  const test::Finished run =
      test::run({"taskset", "-c", std::to_string(::sched_getcpu()), test::program("starling-sim"),
                 crowd_in(scratch, 40), "--radio", "--method=gather", "--slot=0.001", "--epochs=3"});
  CHECK_MESSAGE(contains(run.err, "cannot keep up with slots of 0.001 s"), run.err);
}

TEST_CASE(
    "--max-sources limits a simulated node's links, and the simulator chooses as starling-deploy does") {
  const test::Scratch scratch;
  const std::string crowd = crowd_in(scratch, 12);
  const auto filtered = nlohmann::json::parse(
      on_a_radio(crowd, {"--engine=memory", "--method=filter", "--no-filter", "--max-sources=5", "--json"})
          .out);
  REQUIRE(filtered["results"].size() == 12);
  for (const auto& result : filtered["results"]) CHECK(result["sources"].size() <= 5 + 4);

  const auto simulated =
      nlohmann::json::parse(on_a_radio(crowd, {"--engine=memory", "--loss=0.3", "--json"}).out);
  const auto deployed = nlohmann::json::parse(
      on_a_radio(crowd, {"--loss=0.3", "-o", scratch.path("fleet"), "--json"}, "starling-deploy").out);
  CHECK(simulated["method_reason"] == deployed["reason"]);
}
