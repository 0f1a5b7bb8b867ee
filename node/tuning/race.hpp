#pragma once

#include <deque>
#include <optional>

#include "node/averaging/averager.hpp"
#include "node/host/host_plan.hpp"
#include "node/tuning/stage.hpp"

namespace starling::tuning {

/// Averages the same made-up readings with several filters side by side, by the nodes' own stopping rule and
/// guard, until the first is done. The filter in use runs too, and wins a tie.
class Race final : public Stage {
 public:
  /// What the nodes are to run from now on, and how it did.
  struct Winner {
    std::optional<Recurrence> recurrence;  ///< Unset: the filter in use.
    std::uint32_t hops = 1;
    std::uint64_t rounds = 0;
    double rate = 0;  ///< As `measured_rate` gives it.
  };

  Race(const Brief& brief, std::uint32_t hops, const std::vector<Recurrence>& candidates);

  Frame frame_for(std::size_t neighbour) const override;
  void advance(std::span<const Frame> heard) override;
  bool over() const override { return winner_.has_value(); }

  const std::optional<Winner>& winner() const { return winner_; }

 private:
  struct Runner {
    explicit Runner(const Terms& terms);
    HostPlan plan;
    std::vector<double> memory;
    averaging::Averager averager;
    std::optional<Recurrence> recurrence;
  };
  void enter(const Terms& terms, std::optional<Recurrence> recurrence);
  void judge();

  const Brief& brief_;
  std::deque<Runner> runners_;
  std::vector<double> frame_, next_frame_;  ///< The runners' frames, end to end.
  std::optional<Winner> winner_;
};

/// The change of ln(error) in each round of an average, stopping included.
double measured_rate(double shrink, std::uint64_t rounds);

}  // namespace starling::tuning
