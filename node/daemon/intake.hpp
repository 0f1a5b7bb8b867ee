#pragma once

#include <optional>
#include <string>

#include "node/config/config.hpp"
#include "node/daemon/driver.hpp"
#include "node/daemon/frontend.hpp"
#include "node/daemon/sensors/reading_source.hpp"

namespace starling {

/// Starts each epoch with a reading from the source. It logs when the sensor's state changes, and when this
/// node keeps the others waiting.
class Intake {
 public:
  Intake(const NodeConfig& config, ReadingSource& source, Driver& driver, Frontend& frontend)
      : config_(config), source_(source), driver_(driver), frontend_(frontend), length_(config.core.length) {}

  /// Starts an epoch if it can, and says whether it did.
  bool feed(Instant now, const Waits& waits);
  void watch(Waits& waits) const;

  /// For each result, before the next `feed`.
  void note_result(const Result& result);

  /// When the last reading came.
  std::chrono::system_clock::time_point taken_at() const { return taken_at_; }
  SensorState sensor_state() const { return state_; }
  const std::string& sensor_problem() const { return problem_; }
  /// Why this node has not joined the epoch that a neighbour has started. Empty if it holds up nobody.
  std::string_view holding_up() const;

 private:
  /// A wait that is shorter needs no explaining.
  static constexpr Instant kNotableWait{3'000};

  bool takes_reading() const {
    return driver_.ready() && !(driver_.waits_for_readings() && frontend_.holds_back());
  }
  /// `feed` for a method that does not wait.
  bool feed_period(Instant now);
  /// A live feed's first line waits until the node knows the network's epoch.
  bool awaits_joining(Instant now);
  bool feed_fresher(Instant now);
  void submit(Reading reading);
  void note_state(const Reading& reading);
  void explain_wait(Instant now);

  const NodeConfig& config_;
  ReadingSource& source_;
  Driver& driver_;
  Frontend& frontend_;
  std::size_t length_;  ///< Of a reading; 0 until the first good one.
  std::chrono::system_clock::time_point taken_at_;
  SensorState state_ = SensorState::good;
  std::string problem_;
  std::uint64_t epochs_without_ = 0;  ///< Since the last good reading.
  std::optional<Instant> behind_since_, waiting_since_;
  std::optional<Instant> join_deadline_;
  bool has_joined_ = false, is_refreshing_ = false;
  std::size_t missing_ = 0;  ///< From the last result; all the nodes, if this one had no part in it.
  std::uint64_t restarts_ = 0;
  Instant explain_after_ = kNotableWait;
};

}  // namespace starling
