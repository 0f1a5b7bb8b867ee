// What a node sends next: news if it has any, else nothing if it rests, else a repeat from its rota. Nothing
// is acknowledged and a listener may hear this node alone, so whatever a listener could still lack must come
// round again. docs/radio-protocol.md has the rule in words.
#include <algorithm>
#include <cassert>

#include "node/radio/protocol.hpp"

namespace starling::radio {
namespace {

/// After this many slots with nothing new, a listener may be stuck in the last epoch, …
constexpr std::uint32_t kSlotsBeforeOutcome = 6;
/// … and after this many, one may have restarted and need the roster.
constexpr std::uint32_t kSlotsBeforeRoster = 24;
/// A resting node's pause is a slot, and this part of the time since anything new came.
constexpr std::uint32_t kQuietSlotsForSlotOfPause = 8;

}  // namespace

bool Protocol::has_news() const {
  if (!is_taking_part()) return false;
  return context_.roster.has_news() || outcome_due_ > 0 || holdups_.has_news() ||
         (is_in_session() && method_->has_news());
}

Protocol::Activity Protocol::activity() const {
  if (!is_in_session()) return Activity::roll_call;
  return state_ == State::open || method_->surveying() ? Activity::working : Activity::idle;
}

/// A node that others may be waiting for is heard often. One whose result has long gone round is not.
std::uint32_t Protocol::longest_pause() const {
  const bool is_needless = activity() == Activity::idle ? !awaited() && !holdups_.culprit() : is_barred();
  const bool is_dormant = is_needless && context_.timers.quiet() >= context_.timers.patience();
  return context_.settings.timeout / (is_dormant ? 1 : kBeaconsInTimeout);
}

/// With nothing to do, or with a wait that sending will not end, a node sends less and less often.
bool Protocol::is_resting() const {
  const Timers& timers = context_.timers;
  const bool is_busy =
      activity() == Activity::working || (!is_in_session() && timers.quiet() < timers.patience());
  if (is_busy && !timers.is_excused()) return false;
  return silence_ < std::min(1 + timers.quiet() / kQuietSlotsForSlotOfPause, longest_pause());
}

Protocol::Topic Protocol::choose_topic() {
  // The roster's news yields every other slot to a result, and to all else if it only corrects a neighbour.
  const bool takes_turns = outcome_due_ > 0 || (is_in_session() && context_.roster.is_correcting());
  if (context_.roster.has_news() && !(takes_turns && last_topic_ == Topic::roster)) return Topic::roster;
  if (probation_.is_knocking()) return Topic::knock;
  if (outcome_due_ > 0) {
    --outcome_due_;
    return Topic::outcome;
  }
  if (holdups_.is_due()) return Topic::holdup;
  const bool method_has_news = is_in_session() && method_->has_news();
  if (method_has_news && activity() == Activity::idle) return Topic::method;
  return !method_has_news && is_resting() ? Topic::nothing : choose_repeat();
}

bool Protocol::may_be_lacked(Topic topic) const {
  const auto is_quiet_for = [&](std::uint32_t slots) {
    return !method_->has_news() && context_.timers.quiet() >= slots;
  };
  if (topic == Topic::outcome) {
    if (activity() != Activity::working) return outcome_.shared();
    return outcome_.shared() && !method_->all_in_epoch() && is_quiet_for(kSlotsBeforeOutcome);
  }
  if (topic != Topic::roster || !is_in_session()) return true;
  const bool all_in_session = is_session_proven_ || method_->nodes_in_touch() == context_.roster.present();
  return !all_in_session || is_quiet_for(kSlotsBeforeRoster);
}

Protocol::Topic Protocol::choose_repeat() {
  using enum Topic;
  // For each activity, four turns. Each takes the first of its topics that a listener may lack.
  static constexpr Topic kRota[][4][3] = {
      /* roll call */ {{outcome, roster}, {roster}, {roster}, {roster}},
      /* working   */ {{method}, {outcome, roster, method}, {method}, {roster, outcome, method}},
      /* idle      */ {{outcome, roster}, {roster, outcome}, {method}, {roster, outcome}}};
  // Two reminders cut in. A node that was only cut off must learn that it is gone. And a survey is never
  // quiet, while a listener that lacks the last result would fail if it waited for the survey's end.
  constexpr std::uint32_t kTurnsBetweenGoneNodes = 32, kTurnsBetweenOutcomesInSurvey = 8;

  ++turn_;
  if (is_in_session()) {
    if (turn_ % kTurnsBetweenGoneNodes == 0 && context_.roster.gone().count() > 0) return gone_nodes;
    if (turn_ % kTurnsBetweenOutcomesInSurvey == 1 && method_->surveying() && outcome_.shared())
      return outcome;
  }
  const auto& turns = kRota[static_cast<std::size_t>(activity())];
  for (const Topic topic : turns[turn_ % std::size(turns)]) {
    if (topic != nothing && may_be_lacked(topic)) return topic;
  }
  return roster;
}

void Protocol::tell(Topic topic, Datagram& datagram) {
  last_topic_ = topic;
  if (topic == Topic::method) {
    method_->tell(datagram);
    if (body_of(datagram) == Body::none) tell(outcome_.shared() ? Topic::outcome : Topic::roster, datagram);
  } else if (topic == Topic::outcome) {
    datagram.which_body = starling_air_Datagram_outcome_tag;
    outcome_.tell(datagram.outcome);
  } else if (topic == Topic::holdup) {
    datagram.which_body = starling_air_Datagram_holdup_tag;
    holdups_.tell(datagram.holdup);
  } else {
    Writer writer = context_.writer_for(datagram, kFixed32Field);
    if (topic == Topic::gone_nodes) {
      context_.roster.tell_gone(writer);
    } else if (topic == Topic::knock) {
      context_.roster.tell_knock(writer);
    } else {
      context_.roster.tell(context_.random, writer);
    }
    datagram.which_body = starling_air_Datagram_roster_tag;
    datagram.roster = {fingerprint_, writer.written()};
  }
}

std::size_t Protocol::send(std::span<std::uint8_t> buffer) {
  follow_roster();
  if (state_ == State::left) return 0;
  Datagram datagram{.sender = context_.index, .session = context_.roster.session(), .stage = stage().code()};
  if (state_ == State::leaving) {
    farewell_.tell(datagram);
  } else {
    const Topic topic = state_ == State::resigning ? Topic::gone_nodes : choose_topic();
    if (topic == Topic::nothing) return 0;
    tell(topic, datagram);
  }
  const std::size_t size = encode(datagram, buffer);
  assert(size <= context_.settings.datagram && (size > 0 || buffer.size() < context_.settings.datagram));
  silence_ = 0;
  ++counters_.sent;
  counters_.bytes_sent += size;
  return size;
}

}  // namespace starling::radio
