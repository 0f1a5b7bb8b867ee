// What a datagram does to a node.
#include <algorithm>
#include <utility>

#include "node/radio/protocol.hpp"

namespace starling::radio {

void Protocol::receive(const Datagram& datagram) {
  ++counters_.received;
  if (body_of(datagram) == Body::roster) {
    if (is_taking_part()) hear_roster(datagram);
    if (datagram.roster.bundle != fingerprint_) return;
  }
  if (datagram.sender >= context_.nodes() || datagram.sender == context_.index) return;
  if (is_taking_part()) {
    hear_while_taking_part(datagram);
  } else if (state_ == State::leaving && datagram.session == outcome_.session() &&
             stage_of(datagram).epoch >= epoch_) {
    count_if_malformed(farewell_.hear(datagram));
  }
}

void Protocol::hear_while_taking_part(const Datagram& datagram) {
  Roster& roster = context_.roster;
  probation_.hear(datagram, /*is_at_work=*/state_ == State::open);
  roster.come_back();
  if (is_barred() && state_ == State::open && roster.is_present(datagram.sender) &&
      stage_of(datagram).epoch > epoch_) {
    return fail(Failure::barred);
  }

  // Only the session's name shows that a datagram is no recording, and that its sender counts on the same
  // nodes.
  const bool same_session =
      datagram.session == roster.session() && roster.quorate() && roster.is_present(datagram.sender);
  if (same_session) follow_roster();
  if (is_in_session()) method_->note_sender(datagram.sender);
  if (same_session) hear_stage(stage_of(datagram));
  if (!is_taking_part()) return;  // that ended its last epoch

  const Body body = body_of(datagram);
  if (body == Body::outcome) {
    hear_outcome(datagram, same_session);
  } else if (same_session && body == Body::holdup) {
    hear_holdup(datagram.holdup);
  } else if (same_session && body >= Body::readings && body <= Body::relays) {
    count_if_malformed(method_->hear(datagram, stage_of(datagram).epoch == epoch_));
    finish_if_concluded();
  }
}

void Protocol::hear_roster(const Datagram& datagram) {
  if (datagram.roster.bundle == fingerprint_) {
    const std::uint32_t changes = context_.roster.changes();
    count_if_malformed(context_.roster.hear(bytes_of(datagram.roster.entries)));
    if (context_.roster.changes() != changes) context_.timers.note_progress();
  } else if (!unreported_foreigner_ && foreigners_.add(std::min(datagram.sender, context_.nodes()))) {
    unreported_foreigner_ = datagram.sender;
  }
}

void Protocol::hear_stage(Stage heard) {
  has_joined_ = true;
  furthest_ = std::max(furthest_, heard);
  if (state_ == State::waiting && is_new_) catch_up();
  // One epoch on, the others still repeat this epoch's result. Two epochs on, they do not.
  if (state_ == State::open && furthest_.epoch > epoch_ + 1) fall_behind();
  const bool is_still_in_last_epoch = heard.has_reading && heard.epoch + 1 == epoch_;
  if (is_still_in_last_epoch && outcome_.shared() && last_topic_ != Topic::outcome) {
    outcome_due_ = std::max<std::uint32_t>(outcome_due_, 1);
  }
}

void Protocol::hear_outcome(const Datagram& datagram, bool same_session) {
  const std::uint64_t senders_epoch = stage_of(datagram).epoch;
  Outcome::Heard heard = Outcome::Heard::foreign;
  if (same_session && senders_epoch == epoch_ && !has_result_ && !has_lent_value_) {
    heard = outcome_.overhear(datagram.outcome);
    if (heard == Outcome::Heard::whole) outcome_due_ = outcome_.pieces();
  } else if (state_ == State::open && senders_epoch == epoch_ + 1) {
    heard = outcome_.hear(datagram.outcome);
    if (!outcome_.shared()) outcome_due_ = 0;
    if (heard == Outcome::Heard::whole) finish();
    if (heard == Outcome::Heard::foreign && same_session) fall_behind();
  }
  count_if_malformed(heard != Outcome::Heard::malformed);
}

void Protocol::hear_holdup(const starling_air_Holdup& note) {
  count_if_malformed(note.node < context_.nodes());
  if (note.node >= context_.nodes()) return;
  // A node that has been passed waits for a result, which no reading can bring.
  if (holdups_.is_new(note) && !is_passed()) context_.timers.excuse();
  holdups_.hear(note);
}

std::optional<Event> Protocol::take_event() {
  if (const auto node = std::exchange(unreported_foreigner_, std::nullopt)) {
    return Event{Event::Kind::other_bundle, *node};
  }
  if (const auto event = holdups_.take_event()) return event;
  return context_.roster.take_event();
}

}  // namespace starling::radio
