#include "sim/simulation.hpp"

#include <doctest/doctest.h>
#include <sys/wait.h>

#include "tests/sim/fixtures.hpp"
#include "tests/support/support.hpp"

using namespace starling;

TEST_CASE("what the checkpoint throws ends a simulation in every engine, and leaves no process") {
  SimOptions options{
      .filter = Filter(), .node_program = test::program("starling-node"), .rounds = 1ULL << 50};
  SUBCASE("processes") {}
  SUBCASE("memory") {
    options.engine = "memory";
  }
  SUBCASE("memory with faults") {
    options.engine = "memory";
    options.loss = 0.01;
  }
  struct Cancelled {};
  int calls = 0;
  const auto cancel = [&] {
    if (++calls == 8) throw Cancelled();
  };
  CHECK_THROWS_AS(simulate(test::ring(4), options, {.checkpoint = cancel}), Cancelled);
  CHECK(::waitpid(-1, nullptr, WNOHANG) == -1);
}

TEST_CASE("the memory engine shows its progress through the design and the run") {
  SimOptions options{.engine = "memory"};
  std::string step = "averaging, round 2";
  SUBCASE("without faults") {}
  SUBCASE("with faults") {
    options.loss = 0.01;
    step = " messages";
  }
  SUBCASE("on a radio") {
    options.radio = true;
    step = "averaging, slot 2";
  }
  std::string stages;
  SimHooks hooks;
  hooks.progress = [&](std::string_view stage, std::size_t done, std::size_t total) {
    REQUIRE(done <= total);
    stages.append(stage) += '\n';
  };
  simulate(test::ring(6), options, hooks);
  CHECK(test::contains(stages, options.radio ? "choosing a method\n" : "designing a filter\n"));
  CHECK(test::contains(stages, step));
  CHECK(stages.ends_with("checking the results\n"));
}
