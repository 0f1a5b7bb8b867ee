#include <doctest/doctest.h>
#include <fmt/core.h>

#include <cstdlib>

#include "tests/radio/fault_schedule.hpp"
#include "tests/radio/lasting_faults.hpp"

using namespace starling;

namespace {

std::optional<std::uint64_t> number_from_environment(const char* name) {
  const char* text = std::getenv(name);
  return text == nullptr ? std::nullopt : std::optional(std::stoull(text));
}

/// How many schedules of some kind there were, and the seeds of those that fell short.
struct Tally {
  std::size_t count = 0, short_count = 0;
  std::string seeds;

  void add(std::uint64_t seed, bool succeeded) {
    ++count;
    if (!succeeded && ++short_count <= 30) seeds += fmt::format(" {}", seed);
  }
  void check(std::string_view what) const {
    fmt::print("{}: {} of {}; the first seeds of the rest:{}\n", what, count - short_count, count, seeds);
    // The manual gives 0.1%. A run of a few hundred may meet one such schedule by chance.
    CHECK(short_count <= 1 + count / 500);
  }
};

}  // namespace

TEST_SUITE("schedules") {
  // STARLING_SCHEDULES and STARLING_FIRST_SEED choose others; STARLING_SEED=N replays one, with the logs.
  TEST_CASE("no fault schedule gives a wrong value or a hang, and survivors get a value") {
    if (const auto seed = number_from_environment("STARLING_SEED")) {
      const test::RadioScenario scenario = test::make_radio_schedule(*seed);
      const auto show = [](test::Slot slot, std::uint32_t node, const std::string& line) {
        fmt::print("slot {:>6}, node {}: {}\n", slot, node, line);
      };
      CHECK(test::find_violation(scenario, test::run_fleet(scenario, show)) == "");
      return;
    }
    const std::uint64_t count = number_from_environment("STARLING_SCHEDULES").value_or(500);
    const std::uint64_t first = number_from_environment("STARLING_FIRST_SEED").value_or(0);
    Tally connected, unbroken;
    std::size_t values = 0;
    for (std::uint64_t seed = first; seed < first + count; ++seed) {
      const test::RadioScenario scenario = test::make_radio_schedule(seed);
      const test::RadioRun run = test::run_fleet(scenario);
      const std::string violation = test::find_violation(scenario, run);
      CHECK_MESSAGE(violation.empty(), violation << "; replay with STARLING_SEED=" << seed);
      for (const test::Biography& life : run.lives) {
        for (const Result& result : life.results) values += result.has_bound() ? 1 : 0;
      }
      const test::Survival survival = test::judge_survival(scenario, run);
      if (survival.is_connected) connected.add(seed, survival.all_end_with_a_value);
      if (survival.stays_connected) unbroken.add(seed, survival.every_result_has_a_value);
    }
    fmt::print("{} schedules, {} values checked\n", count, values);
    connected.check("Survivors strongly connected, and all ended with a value");
    unbroken.check("None away for over half a timeout besides, and every result had a value");
    CHECK(unbroken.count > count / 3);
  }

  // One for every 200 of the others, and at least one for each fault.
  TEST_CASE("in an hour with a lasting fault, values keep coming, and their readings are recent") {
    const std::uint64_t count = std::max<std::uint64_t>(
        number_from_environment("STARLING_SCHEDULES").value_or(0) / 200, test::kFaultNames.size());
    const std::uint64_t first = number_from_environment("STARLING_FIRST_SEED").value_or(0) / 200;
    if (number_from_environment("STARLING_SEED")) return;
    double least_share = 1;
    test::Slot oldest = 0;
    for (std::uint64_t seed = first; seed < first + count; ++seed) {
      const auto [fleet, fault] = test::make_lasting_schedule(seed);
      const auto serve = [](const test::RadioScenario& scenario) {
        return test::judge_service(scenario, test::run_fleet(scenario));
      };
      const test::Service usual = serve(test::without_last_node(fleet)),
                          service = serve(test::with_fault(fleet, fault));
      const auto period = static_cast<test::Slot>(fleet.lives[0].feed.period / test::kSlot);
      const std::string_view name = test::kFaultNames.at(static_cast<std::size_t>(fault));
      INFO(name, "; replay with STARLING_FIRST_SEED=", 200 * seed);
      CHECK(usual.violation + service.violation == "");
      CHECK(5 * service.values >= 4 * usual.values);
      CHECK(service.usual_age <= 2 * period + usual.usual_age);
      CHECK(service.oldest <= period + 6 * test::kMinute);
      least_share =
          std::min(least_share, static_cast<double>(service.values) / static_cast<double>(usual.values));
      oldest = std::max(oldest, service.oldest);
    }
    fmt::print("{} hours, least share {:.3f}, oldest reading {} slots\n", count, least_share, oldest);
  }
}
