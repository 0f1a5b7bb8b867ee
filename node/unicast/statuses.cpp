// What neighbours know of each other: statuses in and out, liveness, and refusal.

#include <fmt/core.h>

#include <algorithm>

#include "node/unicast/outcome.hpp"
#include "node/unicast/protocol.hpp"
#include "node/unicast/terms.hpp"

namespace starling {
namespace {

/// Log lines that nobody collects are dropped beyond this many.
constexpr std::size_t kMaxLogLines = 1024;

}  // namespace

Core::Protocol::Protocol(CoreOptions options, Transport& transport, std::uint64_t incarnation)
    : options_(std::move(options)),
      transport_(transport),
      incarnation_(incarnation),
      outgoing_(blank_message()),
      startup_deadline_(options_.startup_wait),
      length_(options_.length),
      length_is_own_(options_.length != 0),
      plan_(std::make_unique<HostPlan>(options_.terms)) {
  links_.reserve(options_.neighbours.size());
  for (const Neighbour& neighbour : options_.neighbours) {
    links_.push_back({&neighbour, links_.size(), terms_for(options_.terms, neighbour)});
  }
  wire::Message blank = blank_message();
  lanes_.reserve(1 + unicast::Pieces::kLanes);
  while (lanes_.size() <= unicast::Pieces::kLanes) {
    blank.set_lane(static_cast<std::uint32_t>(lanes_.size() + 1));
    lanes_.emplace_back(blank, links_.size());
  }
}

void Core::Protocol::note(std::string line) {
  if (log.size() < kMaxLogLines) log.push_back(std::move(line));
}

void Core::Protocol::tick(Time now) {
  // A long gap means that this node was paused or starved, which says nothing against its neighbours.
  now_ += std::clamp(now - last_tick_.value_or(now), Time{0}, 2 * tick_interval());
  last_tick_ = now;
  if (now_ < next_check_) return;
  next_check_ = now_ + tick_interval() / 2;

  for (Link& link : links_) {
    const Contact::State before = link.contact.state();
    const bool was_duplicated = link.contact.duplicated();
    const Contact::Due due =
        link.contact.check(now_, link.counted() ? progress_ : Time{0}, options_.timeout, startup_deadline_);
    if (link.contact.state() != before && !link.peer.leaving() && !link.other_version) {
      note(fmt::format("neighbour '{}' {}", link.neighbour->name,
                       link.contact.hearing()              ? "does not hear this node"
                       : before == Contact::State::unheard ? "never answered"
                                                           : "has gone silent"));
    }
    if (due.reconnect) transport_.reconnect(link.position);
    for (int count = 0; count < due.probes; ++count) send_status(link, Ask::probe);
    if (was_duplicated && !link.contact.duplicated()) {
      note(fmt::format("no longer hearing two copies of neighbour '{}'", link.neighbour->name));
    }
  }
  nudge_lanes();
  watch_tuning();
  review();
  tune();
  watch_hold_ups();
  watch_own_copies();
}

void Core::Protocol::receive(std::size_t neighbour, std::string_view message) {
  Link& link = links_.at(neighbour);
  ++counters.received;
  if (message.size() > kMaxMessageSize ||
      !incoming_.ParseFromArray(message.data(), static_cast<int>(message.size())) ||
      incoming_.version() == 0 || incoming_.incarnation() == 0) {
    ++counters.malformed;
  } else if (incoming_.sender() != link.neighbour->index) {
    refuse_wrong_sender(link);
  } else if (incoming_.version() != kProtocolVersion) {
    if (!std::exchange(link.other_version, true)) send_status(link, Ask::nothing);
    refuse(link, fmt::format("protocol version differs ({} here, {} there)", kProtocolVersion,
                             incoming_.version()));
    review();
  } else if (incoming_.has_status()) {
    receive_status(link);
  } else {
    receive_frame(link);
  }
  tune();
}

/// The greeting lets the other end compare terms, so that its log names the mistake too.
void Core::Protocol::refuse_wrong_sender(Link& link) {
  ++counters.malformed;
  // A connection on loopback can meet itself, which the next reconnect mends.
  if (!incoming_.has_status() || incoming_.sender() == options_.index) return;
  if (incoming_.status().probe()) greet(link);
  refuse(link,
         fmt::format("its index differs ({} here, {} there)", link.neighbour->index, incoming_.sender()));
  review();
}

void Core::Protocol::receive_status(Link& link) {
  if (!well_formed(incoming_.status())) {
    ++counters.malformed;
    return;
  }
  // A run that is on its way out belongs to an earlier average; a node that has just started waits for the
  // next.
  const bool departing = incoming_.status().leaving() && incoming_.status().epoch() > 0;
  if (fresh() && departing && link.contact.state() == Contact::State::unheard) return;

  const Contact before = link.contact;
  const Contact::Heard heard =
      link.contact.hear(incoming_.incarnation(), incoming_.status(), incarnation_, now_);
  if (heard == Contact::Heard::replay) {
    ++counters.replayed;
    return;
  }
  if (heard == Contact::Heard::stranger) return greet(link);

  link.peer.Swap(incoming_.mutable_status());
  link.other_version = false;
  note_arrival(link, before);
  check_terms(link);
  learn_setting(link);
  watch_tuning();

  const bool news = !before.hearing() || before.incarnation() != link.contact.incarnation();
  if (link.peer.probe() || news || heard == Contact::Heard::one_way) {
    send_status(link, link.peer.probe() ? Ask::resend : Ask::nothing);
  }
  if (link.peer.resend() && link.usable()) {
    resend_frames(link);
    resend_lane_frames(link);
  }
  if (link.peer.has_part() && link.usable()) send_part(link);
  review();
}

void Core::Protocol::note_arrival(Link& link, const Contact& before) {
  const std::string& name = link.neighbour->name;
  const bool new_run = link.contact.incarnation() != before.incarnation();
  if (new_run && (before.incarnation() != 0 || link.admission != Admission::open)) {
    if (active()) link.admission = Admission::barred;
    link.shares_failure = false;
    if (!link.contact.duplicated()) {
      note(fmt::format("neighbour '{}' has {}", name,
                       before.incarnation() != 0 ? "restarted" : "started late"));
    } else if (!before.duplicated()) {
      note(fmt::format("two copies of neighbour '{}' are running; stop one of them", name));
    }
  } else if (before.state() == Contact::State::silent && link.contact.alive()) {
    note(fmt::format("neighbour '{}' is in touch", name));
  }
}

void Core::Protocol::check_terms(Link& link) {
  if (!link.peer.has_terms() || link.other_version) return;
  std::string reason = difference(link.terms, link.peer.terms(), options_.index);
  if (length_ != 0 && link.length() != 0 && length_ != link.length()) {
    reason += fmt::format("{}vector length differs ({} here, {} there)", reason.empty() ? "" : "; ", length_,
                          link.length());
  }
  refuse(link, std::move(reason));
}

void Core::Protocol::refuse(Link& link, std::string reason) {
  if (!reason.empty() && reason != link.refusal) {
    note(fmt::format("refusing neighbour '{}': {}", link.neighbour->name, reason));
  }
  link.refusal = std::move(reason);
}

wire::Message Core::Protocol::blank_message() const {
  wire::Message message;
  message.set_version(kProtocolVersion);
  message.set_sender(options_.index);
  message.set_incarnation(incarnation_);
  return message;
}

/// Answers a run of the neighbour that is not yet believed. The promises made to the known run, that it
/// is heard and counted, are not made to this one.
void Core::Protocol::greet(Link& link) {
  wire::Message message = blank_message();
  wire::Status& status = *message.mutable_status();
  link.contact.stamp(status);
  status.set_heard_incarnation(incoming_.incarnation());
  status.set_heard_sequence(incoming_.status().sequence());
  status.set_hears_you(false);
  send(link, message);
}

bool Core::Protocol::offers_outcome(const Result& outcome, const Link& link) const {
  if (link.peer.epoch() > outcome.epoch) return false;
  // An older neighbour would drop the whole status for a tag, or for a bound that only the relative tolerance
  // allows. A long value may have made room for the next.
  if (origin_.tag != 0) return link.takes_pieces() && !outcome.value.empty();
  return !link.older() || outcome.bound <= options_.terms.tolerance;
}

void Core::Protocol::send_status(Link& link, Ask ask) {
  wire::Message message = blank_message();
  wire::Status& status = *message.mutable_status();
  link.contact.stamp(status);
  status.set_probe(ask == Ask::probe);
  status.set_resend(ask == Ask::resend || ask == Ask::probe);
  if (ask == Ask::part) {
    status.mutable_part()->set_tag(value_tag_);
    status.mutable_part()->set_first(value_known_);
  }
  status.set_attempt(attempt_);
  status.set_counts_you(active() && link.counted() && !link.barred());
  status.set_verified(attempt_ > 0 && (stage_ == Stage::second_handshake || stage_ == Stage::averaging ||
                                       stage_ == Stage::pieces));
  status.set_needed_round(link.inbox.needed());
  status.set_bars_you(link.barred());
  if (options_.terms.tune) state_tuning(link, status);
  if (status.resend()) {
    for (const unicast::Lane& lane : lanes_) lane.ask(link.position, status);
  }
  if (outcome_ && offers_outcome(*outcome_, link)) {
    write_outcome(*outcome_, *status.mutable_outcome(), origin_.tag);
    status.mutable_outcome()->set_binds_you(link.shares_failure);
    if (options_.terms.tune) {
      status.mutable_outcome()->set_attempt(origin_.attempt);
      status.mutable_outcome()->set_shrink(origin_.shrink);
    }
  }
  send(link, message);
}

/// Adds what holds for any run of the neighbour.
void Core::Protocol::send(Link& link, wire::Message& message) {
  wire::Status& status = *message.mutable_status();
  *status.mutable_terms() = link.terms;
  status.set_length(static_cast<std::uint32_t>(std::min(length_, kMaxReadingLength)));
  if (length_ > kMaxReadingLength) status.set_long_length(static_cast<std::uint32_t>(length_));
  status.set_epoch(epoch_);
  status.set_active(active());
  status.set_sitting_out(standing_ == Standing::sitting_out);
  status.set_leaving(stage_ == Stage::leaving);
  status.set_settled(settled_);
  ++counters.statuses_sent;
  transport_.send(link.position, message.SerializeAsString());
}

void Core::Protocol::broadcast() {
  for (Link& link : links_) {
    if (link.contact.hearing()) send_status(link, Ask::nothing);
  }
}

}  // namespace starling
