#include "node/config/timed.hpp"

#include <algorithm>
#include <cmath>

#include "node/config/config.hpp"

namespace starling {
namespace {

/// A huge time stays huge, so that a range check refuses it.
timed::Micros micros(std::chrono::duration<double> time) {
  constexpr double kMost = 1e18;
  return std::llround(std::clamp(time / std::chrono::microseconds(1), -kMost, kMost));
}

}  // namespace

timed::Settings timed_settings(const NodeConfig& bundle) {
  const TimedConfig& given = *bundle.timed;
  return {.period = micros(given.period),
          .window = micros(given.window),
          .tolerance = bundle.core.terms.tolerance,
          .length = static_cast<std::uint32_t>(bundle.core.length),
          .slot = micros(bundle.radio->slot),
          .datagram = static_cast<std::uint32_t>(bundle.radio->datagram),
          .nodes = bundle.core.terms.nodes,
          .min_readings = given.min_readings,
          .drift_ppm = given.drift,
          .listen_only = given.listen_only};
}

std::string timed_problem(const NodeConfig& bundle) {
  const char* found = timed_settings(bundle).problem();
  std::string problem = found == nullptr ? "" : found;
  constexpr std::string_view kDriftField = "drift_ppm";
  if (problem.starts_with(kDriftField)) problem.replace(0, kDriftField.size(), "drift");
  return problem;
}

void follow_period(NodeConfig& bundle) {
  const auto period = std::chrono::ceil<std::chrono::milliseconds>(bundle.timed->period);
  bundle.reading.timed = true;
  bundle.reading.period = period;
  // Results come whether or not anyone reads them, so they cannot all be kept.
  if (!bundle.reader_timeout)
    bundle.reader_timeout = std::max<std::chrono::milliseconds>(period, std::chrono::seconds(10));
}

}  // namespace starling
