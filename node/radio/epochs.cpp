// A node's changes of state: from session to session, from epoch to epoch, and at its end.
#include <algorithm>
#include <cassert>
#include <cmath>
#include <new>

#include "node/radio/filter/filter_method.hpp"
#include "node/radio/gather/gather.hpp"
#include "node/radio/protocol.hpp"

namespace starling::radio {
namespace {

/// An epoch fails once it has seen this many sessions, and has lasted `kWaitForRosterToSettle`.
constexpr std::uint32_t kUnsettledSessions = 16;
constexpr std::uint32_t kResigningSlots = 8;

/// Null if the arena only counts.
template <class Kind>
AveragingMethod* make(Arena& arena, Context& context) {
  if (void* const place = arena.take<Kind>(1).data()) return new (place) Kind(arena, context);
  const Kind measured(arena, context);
  return nullptr;
}

AveragingMethod* make_method(Arena& arena, Context& context) {
  const bool filters = kHasFilter && (!kHasGather || context.settings.method == Method::filter);
  return filters ? make<FilterMethod>(arena, context) : make<Gather>(arena, context);
}

}  // namespace

Protocol::Protocol(Arena& arena, const Settings& settings, std::uint32_t index, std::uint64_t boot_id)
    : context_(arena, settings, index, boot_id),
      outcome_(arena, context_),
      holdups_(arena, context_),
      farewell_(arena, context_, outcome_),
      probation_(context_),
      method_(make_method(arena, context_)),
      reading_(arena.take<double>(settings.plan.length)),
      foreigners_(arena, settings.plan.nodes + 1),
      fingerprint_(settings.fingerprint()) {
  if (method_ == nullptr) return;
  constexpr std::size_t kUsualBytesOfEntry = 6;
  const auto for_roster =
      static_cast<std::uint32_t>(context_.nodes() * kUsualBytesOfEntry / context_.least_room());
  context_.timers.patience_ =
      settings.timeout + kRepeatsInPatience * std::max(for_roster, method_->datagrams_for_all());
  context_.roster.start(fingerprint_, boot_id);
}

/// Any change of the roster makes a new session, in which the open epoch starts again from the readings.
void Protocol::follow_roster() {
  if (!is_taking_part() || is_in_session() || !context_.roster.quorate()) return;
  session_changes_ = context_.roster.changes();
  is_session_proven_ = false;
  ++counters_.sessions;
  context_.timers.note_progress();
  holdups_.begin_session();
  method_->begin_session();
  if (state_ != State::open) return;
  if (++epoch_sessions_ >= kUnsettledSessions &&
      epoch_age_ / kWaitForRosterToSettle >= context_.timers.patience()) {
    return fail(Failure::unsettled);
  }
  offer_reading();
}

void Protocol::offer_reading() {
  assert(state_ == State::open && is_in_session());
  outcome_.note_offer();
  method_->begin_epoch(is_relay_ ? std::span<double>() : reading_);
  finish_if_concluded();
}

bool Protocol::keep_reading(std::span<const double> reading) {
  is_relay_ = reading.size() != reading_.size() ||
              !std::all_of(reading.begin(), reading.end(),
                           [](double number) { return std::abs(number) <= kMaxMagnitude; });
  if (!is_relay_) std::copy(reading.begin(), reading.end(), reading_.begin());
  reading_age_ = 0;
  return !is_relay_ || reading.empty();
}

bool Protocol::submit(std::span<const double> reading) {
  assert(ready());
  if (!ready()) return false;
  const bool is_sound = keep_reading(reading);
  follow_roster();
  state_ = State::open;
  has_lent_value_ = false;
  epoch_sessions_ = epoch_age_ = 0;
  context_.timers.note_progress();
  outcome_.begin_epoch();
  if (is_passed()) {
    fall_behind();
  } else if (is_in_session()) {
    offer_reading();
  }
  return is_sound;
}

bool Protocol::refresh(std::span<const double> reading) {
  return takes_fresher() && keep_reading(reading);
}

void Protocol::finish_if_concluded() {
  if (state_ == State::open && method_->conclude(outcome_)) finish();
}

void Protocol::fail(Failure failure) {
  outcome_.fail(failure);
  finish();
}

void Protocol::finish() {
  assert(state_ == State::open && !has_result_);
  method_->end_epoch();
  holdups_.end_epoch();
  context_.timers.note_progress();
  outcome_due_ = 0;
  if (outcome_.shared()) {
    outcome_due_ = outcome_.pieces();
    is_session_proven_ |= outcome_.session() == context_.roster.session();
    counters_.rounds += outcome_.result(epoch_).rounds;
    context_.roster.settle();
  }
  result_epoch_ = epoch_++;
  has_result_ = true;
  has_lent_value_ = outcome_.shared();
  if (!is_barred()) is_new_ = false;
  state_ = State::waiting;
  if (is_closed_) become_leaving();
}

/// The others have finished the open epoch, and their result is not one that this node can take over.
void Protocol::fall_behind() {
  assert(state_ == State::open && is_passed());
  if (!is_new_) return fail(Failure::passed);
  if (reading_age_ / kLifeOfFirstReading >= context_.timers.patience()) {
    fail(Failure::passed);
    is_new_ = true;  // it joins with its next reading
    return;
  }
  skip_epochs();
  context_.timers.note_progress();
  outcome_.begin_epoch();
  if (is_in_session()) offer_reading();
}

void Protocol::catch_up() {
  if (behind()) skip_epochs();
}

void Protocol::skip_epochs() {
  epoch_ = furthest_.epoch;
  outcome_due_ = 0;
  outcome_.withdraw();
}

void Protocol::close() {
  is_closed_ = true;
  if (state_ == State::waiting) become_leaving();
}

void Protocol::become_leaving() {
  assert(state_ == State::waiting);
  if (!outcome_.shared()) return become_resigning();
  state_ = State::leaving;
  farewell_.begin();
}

void Protocol::abort() {
  is_closed_ = true;
  if (state_ == State::open) return fail(Failure::aborted);
  if (state_ < State::resigning) become_resigning();
}

void Protocol::become_resigning() {
  state_ = State::resigning;
  context_.roster.leave();
  context_.timers.note_progress();
}

Failure Protocol::check_roll_call() {
  Roster& roster = context_.roster;
  // A node that reboots again and again keeps the roster changing, so the roll call has a limit of its own.
  const bool is_overdue = roll_call_age_ / kWaitForRosterToSettle >= context_.timers.patience();
  // A barred node's epochs end when the others' do, so that it comes back in step.
  if (is_barred() && !roster.is_known_minority() && !is_overdue) return Failure::none;
  if (!is_overdue && !context_.timers.has_waited()) return Failure::none;
  if (age_ < context_.settings.startup_wait && !roster.has_heard_of_all() && !is_barred())
    return Failure::none;
  roll_call_age_ = 0;
  if (is_barred() && !roster.is_known_minority()) return Failure::barred;
  const bool went_on = roster.is_present(context_.index) &&
                       roster.give_up_on([&](std::uint32_t node) { return !roster.is_present(node); });
  return went_on ? Failure::none : Failure::no_majority;
}

void Protocol::check_deadlines() {
  Roster& roster = context_.roster;
  passed_age_ = state_ == State::open && is_passed() ? passed_age_ + 1 : 0;
  if (passed_age_ > 0 && (context_.timers.has_waited() || passed_age_ >= context_.timers.patience())) {
    passed_age_ = 0;
    // No result has come, so the node that is ahead failed too, perhaps for the same reason.
    if (is_in_session() && 2 * method_->nodes_in_touch() <= context_.nodes())
      return fail(Failure::no_majority);
    fall_behind();
    // The first reading moves on only once, or a neighbour that fails every epoch would drag this node along.
    is_new_ = false;
    return;
  }

  if (is_in_session()) roll_call_age_ = 0;
  const Failure failure = is_in_session() ? method_->tick() : check_roll_call();
  if (failure == Failure::none) return;
  context_.timers.excuse();
  // A barred node may be just the one that is needed.
  const bool may_lift = is_in_session() || roster.is_known_minority();
  if (failure == Failure::no_majority && may_lift && roster.lift_all_bars()) return;
  if (state_ == State::open) fail(failure);
}

/// The others may hear a node that hardly hears them, and it would set their pace. So it marks itself gone,
/// until it next hears anyone.
void Protocol::leave_if_deaf() {
  const Probation::Hearing hearing = probation_.check_hearing();
  if (hearing == Probation::Hearing::enough) return;
  context_.roster.leave();
  context_.timers.note_progress();
  if (hearing == Probation::Hearing::none) fail(Failure::no_majority);
}

void Protocol::tick() {
  for (std::uint32_t* slots : {&age_, &epoch_age_, &reading_age_, &roll_call_age_, &silence_})
    count_slot(*slots);
  context_.timers.tick();
  context_.roster.tick();
  if (state_ == State::leaving) farewell_.tick();
  if (state_ == State::leaving && farewell_.is_over()) state_ = State::left;
  if (state_ == State::resigning && context_.timers.quiet() > kResigningSlots) state_ = State::left;
  follow_roster();
  if (state_ == State::open && is_in_session()) leave_if_deaf();
  if (!is_taking_part()) return;
  probation_.tick(/*may_judge=*/counters_.sessions > 0);
  // If the nodes ahead failed the last epoch, they must wait while the others find that out one after
  // another. Otherwise they would fail each epoch just before those arrive.
  holdups_.tick(/*holding_up=*/awaited() || passed_age_ >= context_.timers.patience() / 2);
  check_deadlines();
  if (is_in_session()) finish_if_concluded();
  follow_roster();
}

std::optional<Result> Protocol::take_result() {
  if (!has_result_) return std::nullopt;
  has_result_ = false;
  return outcome_.result(result_epoch_);
}

}  // namespace starling::radio
