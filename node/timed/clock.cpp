#include "node/timed/clock.hpp"

#include <algorithm>
#include <bit>

namespace starling::timed {
namespace {

/// A node that is alone searches after this many windows, after twice as many, and so on, and in the end once
/// in kRarestSearch. One that has never met another searches until the first of those too.
constexpr std::uint32_t kFirstSearch = 4, kRarestSearch = 64;

}  // namespace

void OwnClock::hear(const Clock& heard, bool guest) {
  company_ = true;
  if (guest) return;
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
  clock_.adrift = far_ahead || !company_;
  windows_alone_ = company_ ? 0 : windows_alone_ + 1;
  has_met_ = has_met_ || company_;
  company_ = false;
  steady_ = adrift_ = {};
}

void OwnClock::adopt(const Clock& clock) {
  *this = OwnClock(clock.id, clock.origin);
  clock_.adrift = false;
  company_ = has_met_ = true;
}

bool OwnClock::searching() const {
  if (windows_alone_ < kFirstSearch) return !has_met_;
  return std::has_single_bit(windows_alone_) || windows_alone_ % kRarestSearch == 0;
}

}  // namespace starling::timed
