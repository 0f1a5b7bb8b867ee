#include <doctest/doctest.h>
#include <fmt/core.h>

#include <cstdlib>

#include "proto/wire.pb.h"
#include "tests/unicast/fault_schedule.hpp"

using namespace starling;

namespace {

constexpr std::uint64_t kUsualCount = 500;

std::optional<std::uint64_t> setting(const char* name) {
  const char* text = std::getenv(name);
  return text == nullptr ? std::nullopt : std::optional(std::stoull(text));
}

}  // namespace

TEST_SUITE("schedules") {
  // STARLING_SCHEDULES=10000 runs more of them, from STARLING_FIRST_SEED on. STARLING_SEED=N replays one,
  // with every node's log.
  TEST_CASE("no fault schedule gives a wrong value or a hang, and survivors get a value") {
    if (const auto seed = setting("STARLING_SEED")) {
      const auto show = [](NodeId node, std::chrono::milliseconds time, std::string_view line) {
        fmt::print("{:>8} ms, node {}: {}\n", time.count(), node, line);
      };
      CHECK(test::try_schedule(test::make_schedule(*seed), show).violation == "");
      return;
    }
    const std::uint64_t count = setting("STARLING_SCHEDULES").value_or(kUsualCount);
    std::size_t survivable = 0, with_values = 0, harmless = 0;
    test::Trial sum;
    std::string without;
    const std::uint64_t first = setting("STARLING_FIRST_SEED").value_or(0);
    for (std::uint64_t seed = first; seed < first + count; ++seed) {
      const test::Trial trial = test::try_schedule(test::make_schedule(seed));
      CHECK_MESSAGE(trial.violation.empty(), trial.violation << "; replay with STARLING_SEED=" << seed);
      survivable += trial.survivable;
      with_values += trial.survivable && trial.all_had_values;
      harmless += trial.harmless;
      sum.values += trial.values;
      sum.with_relays += trial.with_relays;
      sum.by_quorum += trial.by_quorum;
      sum.reweighted += trial.reweighted;
      sum.rejoined += trial.rejoined;
      sum.long_after_death += trial.long_after_death;
      sum.changes.tuned += trial.changes.tuned;
      sum.changes.contested += trial.changes.contested;
      if (trial.survivable && !trial.all_had_values) without += fmt::format(" {}", seed);
    }
    fmt::print(
        "{} schedules, {} values checked; {} had only passing faults; {} of {} survivable ones gave every "
        "survivor every value; the seeds of the rest:{}\n",
        count, sum.values, harmless, with_values, survivable, without);
    fmt::print(
        "values with relays: {}; by quorum: {}; reweighted: {}; after a restart in weighted mode: {}\n",
        sum.with_relays, sum.by_quorum, sum.reweighted, sum.rejoined);
    fmt::print("attempts with a tuned filter: {}; begun with two filters: {}\n", sum.changes.tuned,
               sum.changes.contested);
    fmt::print("values in pieces, with a node missing: {}\n", sum.long_after_death);
    if (count >= kUsualCount) {
      CHECK(std::min({sum.with_relays, sum.by_quorum, sum.reweighted, sum.rejoined}) > 0);
      CHECK(std::min({sum.changes.tuned, sum.changes.contested, sum.long_after_death}) > 0);
    }
    CHECK(survivable > count / 3);
    CHECK(100 * with_values >= 99 * survivable);
  }

  TEST_CASE("the schedules notice a protocol that adds to the shares of one round") {
    std::size_t noticed = 0;
    for (std::uint64_t seed = 0; seed < 20; ++seed) {
      test::FaultSchedule schedule = test::make_schedule(seed);
      schedule.scenario.terms.filter = {.alpha = 0.7};  // an abandoned filter would take the damage with it
      schedule.faults.tamper = [](std::string& bytes) {
        wire::Message message;
        if (!message.ParseFromString(bytes) || message.has_status() || message.lane() != 0 ||
            message.round() != 2)
          return;
        message.set_frame(0, message.frame(0) + 1);
        bytes = message.SerializeAsString();
      };
      noticed += !test::try_schedule(schedule).violation.empty();
    }
    CHECK(noticed >= 10);  // a schedule that ends in failure has no value to be wrong
  }

  TEST_CASE("the schedules notice a node that sends shares with another filter than its neighbours") {
    test::FaultSchedule schedule = test::make_schedule(2);
    REQUIRE(schedule.scenario.terms.tune);
    schedule.faults.tamper = [once = false](std::string& bytes) mutable {
      wire::Message message;
      if (!message.ParseFromString(bytes) || message.has_status() || message.round() != 1) return;
      if (!std::exchange(once, true)) message.set_setting(7);
      bytes = message.SerializeAsString();
    };
    CHECK(test::try_schedule(schedule).violation.find("filter") != std::string::npos);
  }

  TEST_CASE("the schedules notice a protocol that loses count of the relays") {
    std::size_t with_relays = 0;
    for (std::uint64_t seed = 0; seed < 20; ++seed) {
      test::FaultSchedule schedule = test::make_schedule(seed);
      // With faults, everyone may take over the result of the one relay, which does count itself.
      schedule.scenario.kills.clear();
      schedule.faults = {};
      schedule.faults.tamper = [](std::string& bytes) {
        wire::Message message;
        REQUIRE(message.ParseFromString(bytes));
        message.clear_relays();
        bytes = message.SerializeAsString();
      };
      const test::Trial trial = test::try_schedule(schedule);
      with_relays += trial.with_relays > 0;
      CHECK(trial.violation.empty() == (trial.with_relays == 0));
    }
    CHECK(with_relays >= 3);
  }
}
