#include "node/radio/filter/filter_method.hpp"

namespace starling::radio {

FilterMethod::FilterMethod(Arena& arena, Context& context)
    : context_(context),
      links_(arena, context),
      survey_(arena, context, links_),
      rounds_(arena, context, Links::capacity(context.settings)) {}

void FilterMethod::begin_session() {
  survey_.begin_session();
  reading_.reset();
  lag_.reset();
  in_rounds_ = all_surveyed_ = false;
}

void FilterMethod::begin_epoch(std::span<const double> reading) {
  reading_ = reading;
  in_rounds_ = false;
  begin_rounds_if_due();
}

void FilterMethod::end_epoch() {
  all_surveyed_ |= all_in_epoch();
  reading_.reset();
  in_rounds_ = false;
}

void FilterMethod::begin_rounds_if_due() {
  if (in_rounds_ || !reading_ || survey_.state() != Survey::State::finished) return;
  if (!lag_) lag_ = survey_.lag();
  in_rounds_ = true;
  links_.forget_silences();
  const auto sources = static_cast<std::uint32_t>(links_.sources().size());
  rounds_.begin_epoch({sources, survey_.listeners(), survey_.hops(), *lag_}, *reading_);
}

bool FilterMethod::conclude(Outcome& outcome) {
  if (survey_.state() != Survey::State::too_long) return in_rounds_ && rounds_.conclude(outcome);
  outcome.conclude({.failure = Failure::too_many_hops});
  return true;
}

Failure FilterMethod::tick() {
  links_.tick(survey_.is_choosing());
  const Failure failure = survey_.tick();
  begin_rounds_if_due();
  const Survey::State state = survey_.state();
  if (!in_rounds_ && state != Survey::State::claiming && state != Survey::State::ready) return failure;

  // A silent source is dead, or its link has faded. If it lives, it outbids the mark and is in the next
  // survey. A node with no silent source waits longer, since another is about to name the cause.
  Roster& roster = context_.roster;
  if (links_.any_silent()) {
    if (links_.all_fading()) {
      roster.leave();  // more likely this node is deaf; it comes back when it hears anyone
    } else if (!roster.give_up_on([&](std::uint32_t node) { return links_.is_silent(node); })) {
      roster.renew();
    }
  } else if (context_.timers.has_waited(kWaitForUnknownCause)) {
    roster.renew();
  }
  return Failure::none;
}

bool FilterMethod::hear(const Datagram& datagram, bool same_epoch) {
  const Body body = body_of(datagram);
  if (body == Body::readings) return false;
  const bool sound = body != Body::survey || survey_.hear(datagram.sender, datagram.survey);
  if (body == Body::shares && datagram.shares.hops > 0) survey_.hear_of_finish(datagram.shares.hops);
  begin_rounds_if_due();
  if (body == Body::survey || !in_rounds_ || !same_epoch) return sound;

  const auto source = links_.position_of(datagram.sender);
  if (!source) return true;
  return body == Body::shares ? rounds_.hear(*source, datagram.shares)
                              : rounds_.hear(*source, datagram.relays);
}

void FilterMethod::tell(Datagram& datagram) {
  if (in_rounds_) {
    rounds_.tell(datagram, /*with_hops=*/!all_surveyed_);
  } else if (!all_surveyed_ || survey_.has_news()) {
    survey_.tell(datagram);
  }
}

}  // namespace starling::radio
