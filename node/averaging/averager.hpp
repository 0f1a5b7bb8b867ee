#pragma once

#include <array>
#include <cstdint>
#include <span>

#include "node/averaging/compensated_sum.hpp"
#include "node/averaging/plan.hpp"
#include "node/averaging/stopping_rule.hpp"

namespace starling::averaging {

/// One node's arithmetic in one attempt, from its reading to a verdict: frames in, a frame out. It assumes
/// that every frame arrives; the protocol around it sees to that.
///
/// A protocol may shorten a frame before it sends it: shares rounded in any way, the interval's numbers
/// rounded down. The bound still holds if `advance` is handed the very frame that the listeners got.
class Averager {
 public:
  /// The doubles that a node needs for readings of this length: its sums, the rule's, and the reading.
  static constexpr std::size_t memory_size(std::size_t length) {
    return CompensatedSum::kDoubles * (length + 1) + StoppingRule::memory_size(length) + length;
  }

  Averager() = default;
  /// `memory` stays the caller's, and holds `memory_size` doubles for the longest reading to be used.
  explicit Averager(double* memory) : state_(memory) {}

  /// Writes the frame of round 0. The reading, which is copied, has the plan's length, or is empty for a
  /// relay. `plan` and its steps must outlive the attempt; only its tolerances may change, until the first
  /// verdict.
  void start(const Plan& plan, std::span<const double> reading, std::size_t listeners, double* frame);
  /// Takes this round's frames, its own and its sources' in a fixed order, and writes the next. Frames
  /// hold Plan::frame_size() finite numbers, and `next` overlaps none of the others. Needs `running()`.
  void advance(const double* own, std::span<const double* const> sources, double* next);

  const Plan& plan() const { return *plan_; }
  Verdict verdict() const { return verdict_; }
  bool running() const { return verdict_ == Verdict::go_on; }
  std::uint64_t round() const { return round_; }
  /// Rounds since the last snapshot: 0 when the frame just written opens a window. The verdict falls when
  /// this reaches H, and from then until the next window the sources' intervals are ignored. A window ends
  /// after `window()` rounds, or at its verdict if that abandons the filter.
  std::uint32_t place() const { return place_; }
  std::uint32_t window() const { return window_; }
  bool filter_abandoned() const { return lazy_; }

  /// Of the last interval that bounded the average. Once converged they are the result.
  double midpoint(std::size_t component) const { return rule_.midpoint(component); }
  double bound() const { return rule_.bound(); }
  /// From the first verdict on: the bound to be reached, and the least that double precision can honour.
  double tolerance() const { return rule_.tolerance(*plan_); }
  double finest_tolerance() const { return rule_.finest_tolerance(); }
  /// From the first verdict on: the share of the readings' half-width that the tolerance leaves, at most 1.
  double shrink() const { return tolerance() < rule_.first_width() ? tolerance() / rule_.first_width() : 1; }
  /// The node's own y/w as of the last step that changed it; not finite while w is 0.
  double estimate(std::size_t component) const {
    return rule_.offset(component) + state_[component] / state_[plan_->length];
  }
  /// From the first verdict on: the greatest magnitude of any number in any node's reading.
  double largest_reading() const { return rule_.largest_scale(); }

 private:
  friend class PieceAverager;

  double* rule_memory() const { return state_ + CompensatedSum::kDoubles * plan_->shares(); }
  double* kept_reading() const { return rule_memory() + StoppingRule::memory_size(plan_->length); }
  void prepare(const Plan& plan, std::span<const double> reading, std::size_t listeners);
  void load_reading();
  void restart(double* frame);
  void open_window(double* frame);
  void first_shares(double* frame);
  void mix_shares(const double* own, std::span<const double* const> sources, double* next);
  template <std::size_t kAtOnce>
  void mix(std::size_t first, bool commit, const double* own, std::span<const double* const> sources,
           double* next);
  template <std::size_t kAtOnce>
  void share(const std::array<double, kAtOnce>& amounts, double* shares);
  void choose_step();
  void stop_if_due(double* frame);

  const Plan* plan_ = nullptr;
  const Step* step_ = nullptr;  ///< The one whose shares are in this round's frame.
  double* state_ = nullptr;     ///< The start of the memory: the sums y, then w.
  std::uint64_t round_ = 0;
  double divisor_ = 1;  ///< Into how many shares a node splits what it sends.
  std::uint32_t place_ = 0;
  std::uint32_t window_ = 0;
  Verdict verdict_ = Verdict::go_on;
  bool lazy_ = false;
  bool overflowed_ = false;
  bool has_listeners_ = false;
  bool has_reading_ = false;
  StoppingRule rule_;
};

}  // namespace starling::averaging
