#include "node/timed/rivals.hpp"

#include <algorithm>

namespace starling::timed {
namespace {

/// After this many visits in vain, a clock is left alone for 2 periods, then for 4, and so on up to 32.
constexpr std::uint32_t kFreeTries = 3, kMostDoublings = 5;

}  // namespace

Rivals::Suspect Rivals::suspect(std::uint32_t clock) const {
  const auto found = std::ranges::find(suspects_, clock, &Suspect::clock);
  return found == suspects_.end() ? Suspect{} : *found;
}

void Rivals::offer(const Clock& clock, Micros start, Source source, Micros now) {
  const Suspect offered = suspect(clock.id);
  if (source == Source::other_clock && now < offered.not_before) return;
  if (visit) {
    if (visit->clock.id == clock.id) return;
    // Of two, the one that has failed less often, and else the older.
    const std::uint32_t failures = suspect(visit->clock.id).failures;
    if (offered.failures != failures ? offered.failures > failures : clock.lead_over(visit->clock) <= 0)
      return;
  }
  visit = Visit{clock, start, /*own_idea=*/source == Source::other_clock};
}

bool Rivals::give_up(Micros now, const Settings& settings) {
  if (!visit) return false;
  const Visit failed = *visit;
  visit.reset();
  const bool challenged = failed.challenge != 0;
  if (!challenged && !failed.own_idea) return false;

  // A new suspect takes over the count of the one that it displaces, so that many clocks cost no more than a
  // few.
  auto found = std::ranges::find(suspects_, failed.clock.id, &Suspect::clock);
  if (found == suspects_.end()) found = std::ranges::min_element(suspects_, {}, &Suspect::failures);
  found->clock = failed.clock.id;
  found->failures = std::min(found->failures + 1, kFreeTries + kMostDoublings);
  if (found->failures > kFreeTries)
    found->not_before = now + (settings.period << (found->failures - kFreeTries));
  if (challenged) offer(failed.clock, failed.start + settings.period, Source::other_clock, now);
  return challenged;
}

void Rivals::succeed() {
  for (Suspect& suspect : suspects_) {
    if (visit && suspect.clock == visit->clock.id) suspect = {};
  }
  visit.reset();
}

}  // namespace starling::timed
