#pragma once

#include <optional>

#include "node/tuning/probes.hpp"
#include "node/tuning/race.hpp"
#include "node/tuning/tree.hpp"

namespace starling::tuning {

/// One node's part in finding a filter for the network as it is: frames in, frames out. It finds a tree,
/// makes a few passes of probes and sums their Gram matrices, and races the filters that these give. Like the
/// Averager it assumes that every frame arrives. docs/tuning.md has the reasons.
class Tuner final : public Stage {
 public:
  /// Needs at least two nodes.
  explicit Tuner(Brief brief);
  Tuner(const Tuner&) = delete;

  Frame frame_for(std::size_t neighbour) const override { return stage_->frame_for(neighbour); }
  void advance(std::span<const Frame> heard) override;
  bool over() const override { return race_ && race_->over(); }

  const Brief& brief() const { return brief_; }
  /// Set once it is over.
  std::optional<Race::Winner> winner() const { return race_ ? race_->winner() : std::nullopt; }

 private:
  void begin_pass(const Probes::Values& start);
  void end_pass(const Probes& probes, const Gram& sum);
  void begin_race();

  const Brief brief_;
  Tree tree_;
  std::optional<Probes> probes_;
  std::optional<TreeSum> sum_;
  std::optional<Race> race_;
  Stage* stage_ = &tree_;

  double beta_ = 1;
  int passes_ = 0;
  Gram gram_;  ///< Of all passes with this β.
};

}  // namespace starling::tuning
