#include "node/tuning/tree.hpp"

#include <algorithm>

namespace starling::tuning {

Tree::Tree(const Brief& brief) : frame_(kNumbers), rounds_(brief.hop_bound) {
  frame_[kReached] = brief.index == brief.present.front() ? 1 : 0;
  frame_[kDiameter] = std::max(brief.own_hops, 1U);
}

void Tree::advance(std::span<const Frame> heard) {
  ++round_;
  for (std::size_t neighbour = 0; neighbour < heard.size(); ++neighbour) {
    const Frame frame = of_size(heard[neighbour], kNumbers);
    frame_[kDiameter] = std::clamp<double>(frame[kDiameter], frame_[kDiameter], rounds_);
    if (frame_[kReached] != 0 || frame[kReached] == 0) continue;
    frame_[kReached] = 1;
    parent_ = neighbour;
    depth_ = round_;
  }
}

Frame TreeSum::frame_for(std::size_t neighbour) const {
  const bool up = round_ + tree_.depth() == tree_.diameter() && neighbour == tree_.parent();
  const bool down = round_ == tree_.diameter() + tree_.depth() &&
                    std::find(children_.begin(), children_.end(), neighbour) != children_.end();
  return up || down ? sum_.numbers() : Frame();
}

void TreeSum::advance(std::span<const Frame> heard) {
  for (std::size_t neighbour = 0; neighbour < heard.size(); ++neighbour) {
    if (heard[neighbour].empty()) continue;
    Gram other(sum_.degree(), of_size(heard[neighbour], sum_.numbers().size()));
    if (neighbour == tree_.parent()) {
      sum_ = std::move(other);
    } else {
      sum_.add(other);
      children_.push_back(neighbour);
    }
  }
  ++round_;
}

}  // namespace starling::tuning
