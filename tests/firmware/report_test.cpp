#include <doctest/doctest.h>

#include <cmath>
#include <nlohmann/json.hpp>
#include <vector>

extern "C" {
#include "firmware/nrf52840/console.h"
#include "firmware/nrf52840/report.h"
}

namespace {

std::string printed;

/// What a board that is alone prints of its first period.
nlohmann::json lone_result(const std::vector<double>& reading, double tolerance) {
  starling_timed_settings settings = STARLING_TIMED_DEFAULTS;
  settings.length = static_cast<std::uint32_t>(reading.size());
  settings.tolerance = tolerance;
  std::vector<double> memory(starling_timed_memory_needed(&settings));
  starling_timed* node = starling_timed_start(memory.data(), memory.size(), &settings, UINT32_MAX - 1, 1, 0);
  REQUIRE(node != nullptr);
  starling_timed_result result;
  for (std::int64_t now = 0; !starling_timed_tick(node, now, &result); now += 100'000) {
    REQUIRE(now < 3 * settings.period_us);
    if (starling_timed_wants_reading(node)) starling_timed_submit(node, reading.data(), reading.size());
  }
  printed.clear();
  report_result(node, &settings, UINT32_MAX - 1, &result);
  REQUIRE(printed.find('\n') == printed.size() - 1);
  return nlohmann::json::parse(printed);
}

}  // namespace

void console_put(char letter) {
  printed += letter;
}

TEST_CASE("a board prints numbers of every size within their bound") {
  for (int exponent = -100; exponent <= 88; ++exponent) {
    const double tolerance = 1.7 * std::pow(10.0, exponent);
    for (const double tolerances : {0.0, 1.0, -3.3, 99'999.6, -1e12}) {
      const double reading = tolerances * tolerance;
      const nlohmann::json line = lone_result({reading}, tolerance);
      CAPTURE(printed);
      REQUIRE(std::abs(line["bound"].get<double>() / tolerance - 1) < 1e-13);
      REQUIRE(std::abs(line["value"][0].get<double>() - reading) <= 0.51 * tolerance);
      REQUIRE(line["members"]["4294967294"] == line["value"]);
    }
  }
}

TEST_CASE("a board prints short decimals, whole indices, and null for what it lacks") {
  const nlohmann::json line = lone_result({21.51, NAN}, 0.01);
  CHECK(printed.find(R"("value":[21.51,null])") != std::string::npos);
  CHECK(printed.find(R"("minimum_at":[4294967294,null])") != std::string::npos);
  CHECK(line["status"] == "converged");

  const nlohmann::json failed = lone_result({NAN}, 0.01);
  CHECK(failed["status"] == "failed");
  CHECK(failed["value"].is_null());
  CHECK(failed["bound"].is_null());
  CHECK(failed["members"].empty());
}
