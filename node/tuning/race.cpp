#include "node/tuning/race.hpp"

#include <algorithm>
#include <array>

#include "node/tuning/numbers.hpp"
#include "node/tuning/probes.hpp"

namespace starling::tuning {
namespace {

constexpr std::size_t kLength = 2;
constexpr std::size_t kRunnerFrame = averaging::frame_size(kLength);
/// Real readings differ from the race's. A winner that only just got there would often need another window.
constexpr double kMargin = 0.25;
constexpr double kFinestShrink = 1e-13;

}  // namespace

Race::Runner::Runner(const Terms& terms)
    : plan(terms, kLength), memory(averaging::Averager::memory_size(kLength)), averager(memory.data()) {}

Race::Race(const Brief& brief, std::uint32_t hops, const std::vector<Recurrence>& candidates)
    : brief_(brief) {
  Terms terms = brief.terms;
  terms.diameter = hops;
  terms.tolerance = std::max(kMargin * brief.shrink, kFinestShrink);
  terms.relative_tolerance = 0;
  enter(terms, std::nullopt);
  for (const Recurrence& candidate : candidates) {
    terms.filter = {.recurrence = candidate};
    enter(terms, candidate);
  }
  next_frame_.resize(frame_.size());
}

void Race::enter(const Terms& terms, std::optional<Recurrence> recurrence) {
  Runner& runner = runners_.emplace_back(terms);
  runner.recurrence = std::move(recurrence);
  std::array<double, kLength> reading{};
  for (std::uint32_t k = 0; k < kLength; ++k) reading[k] = probe(brief_.index, Probes::kCount + k);
  const auto listeners = std::count_if(brief_.neighbours.begin(), brief_.neighbours.end(),
                                       [](const Neighbour& neighbour) { return neighbour.listener; });
  frame_.resize(frame_.size() + kRunnerFrame);
  runner.averager.start(runner.plan, reading, listeners, &frame_[frame_.size() - kRunnerFrame]);
}

Frame Race::frame_for(std::size_t neighbour) const {
  return brief_.neighbours[neighbour].listener ? frame_ : Frame();
}

void Race::advance(std::span<const Frame> heard) {
  std::vector<const double*> sources;
  for (std::size_t neighbour = 0; neighbour < heard.size(); ++neighbour) {
    if (brief_.neighbours[neighbour].source)
      sources.push_back(of_size(heard[neighbour], frame_.size()).data());
  }
  std::size_t first = 0;
  for (Runner& runner : runners_) {
    if (runner.averager.running()) runner.averager.advance(&frame_[first], sources, &next_frame_[first]);
    first += kRunnerFrame;
    for (const double*& source : sources) source += kRunnerFrame;
  }
  frame_.swap(next_frame_);
  judge();
}

void Race::judge() {
  const auto finished = [](const Runner& runner) {
    return runner.averager.verdict() == averaging::Verdict::converged &&
           !(runner.recurrence && runner.averager.filter_abandoned());
  };
  const Runner* best = nullptr;
  for (const Runner& runner : runners_) {
    if (!finished(runner)) continue;
    if (best == nullptr || (best->recurrence && runner.averager.bound() < best->averager.bound()))
      best = &runner;
  }
  const auto running = [](const Runner& runner) { return runner.averager.running(); };
  if (best == nullptr && std::any_of(runners_.begin(), runners_.end(), running)) return;
  if (best == nullptr) best = &runners_.front();
  const averaging::Averager& averager = best->averager;
  winner_ = {best->recurrence, best->plan.hops, averager.round(),
             measured_rate(averager.shrink(), averager.round())};
}

double measured_rate(double shrink, std::uint64_t rounds) {
  return shrink > 0 && shrink < 1 && rounds > 0 ? logarithm(shrink) / static_cast<double>(rounds) : 0;
}

}  // namespace starling::tuning
