#include "node/timed/rivals.hpp"

#include <algorithm>

namespace starling::timed {
namespace {

/// After this many visits in vain, a clock is left alone for 2 periods, then for 4, and so on up to 32.
constexpr std::uint32_t kFreeTries = 3, kMostDoublings = 5;

}  // namespace

bool Rivals::is_shunned(const Clock& clock, Micros now) const {
  const auto found = std::ranges::find(suspects_, clock.id, &Suspect::clock);
  return found != suspects_.end() && now < found->not_before;
}

bool Rivals::is_preferred(const Clock& clock, Micros start, const Visit& planned, Micros now) const {
  if ((start <= now) != (planned.start <= now)) return start <= now;
  if (clock.id == planned.clock.id) return false;
  // In even periods all nodes choose alike, which one-way links need. In odd ones a recording that is played
  // over the fleet's own window cannot hide the fleet.
  const bool wary = now / settings_.period % 2 != 0;
  if (wary && is_shunned(clock, now) != is_shunned(planned.clock, now)) return !is_shunned(clock, now);
  return clock.beats(planned.clock, now, settings_);
}

void Rivals::offer(const Clock& clock, Micros start, Source source, Micros now) {
  if (source == Source::other_clock && is_shunned(clock, now)) return;
  if (visit && !is_preferred(clock, start, *visit, now)) return;
  visit = Visit{clock, start, /*own_idea=*/source != Source::own_clock};
}

bool Rivals::give_up(Source source, Micros now) {
  if (!visit) return false;
  const Visit failed = *visit;
  visit.reset();
  if (!failed.heard_member && !failed.own_idea) return false;

  // A new suspect takes over the count of the one that it displaces, so that many clocks cost no more than a
  // few.
  auto found = std::ranges::find(suspects_, failed.clock.id, &Suspect::clock);
  if (found == suspects_.end()) found = std::ranges::min_element(suspects_, {}, &Suspect::failures);
  found->clock = failed.clock.id;
  found->failures = std::min(found->failures + 1, kFreeTries + kMostDoublings);
  if (found->failures > kFreeTries)
    found->not_before = now + (settings_.period << (found->failures - kFreeTries));
  const Micros next = failed.clock.next_start(std::max(now, failed.start + settings_.period), settings_);
  // A node that searches goes by hearsay too: the nodes that follow it on a one-way cycle must be told.
  if (failed.heard_member || (failed.heard_guest && source == Source::search))
    offer(failed.clock, next, source, now);
  return failed.heard_member;
}

void Rivals::succeed() {
  for (Suspect& suspect : suspects_) {
    if (visit && suspect.clock == visit->clock.id) suspect = {};
  }
  visit.reset();
}

}  // namespace starling::timed
