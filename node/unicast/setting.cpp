#include "node/unicast/setting.hpp"

#include <fmt/core.h>

#include <cmath>

#include "node/unicast/fingerprint.hpp"

namespace starling::unicast {
namespace {

/// Readings that differ by little more than the tolerance say nothing of a filter.
constexpr double kLeastTellingShrink = 0.1;
/// An epoch is slower when its rate is below this share of the race's. The race's margin alone costs it 7%.
constexpr double kSlowerRate = 0.8;

Filter filter_of(const wire::Setting& setting) {
  return Filter::from_recurrence(setting.beta(), {setting.weights().begin(), setting.weights().end()});
}

}  // namespace

Setting::Setting(wire::Setting stated) : stated_(std::move(stated)) {
  fingerprint_ = Fingerprint().add(stated_.SerializeAsString()).value();
}

Setting Setting::next(const tuning::Race::Winner& winner, const Occasion& occasion) const {
  wire::Setting stated = stated_;
  stated.set_generation(stated_.generation() + 1);
  if (winner.recurrence) {
    stated.set_beta(winner.recurrence->beta);
    stated.mutable_weights()->Assign(winner.recurrence->weights.begin(), winner.recurrence->weights.end());
  }
  stated.set_hops(winner.hops);
  stated.set_rounds(winner.rounds);
  stated.set_rate(winner.rate);
  stated.set_epoch(occasion.epoch);
  stated.set_network(occasion.network);
  stated.set_shrink(occasion.shrink);
  return Setting(std::move(stated));
}

Terms Setting::applied_to(Terms terms) const {
  if (stated_.weights().empty()) return terms;
  terms.filter = filter_of(stated_);
  terms.filter.mode = terms.mode;
  if (stated_.rate() < 0) terms.filter.predicted_rate = stated_.rate();
  terms.filter.design = fmt::format(R"({{"method":"tuned","epoch":{},"hops":{},"rounds":{}}})",
                                    stated_.epoch(), stated_.hops(), stated_.rounds());
  return terms;
}

bool Setting::outdated_by(const Occasion& occasion) const {
  if (!(occasion.shrink > 0 && occasion.shrink <= kLeastTellingShrink)) return false;
  if (!tuned()) return true;
  const bool longer = occasion.rounds > stated_.rounds();
  const bool slower =
      longer && tuning::measured_rate(occasion.shrink, occasion.rounds) > kSlowerRate * stated_.rate();
  // More hops than the setting's mean that a roll call with those was wasted.
  if (occasion.network != stated_.network() && (slower || occasion.hops > stated_.hops())) return true;
  // Readings that were nearly alike asked for few digits, and got a filter to match.
  return longer && occasion.shrink < stated_.shrink() * stated_.shrink();
}

bool well_formed(const wire::Setting& setting, const wire::Terms& terms) {
  return setting.generation() > 0 && setting.generation() < std::uint64_t{1} << 53 && setting.hops() >= 1 &&
         setting.hops() <= terms.hop_bound() && std::isfinite(setting.rate()) &&
         (setting.weights().empty() || filter_of(setting).problem().empty());
}

}  // namespace starling::unicast
