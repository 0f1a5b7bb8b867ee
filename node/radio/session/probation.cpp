#include "node/radio/session/probation.hpp"

#include <utility>

namespace starling::radio {
namespace {

constexpr std::uint32_t kSlotsBetweenReviews = 8, kReviewsSpared = 8;
constexpr std::uint32_t kTimeoutsToForgiveStrike = 32;
/// A bar of level 0 lasts this many timeouts, and one of each further level this many times as long.
constexpr std::uint32_t kTermFactor = 4;
/// Datagrams in half a timeout. A link that is let in is clearly better than one that a survey refuses.
constexpr std::uint32_t kHeardWell = 10;
static_assert(2 * kHeardWell > kLeastHeardInTimeout && kHeardWell < kMinTimeout / 2);
/// Nobody may answer the knocks, since older releases do not. After this many terms a node lifts its own bar,
/// and after `kTermFactor` times as many even if it hears nobody well, since the others may all be resting.
constexpr std::uint32_t kTermsUnanswered = 16;

}  // namespace

void Probation::tick(bool may_judge) {
  for (Watch* watch : {&source_, &knocker_}) {
    if (watch->slots_left > 0) --watch->slots_left;
  }
  if (knocks_due_ > 0) --knocks_due_;
  if (++age_ % kSlotsBetweenReviews == 0) review_suspects(may_judge);
  if (context_.roster.is_barred(context_.index)) {
    serve_term();
  } else {
    knocks_due_ = 0;
  }
}

void Probation::review_suspects(bool may_judge) {
  const bool forgives = age_ / kSlotsBetweenReviews %
                            (kTimeoutsToForgiveStrike / kSlotsBetweenReviews * context_.settings.timeout) ==
                        0;
  for (Suspects::Suspect& suspect : context_.roster.suspects()) {
    if (forgives && suspect.strikes > 0) --suspect.strikes;
    const bool is_struck = suspect.has_returned && suspect.reviews_spared == 0 && may_judge;
    suspect.has_returned = false;
    if (suspect.reviews_spared > 0) --suspect.reviews_spared;
    if (!is_struck) continue;
    suspect.reviews_spared = kReviewsSpared;
    if (suspect.strikes < kStrikesForBar + kBarLevels - 1) ++suspect.strikes;
    if (suspect.strikes >= kStrikesForBar &&
        context_.roster.bar(suspect.node, suspect.strikes - kStrikesForBar)) {
      suspect.strikes = 0;  // the bar's level holds them
    }
  }
}

void Probation::serve_term() {
  Roster& roster = context_.roster;
  if (const std::uint32_t bar = roster.entry(context_.index).generation(); std::exchange(bar_, bar) != bar) {
    served_ = knocks_due_ = 0;
    hears_well_ = false;
  }
  count_slot(served_);
  const std::uint32_t shortest_term = kTermFactor * context_.settings.timeout;
  if (served_ % shortest_term != 0) return;
  std::uint32_t terms = served_ / shortest_term;
  for (std::uint32_t level = roster.entry(context_.index).bar_level(); level > 0; --level)
    terms /= kTermFactor;
  if (terms >= kTermsUnanswered * (hears_well_ ? 1 : kTermFactor)) {
    roster.lift_bar(context_.index);
  } else if (terms > 0 && std::exchange(hears_well_, false)) {
    knocks_due_ = watch_slots();
  }
}

bool Probation::is_heard_well(Watch& watch, std::uint32_t sender) const {
  if (watch.slots_left == 0) watch = {.sender = sender, .slots_left = watch_slots()};
  return watch.sender == sender && ++watch.count >= kHeardWell;
}

Probation::Hearing Probation::check_hearing() {
  const std::uint32_t patience = context_.timers.patience(), others = context_.roster.present() - 1;
  if (others > 0 && ++unheard_at_work_ >= patience) return Hearing::none;
  if (++slots_at_work_ < patience) return Hearing::enough;
  const std::uint32_t heard_in_timeout = heard_at_work_ / (patience / context_.settings.timeout);
  slots_at_work_ = heard_at_work_ = 0;
  const bool is_needed = 2 * others <= context_.nodes();
  return is_needed || heard_in_timeout >= kLeastHeardInTimeout ? Hearing::enough : Hearing::poor;
}

void Probation::hear(const Datagram& datagram, bool is_at_work) {
  Roster& roster = context_.roster;
  unheard_at_work_ = 0;
  if (is_at_work) count_slot(heard_at_work_);
  if (roster.is_barred(context_.index) && is_heard_well(source_, datagram.sender)) hears_well_ = true;
  if (body_of(datagram) == Body::roster &&
      roster.is_knock(datagram.sender, bytes_of(datagram.roster.entries)) &&
      is_heard_well(knocker_, datagram.sender)) {
    roster.lift_bar(datagram.sender);
  }
}

}  // namespace starling::radio
