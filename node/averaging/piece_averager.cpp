#include "node/averaging/piece_averager.hpp"

#include <algorithm>
#include <utility>

#include "node/averaging/wide.hpp"

namespace starling::averaging {

void PieceAverager::start(const Plan& plan, const Lead& lead, std::span<const double> reading,
                          std::size_t listeners, double* frame, double* spare_frame) {
  prepare(plan, reading, listeners);
  lead_ = lead;
  frame_ = frame;
  spare_frame_ = spare_frame;
  begin();
}

void PieceAverager::begin() {
  lazy_ = lead_.lazy;
  mixed_ = spreading_ = 0;
  load_reading();
  rule_.assume_scale(lead_.scale);
  first_shares(frame_);
  if (lead_.rounds == 0) take_snapshot();
}

void PieceAverager::take_snapshot() {
  spreading_ = plan_->hops;
  rule_.snapshot(*plan_, state_, overflowed_, frame_ + plan_->shares());
}

std::span<const double> PieceAverager::frame() const {
  const std::span<const double> whole(frame_, plan_->frame_size());
  return spreading_ > 0 ? whole.subspan(plan_->shares()) : whole.first(plan_->shares());
}

void PieceAverager::advance(std::span<const double* const> sources) {
  ++round_;
  if (spreading_ == 0) {
    mix_shares(frame_, sources, spare_frame_);
    std::swap(frame_, spare_frame_);
    if (++mixed_ == lead_.rounds) take_snapshot();
    return;
  }
  double* const interval = frame_ + plan_->shares();
  const std::size_t size = frame().size();
  widely(size, [=] {
    for (const double* source : sources) {
      for (std::size_t k = 0; k < size; ++k) interval[k] = std::min(interval[k], source[k]);
    }
  });
  if (--spreading_ > 0) return;

  verdict_ = rule_.judge(*plan_, lazy_, round_, interval);
  if (verdict_ == Verdict::abandon_filter) {
    verdict_ = Verdict::go_on;
    lead_ = {.scale = lead_.scale, .lazy = true};
    begin();
  } else if (running()) {
    // Steps that grow keep the snapshots few, when the lead was far too short.
    lead_.rounds += window_ * (1 + lead_.rounds / window_ / 8);
    rule_.move_to_middle(state_);
    first_shares(frame_);
  }
}

}  // namespace starling::averaging
