#pragma once

#include <optional>

#include "node/tuning/least_squares.hpp"
#include "node/tuning/stage.hpp"

namespace starling::tuning {

/// Finds the network's true diameter, and a tree of shortest paths from its lowest index. The tree lasts for
/// one tuning, and its root only adds.
class Tree final : public Stage {
 public:
  explicit Tree(const Brief& brief);

  Frame frame_for(std::size_t /*neighbour*/) const override { return frame_; }
  void advance(std::span<const Frame> heard) override;
  bool over() const override { return round_ == rounds_; }

  std::uint32_t diameter() const { return static_cast<std::uint32_t>(frame_[kDiameter]); }
  std::uint32_t depth() const { return depth_; }
  std::optional<std::size_t> parent() const { return parent_; }

 private:
  enum Number : std::size_t { kReached, kDiameter, kNumbers };
  std::vector<double> frame_;
  std::uint32_t round_ = 0, rounds_, depth_ = 0;
  std::optional<std::size_t> parent_;
};

/// Adds up a Gram matrix from each node, up the tree and down again. All nodes get the root's bits, in
/// twice the diameter, and each link carries a matrix twice at most.
class TreeSum final : public Stage {
 public:
  TreeSum(const Tree& tree, Gram own) : tree_(tree), sum_(std::move(own)) {}

  Frame frame_for(std::size_t neighbour) const override;
  void advance(std::span<const Frame> heard) override;
  bool over() const override { return round_ == 2 * tree_.diameter(); }

  const Gram& sum() const { return sum_; }

 private:
  const Tree& tree_;
  Gram sum_;
  std::vector<std::size_t> children_;
  std::uint32_t round_ = 0;
};

}  // namespace starling::tuning
