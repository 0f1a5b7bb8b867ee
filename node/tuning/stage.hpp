#pragma once

#include <cstdint>
#include <span>
#include <starling/core.hpp>
#include <vector>

namespace starling::tuning {

using Frame = std::span<const double>;

/// What a node knows when an epoch has ended with a value. Only `index`, `neighbours` and `own_hops` differ
/// between the nodes.
struct Brief {
  Terms terms;  ///< With the filter that is in use.
  std::uint32_t index = 0;
  std::vector<Neighbour> neighbours;   ///< Those that it exchanged shares with.
  std::vector<std::uint32_t> present;  ///< The nodes that took part, ascending.
  std::uint32_t hop_bound = 1;         ///< No path between them is longer.
  std::uint32_t own_hops = 0;          ///< The longest path to this node.
  std::uint64_t rounds = 0;            ///< What the epoch took.
  double shrink = 1e-9;                ///< Its tolerance, over the half-width of its readings.
};

/// A part of the tuning that takes all nodes the same number of rounds. In each round a node sends every
/// neighbour a frame, which may be empty, and takes one from each. Frames go by position in
/// Brief::neighbours.
class Stage {
 public:
  virtual ~Stage() = default;

  virtual Frame frame_for(std::size_t neighbour) const = 0;
  /// Throws Misfit.
  virtual void advance(std::span<const Frame> heard) = 0;
  virtual bool over() const = 0;

  /// A frame has a size that the round does not allow, so its sender is not doing what this node does.
  struct Misfit {};

 protected:
  static Frame of_size(Frame frame, std::size_t size) {
    if (frame.size() != size) throw Misfit{};
    return frame;
  }
};

}  // namespace starling::tuning
