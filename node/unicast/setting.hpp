#pragma once

#include <starling/core.hpp>
#include <utility>

#include "node/tuning/race.hpp"
#include "proto/wire.pb.h"

namespace starling::unicast {

/// An epoch with a value, as every node that took part saw it.
struct Occasion {
  std::uint64_t epoch = 0;
  std::uint64_t network = 0;  ///< RollCall::network
  std::uint32_t hops = 0;
  std::uint64_t rounds = 0;
  double shrink = 0;  ///< Averager::shrink
};

/// The filter and the hops that a tuning gave. Unlike the terms, it may change from epoch to epoch.
/// Generation 0 is what was deployed.
class Setting {
 public:
  /// Of two settings the nodes take the one of the higher rank: the later, or else by fingerprint.
  using Rank = std::pair<std::uint64_t, std::uint64_t>;

  Setting() = default;
  /// Needs `well_formed(stated)`.
  explicit Setting(wire::Setting stated);
  /// What follows this one, after a tuning that began on `occasion`.
  Setting next(const tuning::Race::Winner& winner, const Occasion& occasion) const;

  const wire::Setting& stated() const { return stated_; }
  bool tuned() const { return stated_.generation() > 0; }
  std::uint64_t fingerprint() const { return fingerprint_; }
  Rank rank() const { return {stated_.generation(), fingerprint_}; }
  /// `terms`, with this filter.
  Terms applied_to(Terms terms) const;
  /// Whether an epoch with this setting calls for a tuning.
  bool outdated_by(const Occasion& occasion) const;

 private:
  wire::Setting stated_;
  std::uint64_t fingerprint_ = 0;
};

bool well_formed(const wire::Setting& setting, const wire::Terms& terms);

}  // namespace starling::unicast
