// The flags about readings, and the deadlines.

#include "tests/deploy/checks.hpp"

namespace starling::test {
namespace {

using namespace std::chrono_literals;

TEST_CASE("the sensor flags reach every node, and the summary names each") {
  const Site site;
  site.deploy();
  const std::string summary =
      site.deploy({"--reading-field", "rooms.attic", "--reading-pattern", R"(t="(-?\d+))",
                   "--valid-range=-40,84.5", "--ignore-value=-127", "--ignore-value", "0", "--max-age", "90",
                   "--newest", "--period", "2", "--reader-timeout", "30", "--offset", "-17.5"});
  const NodeConfig attic = config_of(site, "attic");
  CHECK(attic.reading.field == "rooms.attic");
  CHECK(attic.reading.pattern == R"(t="(-?\d+))");
  const ReadingConfig::Range range = attic.reading.valid_ranges.at(0);
  CHECK((range.low == -40 && range.high == 84.5));
  CHECK(attic.reading.ignore_values == std::vector<double>{-127, 0});
  CHECK((attic.reading.max_age == 90s && attic.reading.newest && attic.reading.period == 2s));
  CHECK(attic.reading.offset == -17.5);
  CHECK((attic.reader_timeout == 30s));
  for (const char* part :
       {"reading field none -> \"rooms.attic\"", "reading pattern none", "valid range none -> -40,84.5",
        "ignored values none -> -127,0", "greatest age none -> 90 s", "lines queued -> newest",
        "reader timeout none -> 30 s", "offset 0 -> -17.5"}) {
    check_has(summary, part);
  }
}

TEST_CASE("no deadline is set unasked, and a note names each that is open") {
  const Site site;
  const std::string notes = site.try_deploy().err;
  check_has(notes, "--feed-timeout");
  check_has(notes, "--reader-timeout");
  CHECK_FALSE(contains(site.read("fleet/attic/node.toml"), "_timeout"));
  CHECK_FALSE(contains(site.try_deploy({"--reading-file", "sensor"}).err, "--feed-timeout"));
  check_has(site.try_deploy({"--newest"}).err, "--max-age");

  CHECK_FALSE(contains(site.try_deploy({"--feed-timeout", "5", "--reader-timeout", "9"}).err, "-timeout"));
  CHECK((config_of(site, "attic").reading.feed_timeout == 5s));
}

TEST_CASE("a new fleet averages byte counters with no flag, and an older one keeps its absolute tolerance") {
  const Site site;
  site.deploy();
  for (const std::string& result : average_once({{site.path("fleet/kitchen/node.toml"), "4000000000001"},
                                                 {site.path("fleet/attic/node.toml"), "2000000000003"},
                                                 {site.path("fleet/cellar/node.toml"), "5"}})) {
    REQUIRE_MESSAGE(field(result, "status") == "converged", result);
    CHECK(std::abs(std::stod(field(result, "value")) - 2000000000003) <= std::stod(field(result, "bound")));
    CHECK(std::stod(field(result, "bound")) <= 4.001);
  }
  const auto relative_tolerance = [&](const Words& flags) {
    site.deploy(flags);
    return config_of(site, "attic").core.terms.relative_tolerance;
  };
  CHECK(relative_tolerance({"--tolerance", "1e-9"}) == 0);
  site.write("fleet/.manifest.toml", site.read(source_file("tests/deploy/samples/manifest-1.toml")));
  CHECK(relative_tolerance({}) == 0);
  CHECK(relative_tolerance({"--relative-tolerance", "1e-6"}) == 1e-6);
  CHECK(relative_tolerance({}) == 0);
}

TEST_CASE("sensor flags that make no sense are refused by name") {
  const Site site;
  const std::vector<std::pair<Words, std::string>> cases{
      {{"--reading-pattern", "t=("}, "--reading-pattern is not a regular expression"},
      {{"--reading-pattern", "t=\\d+"}, "--reading-pattern needs a (group)"},
      {{"--reading-pattern", ""}, "--reading-pattern must not be empty"},
      {{"--reading-field", "a..b"}, "--reading-field must be names"},
      {{"--valid-range=5"}, "--valid-range takes two finite numbers"},
      {{"--valid-range=0,5,40,5"}, "--valid-range takes two finite numbers"},
      {{"--valid-range=nan,1"}, "--valid-range takes two finite numbers"},
      {{"--valid-range=5,1"}, "--valid-range must give the lower end first"},
      {{"--ignore-value=85,-127"}, "repeat the flag"},
      {{"--relative-tolerance=-1"}, "--relative-tolerance must be"},
      {{"--max-age", "0"}, "--max-age takes seconds"},
      {{"--max-age", "5", "--reading-command", "x"}, "--max-age applies only to a file or to standard input"},
      {{"--newest", "--reading-file", "x"}, "--newest applies only to standard input"},
      {{"--feed-timeout", "5", "--newest"}, "--feed-timeout applies only"},
      {{"--reading-timeout", "5"}, "standard input has --feed-timeout"}};
  for (const auto& [flags, cause] : cases) check_refused(site, flags, cause);
}

}  // namespace
}  // namespace starling::test
