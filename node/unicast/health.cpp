// What a node tells its operator: who holds up an epoch, and who runs twice. None of it steers the protocol.

#include <fmt/core.h>

#include <algorithm>

#include "node/unicast/protocol.hpp"

namespace starling {

/// A neighbour that is still at work on an earlier epoch is not to blame: it is waiting for another itself.
bool Core::Protocol::holds_up(const Link& link) const {
  return active() && link.counted() && link.usable() && !link.peer.active() && !link.peer.leaving() &&
         link.peer.epoch() <= epoch_;
}

const Core::Protocol::Link* Core::Protocol::waiting_neighbour() const {
  const auto waiting = std::find_if(links_.begin(), links_.end(), [&](const Link& link) {
    return link.usable() && link.peer.active() && link.peer.epoch() >= epoch_;
  });
  return ready() && waiting != links_.end() ? &*waiting : nullptr;
}

void Core::Protocol::watch_hold_ups() {
  using Change = unicast::HoldUp::Change;
  const double seconds = options_.timeout.count() / 1e3;
  for (Link& link : links_) {
    const Change change = link.hold_up.update(holds_up(link), now_, options_.timeout);
    if (change == Change::overdue) {
      note(fmt::format(
          "neighbour '{}' is holding up epoch {}: it answers, but has taken no reading for {:g} s",
          link.neighbour->name, epoch_, seconds));
    } else if (change == Change::over) {
      note(fmt::format("no longer waiting for neighbour '{}'", link.neighbour->name));
    }
  }
  const Link* waiting = waiting_neighbour();
  const Change change = hold_up_.update(waiting != nullptr, now_, options_.timeout);
  if (waiting != nullptr && change == Change::overdue) {
    note(fmt::format(
        "this node is holding up epoch {}: neighbour '{}' has waited {:g} s for it to take a reading",
        waiting->peer.epoch(), waiting->neighbour->name, seconds));
  } else if (change == Change::over) {
    note("this node no longer holds up its neighbours");
  }
}

void Core::Protocol::watch_own_copies() {
  const auto witness = std::find_if(links_.begin(), links_.end(), [](const Link& link) {
    return link.contact.hearing() && link.peer.hears_two_of_you();
  });
  const bool was_duplicated = std::exchange(duplicated_, witness != links_.end());
  if (duplicated_ && !was_duplicated) {
    note(fmt::format("two copies of this node are running, says neighbour '{}'; stop one of them",
                     witness->neighbour->name));
  } else if (was_duplicated && !duplicated_) {
    note("no neighbour hears two copies of this node any more");
  }
}

Health Core::Protocol::health() const {
  Health health{epoch_, active(), active() ? attempt_ : 0, active() ? averager_.round() : 0, counters};
  if (awaited()) health.holding_up = hold_up_.length(now_);
  health.duplicated = duplicated_;
  if (options_.terms.tune) {
    const auto tuned_after = newest_.tuned() ? std::optional(newest_.stated().epoch()) : std::nullopt;
    health.tuning = {filter().degree(), rate_, tuned_after, tuner_ != nullptr};
  }
  for (const Link& link : links_) {
    std::string_view state = link.contact.state() == Contact::State::unheard ? "unheard" : "silent";
    if (link.contact.alive()) state = "alive";
    if (link.peer.leaving()) state = "left";
    if (!link.refusal.empty()) state = "refused";
    health.neighbours.push_back({link.neighbour->name, state, link.peer.epoch(), link.inbox.needed(),
                                 holds_up(link) ? std::optional(link.hold_up.length(now_)) : std::nullopt,
                                 link.contact.duplicated()});
  }
  return health;
}

}  // namespace starling
