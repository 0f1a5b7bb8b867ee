#pragma once

#include <array>

#include "node/tuning/least_squares.hpp"
#include "node/tuning/stage.hpp"

namespace starling::tuning {

/// One node's part of the probes, through the rounds of one pass.
class Probes final : public Stage {
 public:
  static constexpr std::size_t kCount = 4;
  using Values = std::array<double, kCount>;

  /// Random numbers whose mean over the nodes present is 0.
  static Values first(const Brief& brief);
  Probes(const Brief& brief, double beta, std::size_t degree, const Values& start);

  Frame frame_for(std::size_t neighbour) const override;
  void advance(std::span<const Frame> heard) override;
  bool over() const override { return iterates_[0].size() > degree_; }

  /// This node's part of the Gram matrix of kCount constant vectors, one for each probe, and the iterates.
  /// Without the former, the sum is that of the iterates less their means. That takes out a probe's limit,
  /// which in weighted mode is not 0.
  Gram contribution() const;
  /// What a filter leaves of the probes, less its mean. `sum` is that of all contributions.
  Values leftover(const Gram& sum, std::span<const double> weights) const;

 private:
  void write_frame();

  const Brief& brief_;
  double beta_;
  std::size_t degree_;
  std::array<std::vector<double>, kCount> iterates_;
  Values frame_{};
};

}  // namespace starling::tuning
