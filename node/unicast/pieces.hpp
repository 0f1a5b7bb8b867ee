#pragma once

#include <optional>
#include <span>
#include <starling/core.hpp>
#include <vector>

#include "node/averaging/piece_averager.hpp"

namespace starling::unicast {

/// A long reading's average, piece by piece. Each of a few lanes takes every so-manyth piece, so that one
/// lane's frames travel while another's are worked on. All pieces use one attempt's links.
class Pieces {
 public:
  static constexpr std::size_t kLanes = 4;

  /// What a node averages first, in the attempt's own rounds: its largest magnitude and a few of its numbers.
  static std::size_t pilot_length(const Terms& terms);
  static std::vector<double> pilot_of(std::span<const double> reading, const Terms& terms);
  /// So that the frames which wait at any node take no more room than half the vector, or 2 MiB.
  static std::size_t piece_length(std::size_t length, std::size_t most_neighbours, const Terms& terms);

  /// `pilot` has converged. `reading` is empty for a relay. The spans and the pilot's steps must outlive
  /// this.
  Pieces(const averaging::Averager& pilot, std::size_t piece_length, std::size_t listeners,
         std::span<const double> reading, std::span<double> value);

  bool running(std::size_t lane) const { return !failure_ && lanes_[lane].first < value_.size(); }
  std::span<const double> frame(std::size_t lane) const { return lanes_[lane].averager.frame(); }
  void advance(std::size_t lane, std::span<const double* const> sources);

  /// How many of the value's first numbers are final.
  std::size_t finished() const;
  /// Set at the end. Its value is left in the caller's span.
  std::optional<Result> result() const;

 private:
  struct Lane {
    std::size_t first = 0;  ///< Of its piece.
    averaging::Plan plan;
    std::vector<double> memory;
    averaging::PieceAverager averager;
  };
  void begin_piece(Lane& lane, averaging::PieceAverager::Lead lead);

  std::size_t piece_length_, listeners_;
  std::span<const double> reading_;
  std::span<double> value_;
  std::array<Lane, kLanes> lanes_;
  Result sum_{.status = Status::converged};  ///< The worst of the finished pieces.
  std::optional<Result> failure_;
};

}  // namespace starling::unicast
