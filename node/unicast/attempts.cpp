// Which attempt to be in, and with which links.

#include <fmt/core.h>

#include <algorithm>

#include "node/unicast/protocol.hpp"

namespace starling {

/// Brings the node in line with all that it now knows. Every status, check of the timeouts and reading
/// ends here, so no rule depends on the order in which news arrives.
void Core::Protocol::review() {
  if (active() && take_over_outcome()) return;
  if (fresh()) follow_network();
  if (!active()) return;
  if (learn_length()) start_attempt(stage_ == Stage::handshake ? attempt_ : attempt_ + 1);
  if (fail_for_older_neighbour()) return;

  std::uint32_t highest = attempt_;
  bool changed = stage_ == Stage::fetching;  // and no neighbour has the value any more
  for (const Link& link : links_) {
    const bool want = wanted(link);
    changed = changed || want != link.counted();
    if (want && link.usable() && link.peer.active() && link.peer.epoch() == epoch_) {
      highest = std::max(highest, link.peer.attempt() + (uses_newer_setting(link) ? 1 : 0));
    }
  }
  if (highest > attempt_) {
    start_attempt(highest);
  } else if (changed) {
    recover();
  }
  if (!active()) return;

  for (Link& link : links_) {
    const wire::Status& peer = link.peer;
    const bool in_step = link.usable() && peer.counts_you() && peer.epoch() == epoch_ &&
                         peer.attempt() == attempt_ && link.length() == length_ &&
                         peer.attempt_setting() == setting_.fingerprint();
    if (link.agreement == Agreement::counted && (in_step || has_stopped(link)))
      link.agreement = Agreement::confirmed;
    if (link.counted() && in_step && peer.verified()) link.agreement = Agreement::verified;
  }
  run();
}

/// Whether an attempt that started now would count this link.
bool Core::Protocol::wanted(const Link& link) const {
  if (!link.refusal.empty() || link.barred()) return false;
  if (!link.contact.alive()) return link.contact.state() == Contact::State::unheard;
  if (has_stopped(link)) return true;
  const wire::Status& peer = link.peer;
  if (peer.leaving() || peer.epoch() > epoch_ || (peer.epoch() == epoch_ && peer.bars_you())) return false;
  return link.admission == Admission::open || (peer.epoch() == epoch_ && peer.active());
}

/// With fixed rounds a neighbour may finish first; it stays to resend its frames.
bool Core::Protocol::has_stopped(const Link& link) const {
  return options_.terms.fixed_rounds && link.usable() && link.peer.outcome().kind() == wire::Outcome::STOPPED;
}

void Core::Protocol::start_attempt(std::uint32_t attempt) {
  const Terms& terms = options_.terms;
  begin_handshake(attempt);
  if (attempt > 0) ++counters.recoveries;

  std::size_t listeners = 0;
  roll_call_.start(terms.nodes, options_.index, attempt > 0);
  if (reading_.empty()) roll_call_.note_relay(options_.index);
  if (standing_ != Standing::starting && standing_ != Standing::member)
    roll_call_.note_doubt(RollCall::lost_node_alive);
  for (Link& link : links_) {
    // If attempt 0 cannot have every link, `review` moves on to attempt 1.
    link.agreement = attempt == 0 || wanted(link) ? Agreement::counted : Agreement::uncounted;
    link.inbox.clear();
    link.asked_for.reset();
    if (link.counted()) {
      roll_call_.note_linked(link.neighbour->index);
      if (link.neighbour->listener) ++listeners;
      continue;
    }
    if (!link.barred()) link.admission = Admission::dropped;
    roll_call_.note_lost(link.neighbour->index);
    const bool excused = link.barred() || link.peer.leaving() || link.peer.sitting_out();
    if (!link.refusal.empty() || (link.contact.hearing() && !excused)) {
      roll_call_.note_doubt(RollCall::lost_node_alive);
    } else if (link.contact.incarnation() == 0) {
      roll_call_.note_doubt(RollCall::lost_node_never_heard);
    }
  }

  if (setting_.rank() != newest_.rank()) {
    setting_ = newest_;
    plan_ = std::make_unique<HostPlan>(setting_.applied_to(terms));
  }
  own_hops_ = 0;
  plan_->hops = hops_for(attempt);
  plan_->relative_tolerance = terms.relative_tolerance;
  plan_->length = in_pieces() ? unicast::Pieces::pilot_length(terms) : std::max<std::size_t>(length_, 1);
  if (in_pieces()) roll_call_.note_neighbours(static_cast<std::uint32_t>(links_.size()));
  const std::vector<double> pilot =
      in_pieces() ? unicast::Pieces::pilot_of(reading_, terms) : std::vector<double>();
  averager_memory_.resize(averaging::Averager::memory_size(plan_->length));
  averager_ = averaging::Averager(averager_memory_.data());
  frame_.resize(plan_->frame_size());
  next_frame_.resize(plan_->frame_size());
  // A listener reaches this node in at most H hops, so it is never more than H rounds behind.
  history_.resize(plan_->hops + 2);
  averager_.start(*plan_, in_pieces() ? pilot : reading_, listeners, frame_.data());
  broadcast();
}

/// A network that has lost a node starts every epoch with attempt 1, so tuned hops serve that one too.
std::uint32_t Core::Protocol::hops_for(std::uint32_t attempt) const {
  if (setting_.tuned() && attempt <= 1) return setting_.stated().hops();
  return attempt == 0 ? options_.terms.diameter : options_.terms.hop_bound;
}

void Core::Protocol::recover() {
  if (options_.terms.fixed_rounds) {
    fail("a run of fixed rounds cannot recover from a lost neighbour or a diameter that is too small",
         Scope::attempt);
  } else if (++own_recoveries_ > 16 + 4 * links_.size()) {
    fail("links keep failing and coming back", Scope::attempt);
  } else {
    start_attempt(attempt_ + 1);
  }
}

/// Comes before the averager's first verdict is used. False if it ends the attempt.
bool Core::Protocol::pass_roll_call() {
  if (attempt_ == 0 && roll_call_.closed()) {
    begin_averaging();
  } else if (!roll_call_.closed() && (attempt_ == 0 || plan_->hops < options_.terms.hop_bound)) {
    if (setting_.tuned()) {
      counters.tuning_rounds += averager_.round();
    } else {
      note(fmt::format("not all {} nodes are within the diameter of {} hops; trying the hop bound",
                       options_.terms.nodes, options_.terms.diameter));
    }
    recover();
  } else if (std::string objection = roll_call_.objection(options_.terms); !objection.empty()) {
    fail(std::move(objection), Scope::attempt);
  } else {
    begin_second_handshake();
  }
  return stage_ == Stage::averaging || stage_ == Stage::second_handshake;
}

}  // namespace starling
