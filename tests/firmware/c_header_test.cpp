#include "deploy/c_header.hpp"

#include <doctest/doctest.h>
#include <fmt/core.h>

#include <sstream>

#include "firmware/microbit/capacity.h"
#include "node/config/radio_settings.hpp"
#include "node/radio_c/c_settings.hpp"
#include "node/timed_c/c_settings.hpp"
#include "tests/support/process.hpp"
#include "tests/support/support.hpp"

using namespace starling;

namespace {

NodeConfig filter_bundle() {
  NodeConfig config;
  config.radio = RadioConfig{.method = RadioConfig::Method::filter, .slot = RadioConfig::Seconds{0.25}};
  config.core.terms.nodes = 64;
  config.core.terms.tolerance = 1e-7 / 3;
  config.core.terms.relative_tolerance = 1e-5 / 7;
  config.core.terms.filter.alpha = 0.9;
  config.core.terms.filter.coefficients = {-1.0 / 3, 0.1, 4.0 / 3 - 0.1};
  config.core.length = 3;
  config.core.timeout = std::chrono::seconds(50);
  config.core.startup_wait = std::chrono::seconds(100);
  return config;
}

constexpr std::string_view kPrinter = R"(
#include <stdio.h>
#include "bundle.h"
int main(void) {
  const starling_radio_settings* s = &starling_bundle;
  printf("%d %u %u %u %a %a %a %d ", s->method, s->nodes, s->length, s->datagram, s->tolerance,
         s->relative_tolerance, s->predicted_rate, s->weighted);
  printf("%u %u %u %u %u ", s->max_rounds, s->max_hops, s->max_sources, s->timeout, s->startup_wait);
  printf("%u %u %d", STARLING_BUNDLE_SLOT_MICROSECONDS, STARLING_BUNDLE_FINGERPRINT, STARLING_BUNDLE_MEMORY);
  for (const starling_radio_step* step = s->steps; step < s->steps + s->step_count; ++step)
    printf(" %a %a %a %d", step->keep, step->mix, step->feed, step->commit);
}
)";

}  // namespace

TEST_CASE("a C compiler reads from the header exactly the settings that a daemon has") {
  const NodeConfig config = filter_bundle();
  const CHeader header = c_header(config);
  const test::Scratch scratch;
  scratch.write("bundle.h", header.text);
  const test::Finished compiled =
      test::run({C_COMPILER, "-std=c99", "-Wall", "-Wextra", "-Wpedantic", "-Werror", "-I",
                 test::source_file("node/radio_c/include"), scratch.write("print.c", kPrinter), "-o",
                 scratch.path("print")});
  REQUIRE_MESSAGE(compiled.status == 0, compiled.err);
  std::istringstream words(test::run({scratch.path("print")}).out);
  std::vector<double> printed;
  for (std::string word; words >> word;) printed.push_back(std::stod(word));

  const RadioSettings daemons(config);
  const starling_radio_settings converted = radio::to_c(daemons);
  std::vector<double> expected;
  const auto expect = [&](auto... numbers) { (expected.push_back(static_cast<double>(numbers)), ...); };
  expect(STARLING_RADIO_FILTER, 64, 3, 100, 1e-7 / 3, 1e-5 / 7, daemons.plan.predicted_rate, 0);
  expect(daemons.plan.max_rounds, daemons.max_hops, daemons.max_sources, 200, 400);
  expect(250'000, daemons.fingerprint(), starling_radio_memory_needed(&converted));
  REQUIRE(daemons.plan.steps.size() == 2);
  for (const averaging::Step& step : daemons.plan.steps) expect(step.keep, step.mix, step.feed, step.commit);
  CHECK(printed == expected);
  CHECK(starling_radio_fingerprint(&converted) == daemons.fingerprint());
  CHECK(test::contains(header.ram_needed(), std::to_string(starling_radio_memory_needed(&converted))));
}

TEST_CASE("a timed header gives a node the memory that it needs") {
  NodeConfig config;
  config.radio.emplace().method = radio::Method::timed;
  config.timed = TimedConfig{.period = std::chrono::seconds(60), .window = std::chrono::seconds(1)};
  config.core.terms.nodes = 64;
  config.core.length = 2;
  const CHeader header = timed_c_header(config);
  const test::Scratch scratch;
  scratch.write("bundle.h", header.text);
  const starling_timed_settings settings = timed::to_c(timed_settings(config));
  const std::size_t needed = starling_timed_memory_needed(&settings);
  REQUIRE(needed > 0);
  const std::string check = fmt::format(
      "#include \"bundle.h\"\n_Static_assert(STARLING_BUNDLE_MEMORY >= {} && STARLING_BUNDLE_MEMORY == {}, "
      "\"\");",
      needed, header.node_bytes);
  const test::Finished compiled =
      test::run({C_COMPILER, "-fsyntax-only", "-I", test::source_file("node/timed_c/include"),
                 scratch.write("check.c", check)});
  CHECK_MESSAGE(compiled.status == 0, compiled.err);
}

TEST_CASE("a bundle is taken up to each of the firmware's limits, and refused beyond it") {
  const auto check_limit = [](std::uint32_t most, std::string_view what, const auto& set) {
    NodeConfig config = filter_bundle();
    set(config, most);
    CHECK_NOTHROW(c_header(config));
    set(config, most + 1);
    CHECK(test::contains(test::input_error([&] { c_header(config); }),
                         fmt::format("at most {} {}", most, what)));
  };
  check_limit(FIRMWARE_MAX_NODES, "nodes", [](NodeConfig& c, auto n) { c.core.terms.nodes = n; });
  check_limit(FIRMWARE_MAX_LENGTH, "numbers", [](NodeConfig& c, auto n) { c.core.length = n; });
  check_limit(FIRMWARE_MAX_SOURCES, "sources", [](NodeConfig& c, auto n) { c.radio->max_sources = n; });
  check_limit(FIRMWARE_MAX_HOPS, "hops", [](NodeConfig& c, auto n) { c.radio->max_hops = n; });
  check_limit(FIRMWARE_MAX_DATAGRAM, "bytes", [](NodeConfig& c, auto n) { c.radio->datagram = n; });
}

TEST_CASE("a fleet with a vacant index is refused, since a board would take another node's place") {
  NodeConfig config = filter_bundle();
  config.numbering.vacant = {5};
  CHECK(test::contains(test::input_error([&] { c_header(config); }), "--renumber"));
}
