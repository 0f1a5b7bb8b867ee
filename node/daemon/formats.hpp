#pragma once

#include <array>
#include <cstdint>
#include <optional>
#include <starling/core.hpp>
#include <string>

#include "node/config/config.hpp"
#include "node/daemon/driver.hpp"
#include "node/daemon/sensors/reading.hpp"

namespace starling {

/// One line, without its end.
std::string result_json(const NodeConfig& config, const Record& record);

/// What a status query reports.
struct Report {
  Health health;
  std::optional<RadioState> radio;
  std::vector<Counter> counters;
  std::array<std::uint64_t, 4> epochs{};  ///< By Status.
  std::optional<Record> last;
  std::optional<std::chrono::system_clock::time_point> last_good_time;  ///< Of the last result with a bound.
  std::optional<std::chrono::system_clock::time_point> tuned_time;
  SensorState sensor_state = SensorState::good;
  std::string sensor_problem;
  std::string holding_up;  ///< Why an epoch waits for this node, if one does.
};

std::string report_json(const NodeConfig& config, const Report& report);
/// Prometheus's text exposition format.
std::string report_metrics(const NodeConfig& config, const Report& report);

}  // namespace starling
