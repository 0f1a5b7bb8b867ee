#pragma once

#include "node/averaging/averager.hpp"

namespace starling::averaging {

/// The Averager for one piece of a long vector, where bytes cost more than rounds. It takes turns: it mixes
/// with no interval in its frames, and then spreads a snapshot's interval with no shares.
class PieceAverager : private Averager {
 public:
  /// What is known from earlier averages over the same links. It must be equal on all nodes.
  struct Lead {
    double scale = 0;          ///< No number of any node's reading is larger in magnitude.
    bool lazy = false;         ///< The filter was abandoned.
    std::uint64_t rounds = 0;  ///< To mix before the first snapshot: whole windows.
  };

  using Averager::Averager;
  using Averager::memory_size;

  /// As the Averager's, but `frame` stays in use, and the rounds go on from there.
  void start(const Plan& plan, const Lead& lead, std::span<const double> reading, std::size_t listeners,
             double* frame, double* spare_frame);
  /// What to send in this round. The sources' frames have the same size.
  std::span<const double> frame() const;
  void advance(std::span<const double* const> sources);

  /// For the next piece, once this one has converged.
  const Lead& lead() const { return lead_; }
  using Averager::bound;
  using Averager::midpoint;
  using Averager::round;
  using Averager::running;
  using Averager::verdict;
  const Averager& averager() const { return *this; }

 private:
  void begin();
  void take_snapshot();

  Lead lead_;
  double *frame_ = nullptr, *spare_frame_ = nullptr;
  std::uint64_t mixed_ = 0;      ///< Rounds, since the readings.
  std::uint32_t spreading_ = 0;  ///< The rounds that the interval has yet to travel.
};

}  // namespace starling::averaging
