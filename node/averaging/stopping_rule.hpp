#pragma once

#include <cstdint>
#include <limits>

#include "node/averaging/plan.hpp"

namespace starling::averaging {

/// The last number of a frame. The lowest wins.
namespace alarm {
inline constexpr double none = 0;
inline constexpr double unbounded = -1;  ///< A weight is not positive, so the snapshot bounds nothing.
inline constexpr double diverged = -2;
}  // namespace alarm

/// The low, and the negated high, of a node that has no estimate.
inline constexpr double kNoEstimate = std::numeric_limits<double>::max();

/// Those up to `out_of_rounds` are also the radio's `Failure`s, whose numbers travel in datagrams.
enum class Verdict : std::uint8_t {
  converged,
  no_readings,
  too_fine,  ///< The tolerance is below `finest_tolerance`.
  stalled,   ///< Rounding keeps the bound above the tolerance.
  overflowed,
  out_of_rounds,
  stopped,  ///< The fixed rounds have run.
  go_on,
  abandon_filter  ///< The Averager acts on this itself, and never reports it.
};

/// The stopping rule and the guard. It sees only intervals that have spread through the whole network,
/// so every node reaches the same verdict on the same round.
///
/// The limit Σy/Σw is a convex combination of a snapshot's estimates y/w as long as every w is positive.
/// The state is kept relative to the middle of the last interval (y − offset·w), so that rounding is in
/// proportion to the remaining error and not to the readings.
class StoppingRule {
 public:
  static constexpr std::size_t memory_size(std::size_t length) { return kNumbers * length; }
  void start(const Plan& plan, double* memory);
  /// For an average whose first snapshot is not of the readings: no number in them is larger than `scale`.
  void assume_scale(double scale);

  /// Moves the state (the sums y, then w) to the middle of the last interval.
  void move_to_middle(double* state);
  /// Writes this node's interval.
  void snapshot(const Plan& plan, const double* state, bool overflowed, double* interval) const;
  Verdict judge(const Plan& plan, bool lazy, std::uint64_t round, const double* interval);

  double offset(std::size_t component) const { return all(kOffset)[component]; }
  double midpoint(std::size_t component) const { return all(kMiddle)[component]; }
  double bound() const { return bound_; }
  double tolerance(const Plan& plan) const;
  double finest_tolerance() const;
  double largest_scale() const;
  /// The half-width of the readings' own interval; 0 until that is known.
  double first_width() const { return first_width_.value_or(0); }

 private:
  /// What the memory holds for each component. The scale is the largest magnitude of any node's reading.
  enum Number : std::size_t { kScale, kOffset, kMiddle, kNumbers };

  double* all(Number number) const { return memory_ + number * length_; }
  double measure(const double* interval);
  Verdict guard(const Plan& plan, bool lazy, std::uint64_t round, double width);

  double* memory_ = nullptr;
  std::size_t length_ = 0;
  std::optional<double> first_width_;  ///< Of the readings' own interval, once that is known.
  double best_width_ = 0;
  std::uint64_t best_round_ = 0;
  double bound_ = 0;
};

}  // namespace starling::averaging
