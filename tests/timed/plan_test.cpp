#include "sim/timed/plan.hpp"

#include <doctest/doctest.h>

#include "tests/support/support.hpp"
#include "tests/timed/fleet.hpp"

using namespace starling;

TEST_CASE("the plan's slot follows the crowd, and its window the hops") {
  const auto plan_for = [](const std::vector<Link>& links) {
    return plan_timed({.window = 0, .slot = 0},
                      &static_cast<const LinkModel&>(test::TimedScenario(12, links).links));
  };
  const TimedPlan crowd = plan_for(test::clique_links(12)), line = plan_for(test::line_links(12));
  CHECK(crowd.settings.slot > 2 * line.settings.slot);
  CHECK(line.settings.window / line.settings.slot > 2 * crowd.settings.window / crowd.settings.slot);
  for (const TimedPlan& plan : {crowd, line}) {
    CHECK(plan.complete > 0.995);
    CHECK(plan.radio_on >= plan.settings.window / 60e6);
    CHECK(plan.radio_on < (plan.settings.window + 100'000) / 60e6);
  }
}

TEST_CASE("a plan keeps what it is given, and tells what that costs") {
  const LinkModel links = test::TimedScenario(12, test::line_links(12)).links;
  const TimedPlan hurried = plan_timed({.window = 200'000}, &links);
  CHECK((hurried.settings.window == 200'000 && hurried.settings.slot == 40'000));
  CHECK(hurried.complete < 0.5);
  CHECK(plan_timed({.period = 100'000, .window = 0, .slot = 0}, &links).settings.window == 100'000);
  CHECK(plan_timed({.window = 0, .slot = 0, .nodes = 1}, nullptr).complete == 1);
  CHECK(test::contains(test::input_error([] { plan_timed({.period = 1, .window = 0}, nullptr); }),
                       "period must be"));
  CHECK(Battery().days(1) == doctest::Approx(2500.0 / 6 / 24));
  CHECK(Battery().days(0) == doctest::Approx(2500 / 0.005 / 24));
}
