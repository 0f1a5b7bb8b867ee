#include <doctest/doctest.h>
#include <fmt/core.h>

#include <cstdlib>

#include "tests/timed/schedule.hpp"

TEST_SUITE("schedules") {
  // STARLING_SCHEDULES and STARLING_FIRST_SEED choose others.
  TEST_CASE("in every fault schedule, each period has a result, of its own readings and within its bounds") {
    const auto from_environment = [](const char* name, std::uint64_t otherwise) -> std::uint64_t {
      const char* text = std::getenv(name);
      return text == nullptr ? otherwise : std::stoull(text);
    };
    const std::uint64_t count = from_environment("STARLING_SCHEDULES", 1500);
    const std::uint64_t first = from_environment("STARLING_FIRST_SEED", 0);
    starling::test::ScheduleVerdict total;
    for (std::uint64_t seed = first; seed < first + count; ++seed) {
      const auto verdict = starling::test::run_timed_schedule(seed);
      CHECK_MESSAGE(verdict.breach.empty(),
                    verdict.breach << "; replay with STARLING_SCHEDULES=1 STARLING_FIRST_SEED=" << seed);
      total.results += verdict.results;
      total.readings += verdict.readings;
      total.adoptions += verdict.adoptions;
    }
    fmt::print("{} schedules, {} results, {} readings in them, {} changes of clocks\n", count, total.results,
               total.readings, total.adoptions);
    if (count >= 100) CHECK(total.readings > 2 * total.results);  // or the nodes have hardly met
  }
}
