#include "node/timed/clock.hpp"

#include <algorithm>
#include <bit>

#include "node/radio/containers/random.hpp"

namespace starling::timed {
namespace {

/// A node that is alone searches after this many windows, after twice as many, and so on, and in the end once
/// in kRarestSearch. One that has never met another searches until the first of those too.
constexpr std::uint32_t kFirstSearch = 4, kRarestSearch = 64;
/// It also searches while it hears other clocks, for this many periods. On one-way links no challenge comes
/// back until a whole cycle of nodes is awake together.
constexpr std::uint32_t kPatience = 64;

}  // namespace

bool Clock::beats(const Clock& other, Micros now, const Settings& settings) const {
  if (adrift != other.adrift) return other.adrift;
  if (id == other.id) return lead_over(other) > 0;
  // Two nodes never measure quite the same lead, so at the edge of a tie each might wait for the other to
  // yield. Therefore the edge moves every few periods.
  const std::uint64_t draw = radio::scramble((id ^ other.id) + upcoming(now, settings) / 4);
  const Micros tie = settings.slot * static_cast<Micros>(2 + draw % 8);
  return lead_over(other) > tie || (lead_over(other) >= -tie && id > other.id);
}

void OwnClock::hear_member(const Clock& heard) {
  company_ = true;
  Leads& leads = heard.adrift ? adrift_ : steady_;
  leads.least = std::min(leads.least, heard.lead_over(clock_));
  leads.greatest = std::max(leads.greatest, heard.lead_over(clock_));
}

void OwnClock::settle(const Settings& settings) {
  // The furthest ahead sets the time. It may lead by its drift, and by the delay of datagrams both ways.
  const Micros fair_lead = settings.drift() + settings.slot / 2;
  const Leads leads = steady_.empty() ? adrift_ : steady_;
  const bool far_ahead = !leads.empty() && leads.greatest < -fair_lead;
  if (far_ahead) {
    clock_.origin -= leads.greatest;
  } else if (leads.greatest > 0) {
    // Twice the fair lead keeps up with any node that does not go back. A node that is far behind all that it
    // hears goes half of the way: on a one-way ring, whole steps would pass the gap round for ever.
    clock_.origin -= std::max(std::min(leads.greatest, 2 * fair_lead), leads.least / 2);
  }
  clock_.adrift = far_ahead || went_back_ || !company_;
  windows_alone_ = leads.empty() ? windows_alone_ + 1 : 0;
  among_strangers_ = leads.empty() ? among_strangers_ + (stranger_ > 0 ? 1 : 0) : 0;
  stranger_ -= (stranger_ > 0 ? 1 : 0);
  has_met_ = has_met_ || !leads.empty();
  company_ = went_back_ = false;
  steady_ = adrift_ = {};
}

void OwnClock::adopt(const Clock& clock) {
  const bool goes_back = clock.id == clock_.id && clock.lead_over(clock_) < 0;
  *this = OwnClock(clock.id, clock.origin);
  clock_.adrift = went_back_ = goes_back;
  has_met_ = true;
}

bool OwnClock::searching() const {
  if (alone() && stranger_ > 0 && among_strangers_ < kPatience) return true;
  if (windows_alone_ < kFirstSearch) return !has_met_;
  return std::has_single_bit(windows_alone_) || windows_alone_ % kRarestSearch == 0;
}

}  // namespace starling::timed
