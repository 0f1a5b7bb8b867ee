// Which epoch to be in, and how an epoch ends.

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <stdexcept>

#include "node/averaging/wide.hpp"
#include "node/unicast/outcome.hpp"
#include "node/unicast/protocol.hpp"

namespace starling {
namespace {

constexpr const char* kLeftBehind = "the network finished this epoch without this node";

std::string reading_problem(std::span<const double> reading, std::size_t own_length, std::size_t longest) {
  if (reading.size() > longest) return fmt::format("has more than {} values", longest);
  if (!reading.empty() && own_length != 0 && reading.size() != own_length) {
    return fmt::format("has {} values, not {}", reading.size(), own_length);
  }
  if (averaging::largest_magnitude(reading) <= kMaxReadingMagnitude) return {};
  for (const double value : reading) {
    if (!(std::abs(value) <= kMaxReadingMagnitude))
      return fmt::format("holds {}, which is out of range", value);
  }
  return {};
}

}  // namespace

std::vector<double>& Core::Protocol::room_for_reading() {
  if (!ready() && !takes_fresher()) throw std::logic_error("Core::submit needs Core::ready");
  return reading_;
}

void Core::Protocol::submit() {
  if (options_.terms.fixed_rounds && outcome_) return close();
  if (behind()) return fail(kLeftBehind, Scope::this_node);

  const std::string problem =
      reading_problem(reading_, length_is_own_ ? length_ : 0, options_.terms.longest_reading());
  if (!problem.empty()) {
    note(fmt::format("the reading {}; relaying in epoch {}", problem, epoch_));
    reading_.clear();
  }
  if (!reading_.empty() && !std::exchange(length_is_own_, true)) set_length(reading_.size());
  learn_length();
  start_attempt(active() ? attempt_ : 0);
  watch_hold_ups();
  review();
}

/// A value is a fact about the nodes that it covers, so one that took part may have it from a neighbour.
/// That is how the last nodes finish when one dies while the others are stopping.
bool Core::Protocol::take_over_outcome() {
  for (Link& link : links_) {
    const wire::Outcome& outcome = link.peer.outcome();
    if (!link.usable() || !link.peer.has_outcome() || outcome.epoch() != epoch_) continue;
    Result result = read_outcome(outcome);
    const bool fits = in_pieces() ? outcome.tag() != 0 : result.value.size() == plan_->length;
    const bool shared =
        result.has_bound()
            ? took_part_ && fits &&
                  !std::binary_search(result.missing.begin(), result.missing.end(), options_.index)
            : result.status == Status::failed && link.counted() && outcome.binds_you();
    if (!shared) continue;
    const std::uint64_t tag = result.has_bound() ? outcome.tag() : 0;
    if (tag == 0 || fetch_value(link))
      finish(std::move(result), Scope::attempt, {outcome.attempt(), outcome.shrink(), tag});
    return true;
  }
  const auto moved_on = [&](const Link& link) { return link.usable() && link.peer.settled() > epoch_; };
  if (fresh() || std::none_of(links_.begin(), links_.end(), moved_on)) return false;
  fail(kLeftBehind, Scope::this_node);
  return true;
}

/// A node that has just started goes to the first epoch that its neighbours will let it join.
void Core::Protocol::follow_network() {
  const std::uint64_t open = network_epoch();
  std::uint64_t target = std::max(epoch_, open);
  for (const Link& link : links_) {
    if (link.usable() && link.peer.bars_you()) target = std::max(target, link.peer.epoch() + 1);
  }
  if (target == epoch_) return;
  join_network(target, open < target ? Standing::sitting_out : Standing::joining);
  // The network is up, so a neighbour that does not answer soon is gone and not merely slow to boot.
  startup_deadline_ = std::min(startup_deadline_, now_ + 2 * options_.timeout);
  note(fmt::format("the network is already running; joining it in epoch {}", epoch_));
  if (active()) return start_attempt(0);
  broadcast();
}

/// A relay that has never had a reading takes the vector length from a neighbour. It does so anew in each
/// epoch, so that a wrong length cannot outlive its source.
bool Core::Protocol::learn_length() {
  if (length_ != 0) return false;
  const auto teacher = std::find_if(links_.begin(), links_.end(), [&](const Link& link) {
    return link.usable() && link.peer.epoch() == epoch_ && link.length() != 0 &&
           link.length() <= options_.terms.longest_reading();
  });
  if (teacher != links_.end()) set_length(teacher->length());
  return length_ != 0;
}

void Core::Protocol::set_length(std::size_t length) {
  if (std::exchange(length_, length) == length) return;
  for (Link& link : links_) check_terms(link);
}

/// The first epoch that is not over. One is over when a majority has a value for it, or when no neighbour is
/// left in it. A node whose last epoch failed also gives up those that any one neighbour has passed.
std::uint64_t Core::Protocol::network_epoch() const {
  const bool failing = outcome_ && outcome_->status == Status::failed;
  std::uint64_t settled = 0;
  std::optional<std::uint64_t> earliest;
  for (const Link& link : links_) {
    if (!link.usable()) continue;
    settled = std::max(settled, link.peer.settled());
    if (failing && link.peer.active()) settled = std::max(settled, link.network_epoch());
    if (!link.peer.leaving())
      earliest = std::min(earliest.value_or(link.network_epoch()), link.network_epoch());
  }
  return std::max(settled, earliest.value_or(0));
}

void Core::Protocol::catch_up() {
  if (!behind()) return;
  note(fmt::format("the network went on without this node; skipping from epoch {} to {}", epoch_,
                   network_epoch()));
  enter_epoch(network_epoch());
  broadcast();
}

void Core::Protocol::fail(std::string reason, Scope scope) {
  const auto refused =
      std::find_if(links_.begin(), links_.end(), [](const Link& link) { return !link.refusal.empty(); });
  if (refused != links_.end()) reason += fmt::format(" (a neighbour was refused: {})", refused->refusal);
  finish({.rounds = active() ? averager_.round() : 0, .reason = std::move(reason)}, scope);
}

void Core::Protocol::finish(Result result, Scope scope, Origin origin) {
  result.epoch = epoch_;
  if (options_.terms.tune && result.degree == 0)
    result.degree = static_cast<std::uint32_t>(plan_->steps.size());
  result.tuning_rounds = counters.tuning_rounds;
  result.tuning_bytes = counters.tuning_bytes;
  if (result.has_bound() && 2 * result.missing.size() < options_.terms.nodes) settle();
  if (result.filter_abandoned && !setting_.applied_to(options_.terms).filter.plain()) {
    note(fmt::format("epoch {}: the filter diverged or stalled and was abandoned", epoch_));
  } else if (result.filter_abandoned && !std::exchange(told_of_fallback_, true)) {
    note(
        "plain mixing does not settle on this network, as on a one-way ring, so epochs fall back on the lazy "
        "iteration; a filter or tuning would save rounds");
  }
  origin_ = origin;
  if (options_.terms.tune && result.has_bound() && origin.attempt == attempt_ &&
      averager_.round() >= plan_->hops && stage_ >= Stage::averaging)
    consider_tuning(result, origin.shrink);
  for (Link& link : links_) link.shares_failure = scope == Scope::attempt && link.counted() && !link.barred();
  outcome_ = result;
  if (origin.tag != 0) {
    result.value = std::exchange(reading_, {});  // for its memory
    result.value.assign(value_.begin(), value_.end());
    outcome_->value = std::exchange(value_, {});
    value_tag_ = 0;
  }
  results.push_back(std::move(result));
  stay_in_epoch();
  enter_epoch(epoch_ + 1);
  become_idle();
  watch_hold_ups();
}

void Core::Protocol::close() {
  if (!std::exchange(closing_, true) && !active()) become_idle();
}

void Core::Protocol::abort() {
  close();
  if (active()) fail("the node was told to stop", Scope::this_node);
}

bool Core::Protocol::done() const {
  const auto needs_this_node = [&](const Link& link) {
    // One that leaves before its first epoch tries to make itself known, to spare the others their wait.
    if (!outcome_) return link.contact.state() == Contact::State::unheard && now_ < options_.timeout;
    return link.usable() && link.peer.counts_you() && link.peer.epoch() == outcome_->epoch;
  };
  return stage_ == Stage::leaving && std::none_of(links_.begin(), links_.end(), needs_this_node);
}

}  // namespace starling
