#include "node/unicast/pieces.hpp"

#include <algorithm>

#include "node/averaging/wide.hpp"
#include "node/host/result.hpp"

namespace starling::unicast {

using averaging::PieceAverager;

std::size_t Pieces::pilot_length(const Terms& terms) {
  return std::min<std::size_t>(32, terms.whole_length);
}

std::vector<double> Pieces::pilot_of(std::span<const double> reading, const Terms& terms) {
  std::vector<double> pilot(reading.empty() ? 0 : pilot_length(terms));
  for (std::size_t k = 1; k < pilot.size(); ++k) pilot[k] = reading[reading.size() / pilot.size() * k];
  if (!pilot.empty()) pilot[0] = averaging::largest_magnitude(reading);
  return pilot;
}

std::size_t Pieces::piece_length(std::size_t length, std::size_t most_neighbours, const Terms& terms) {
  constexpr std::size_t kLeastRoom = (std::size_t{2} << 20) / sizeof(double);
  // For each neighbour and lane, two frames of two numbers for each of the piece's.
  const std::size_t fitting =
      std::max(length / 2, kLeastRoom) / (4 * kLanes * std::max<std::size_t>(most_neighbours, 1));
  return std::clamp<std::size_t>(std::min(fitting, (length + kLanes - 1) / kLanes), 1,
                                 2 * terms.whole_length);
}

Pieces::Pieces(const averaging::Averager& pilot, std::size_t piece_length, std::size_t listeners,
               std::span<const double> reading, std::span<double> value)
    : piece_length_(piece_length), listeners_(listeners), reading_(reading), value_(value) {
  const bool lazy = pilot.filter_abandoned();
  const PieceAverager::Lead lead{pilot.largest_reading(), lazy, lazy ? 0 : pilot.round() - pilot.plan().hops};
  for (std::size_t k = 0; k < kLanes; ++k) {
    Lane& lane = lanes_[k];
    lane.first = k * piece_length;
    lane.plan = pilot.plan();
    lane.memory.resize(PieceAverager::memory_size(piece_length) + 2 * averaging::frame_size(piece_length));
    lane.averager = PieceAverager(lane.memory.data());
    begin_piece(lane, lead);
  }
}

void Pieces::begin_piece(Lane& lane, PieceAverager::Lead lead) {
  if (lane.first >= value_.size()) return;
  lane.plan.length = std::min(piece_length_, value_.size() - lane.first);
  double* const frames = &lane.memory[PieceAverager::memory_size(piece_length_)];
  lane.averager.start(lane.plan, lead,
                      reading_.empty() ? reading_ : reading_.subspan(lane.first, lane.plan.length),
                      listeners_, frames, frames + averaging::frame_size(piece_length_));
}

void Pieces::advance(std::size_t which, std::span<const double* const> sources) {
  Lane& lane = lanes_[which];
  PieceAverager& averager = lane.averager;
  averager.advance(sources);
  if (averager.running()) return;
  if (averager.verdict() != averaging::Verdict::converged) {
    failure_ = result_of(averager.averager());
    return;
  }
  for (std::size_t k = 0; k < lane.plan.length; ++k) value_[lane.first + k] = averager.midpoint(k);
  sum_.bound = std::max(sum_.bound, averager.bound());
  sum_.rounds = std::max(sum_.rounds, averager.round());
  sum_.filter_abandoned = sum_.filter_abandoned || averager.lead().lazy;
  lane.first += kLanes * piece_length_;
  begin_piece(lane, averager.lead());
}

std::size_t Pieces::finished() const {
  std::size_t count = value_.size();
  for (const Lane& lane : lanes_) count = std::min(count, lane.first);
  return count;
}

std::optional<Result> Pieces::result() const {
  return failure_ || finished() < value_.size() ? failure_ : sum_;
}

}  // namespace starling::unicast
