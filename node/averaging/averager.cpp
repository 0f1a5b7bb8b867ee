#include "node/averaging/averager.hpp"

#include <algorithm>
#include <array>

#include "node/averaging/wide.hpp"

namespace starling::averaging {
namespace {

/// A larger share is sent as 0 and raises the alarm, so that frames stay finite whatever the filter.
constexpr double kLargestShare = 1e290;

/// For kCount numbers of a frame at once, from `first` on.
template <std::size_t kCount>
void take_minima(std::size_t first, const double* own, std::span<const double* const> sources, double* next) {
  std::array<double, kCount> least;
  for (std::size_t k = 0; k < kCount; ++k) least[k] = own[first + k];
  for (const double* source : sources) {
    for (std::size_t k = 0; k < kCount; ++k) least[k] = std::min(least[k], source[first + k]);
  }
  for (std::size_t k = 0; k < kCount; ++k) next[first + k] = least[k];
}

/// The parts of kCount sums, each side by side, as vector instructions need them.
template <std::size_t kCount>
struct Sums {
  std::array<double, kCount> high, low, drift;

  CompensatedSum at(std::size_t k) const { return {high[k], low[k], drift[k]}; }
  void set(std::size_t k, const CompensatedSum& sum) {
    high[k] = sum.high;
    low[k] = sum.low;
    drift[k] = sum.drift;
  }
  void load(const double* state, std::size_t count, std::size_t first) {
    for (std::size_t k = 0; k < kCount; ++k) set(k, CompensatedSum::load(state, count, first + k));
  }
  void store(double* state, std::size_t count, std::size_t first) const {
    std::copy(high.begin(), high.end(), state + first);
    std::copy(low.begin(), low.end(), state + count + first);
    std::copy(drift.begin(), drift.end(), state + 2 * count + first);
  }
  void add_shares(std::size_t first, std::span<const double* const> sources) {
    for (const double* source : sources) {
      for (std::size_t k = 0; k < kCount; ++k) add_exactly(high[k], low[k], drift[k], source[first + k]);
    }
  }
};

template <>
void Sums<2>::add_shares(std::size_t first, std::span<const double* const> sources) {
  Pair highs{high[0], high[1]}, lows{low[0], low[1]}, drifts{drift[0], drift[1]};
  for (const double* source : sources)
    add_exactly(highs, lows, drifts, Pair{source[first], source[first + 1]});
  *this = {{highs[0], highs[1]}, {lows[0], lows[1]}, {drifts[0], drifts[1]}};
}

/// Calls `work` with a count and the first index of that many, until all up to `end` are done.
template <class Work>
void in_blocks(std::size_t first, std::size_t end, const Work& work) {
  if (kBlock > 1 && end - first >= kBlock) {
    widely(end - first, [&] {
      for (; first + kBlock <= end; first += kBlock)
        work(std::integral_constant<std::size_t, kBlock>(), first);
    });
  }
  for (; first < end; ++first) work(std::integral_constant<std::size_t, 1>(), first);
}

}  // namespace

void Averager::start(const Plan& plan, std::span<const double> reading, std::size_t listeners,
                     double* frame) {
  prepare(plan, reading, listeners);
  restart(frame);
  stop_if_due(frame);
}

void Averager::prepare(const Plan& plan, std::span<const double> reading, std::size_t listeners) {
  plan_ = &plan;
  std::copy(reading.begin(), reading.end(), kept_reading());
  has_reading_ = !reading.empty();
  has_listeners_ = listeners > 0;
  divisor_ = !plan.weighted && has_listeners_ ? static_cast<double>(listeners) : 1;
  round_ = 0;
  verdict_ = Verdict::go_on;
  lazy_ = false;
}

void Averager::load_reading() {
  std::fill_n(state_, CompensatedSum::kDoubles * plan_->shares(), 0.0);
  if (has_reading_) *std::copy_n(kept_reading(), plan_->length, state_) = 1;
  window_ = plan_->window(lazy_);
  overflowed_ = false;
  rule_.start(*plan_, rule_memory());
  step_ = nullptr;
  choose_step();
}

/// Back to the reading: a state that has blown up has lost its digits.
void Averager::restart(double* frame) {
  load_reading();
  open_window(frame);
}

/// Takes a snapshot, which may move the state to a new offset, and sends the first shares of a period.
void Averager::open_window(double* frame) {
  place_ = 0;
  rule_.move_to_middle(state_);
  rule_.snapshot(*plan_, state_, overflowed_, frame + plan_->shares());
  first_shares(frame);
}

void Averager::first_shares(double* frame) {
  in_blocks(0, plan_->shares(), [&](auto count, std::size_t first) {
    std::array<double, count> amounts;
    for (std::size_t k = 0; k < count; ++k) amounts[k] = step_->feed * state_[first + k];
    share(amounts, frame + first);
  });
}

void Averager::choose_step() {
  const std::span<const Step> steps = plan_->period(lazy_);
  if (step_ == &plan_->leftover) return;
  if (step_ != nullptr && step_ != &steps.back()) {
    ++step_;
  } else {
    const bool left_over = plan_->fixed_rounds && *plan_->fixed_rounds - round_ < steps.size();
    step_ = left_over ? &plan_->leftover : steps.data();
  }
}

template <std::size_t kAtOnce>
void Averager::share(const std::array<double, kAtOnce>& amounts, double* shares) {
  const double divisor = divisor_;
  std::size_t too_large = 0;
  for (std::size_t k = 0; k < kAtOnce; ++k) {
    const bool fits = std::abs(amounts[k]) < kLargestShare;
    too_large += fits ? 0 : 1;
    shares[k] = (fits ? amounts[k] : 0) / divisor;
  }
  if (too_large > 0) overflowed_ = true;
}

/// In exact mode Δ(v) is the shares received less those sent; in weighted mode it is the mean of the
/// shares received less the node's own.
template <std::size_t kAtOnce>
[[gnu::always_inline]] inline void Averager::mix(std::size_t first, bool commit, const double* own,
                                                 std::span<const double* const> sources, double* next) {
  const bool exact = !plan_->weighted;
  const auto heard = static_cast<double>(sources.size());
  const double sent = exact ? (has_listeners_ ? divisor_ : 0) : heard;

  Sums<kAtOnce> changes, sums;
  for (std::size_t k = 0; k < kAtOnce; ++k) changes.set(k, CompensatedSum::multiple(-sent, own[first + k]));
  changes.add_shares(first, sources);
  if (!exact && !sources.empty()) {
    for (std::size_t k = 0; k < kAtOnce; ++k) changes.set(k, changes.at(k).over(heard));
  }
  sums.load(state_, plan_->shares(), first);
  if (commit) {
    for (std::size_t k = 0; k < kAtOnce; ++k) {
      CompensatedSum sum = sums.at(k);
      sum.add(changes.at(k));
      sum.normalize();
      sums.set(k, sum);
    }
    sums.store(state_, plan_->shares(), first);
  }
  std::array<double, kAtOnce> amounts;
  for (std::size_t k = 0; k < kAtOnce; ++k) {
    amounts[k] = step_->keep * divisor_ * own[first + k] + step_->mix * (changes.high[k] + changes.low[k]) +
                 step_->feed * sums.high[k];
  }
  share(amounts, next + first);
}

void Averager::mix_shares(const double* own, std::span<const double* const> sources, double* next) {
  const bool commit = step_->commit;
  choose_step();
  in_blocks(0, plan_->shares(),
            [&](auto count, std::size_t first) { mix<count>(first, commit, own, sources, next); });
}

void Averager::advance(const double* own, std::span<const double* const> sources, double* next) {
  const Plan& plan = *plan_;
  ++round_;
  ++place_;
  // After H rounds all nodes hold the same interval; only the alarm of fixed rounds goes on spreading.
  const auto heard = place_ <= plan.hops || plan.fixed_rounds ? sources : sources.first(0);
  if (kBlock > 1 && plan.length == 1) {
    // A single reading and its weight go together, which reads each frame once.
    take_minima<3>(plan.shares(), own, heard, next);
    const bool commit = step_->commit;
    choose_step();
    mix<2>(0, commit, own, sources, next);
  } else {
    in_blocks(plan.shares(), plan.frame_size(),
              [&](auto count, std::size_t first) { take_minima<count>(first, own, heard, next); });
    mix_shares(own, sources, next);
  }

  if (plan.fixed_rounds) return stop_if_due(next);
  if (place_ == plan.hops) verdict_ = rule_.judge(plan, lazy_, round_, next + plan.shares());
  if (verdict_ == Verdict::abandon_filter) {
    verdict_ = Verdict::go_on;
    lazy_ = true;
    restart(next);
  } else if (running() && place_ == window_) {
    open_window(next);
  }
}

void Averager::stop_if_due(double* frame) {
  if (!plan_->fixed_rounds) return;
  double& raised = frame[plan_->frame_size() - 1];
  if (overflowed_) raised = alarm::diverged;
  if (round_ == *plan_->fixed_rounds)
    verdict_ = raised <= alarm::diverged ? Verdict::overflowed : Verdict::stopped;
}

}  // namespace starling::averaging
