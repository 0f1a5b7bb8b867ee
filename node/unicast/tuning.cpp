// When to tune, and which filter to use. The tuning itself is node/tuning's, and no value depends on it.

#include <fmt/core.h>

#include <algorithm>

#include "node/unicast/protocol.hpp"

namespace starling {

/// An attempt has just given a value. All that decides here is the same on every node that took part.
void Core::Protocol::consider_tuning(const Result& result, double shrink) {
  rate_ = tuning::measured_rate(shrink, result.rounds);
  const unicast::Occasion occasion{epoch_, roll_call_.network(), plan_->hops, result.rounds, shrink};
  if (closing_ || newest_.rank() != setting_.rank() || (tuner_ && occasion.network == occasion_.network))
    return;
  stop_tuning();
  if (result.missing.size() + 2 > options_.terms.nodes || !setting_.outdated_by(occasion)) return;

  tuning::Brief brief{.index = options_.index,
                      .hop_bound = plan_->hops,
                      .own_hops = own_hops_,
                      .rounds = result.rounds,
                      .shrink = shrink};
  brief.terms = setting_.applied_to(options_.terms);
  brief.present = roll_call_.present_nodes();
  const std::vector<std::size_t> members = counted_links();
  for (const std::size_t position : members) brief.neighbours.push_back(options_.neighbours[position]);
  tuner_ = std::make_unique<tuning::Tuner>(std::move(brief));
  occasion_ = occasion;
  tuning_lane().open({epoch_, attempt_}, members);
  send_tuning_frames();
}

void Core::Protocol::send_tuning_frames() {
  tuning::Frame frame;
  std::vector<bool> takers(tuning_lane().members().size());
  for (std::size_t member = 0; member < takers.size(); ++member) {
    takers[member] = !tuner_->frame_for(member).empty();
    if (takers[member]) frame = tuner_->frame_for(member);
  }
  counters.frames_sent += takers.size();
  counters.tuning_bytes += tuning_lane().send(frame, takers, transport_);
}

/// An epoch never waits for the tuning. While its rounds run, the tuning gets one round for each of them.
void Core::Protocol::tune() {
  while (tuner_ && (tuning_allowance_ > 0 || !active() || stage_ == Stage::handshake)) {
    const auto heard = tuning_lane().finish_round();
    if (!heard) return;
    if (tuning_allowance_ > 0) --tuning_allowance_;
    ++counters.tuning_rounds;
    try {
      tuner_->advance(*heard);
    } catch (const tuning::Stage::Misfit&) {
      ++counters.malformed;
      return postpone_tuning();
    }
    if (const auto winner = tuner_->winner()) {
      unicast::Setting next = newest_.next(*winner, occasion_);
      if (!unicast::well_formed(next.stated(), links_.front().terms)) return postpone_tuning();
      return adopt(std::move(next));
    }
    send_tuning_frames();
  }
}

/// A tuning needs every node that began it, so one that gives up takes the others with it.
void Core::Protocol::watch_tuning() {
  if (!tuner_) return;
  const std::uint64_t epoch = occasion_.epoch;
  const auto has_left = [&](std::size_t position) {
    const Link& link = links_[position];
    return !link.usable() || (link.peer.epoch() != epoch && link.peer.tuning_since() != epoch + 1);
  };
  const std::vector<std::size_t>& members = tuning_lane().members();
  if (std::any_of(members.begin(), members.end(), has_left)) postpone_tuning();
}

void Core::Protocol::stop_tuning() {
  tuner_.reset();
  tuning_lane().close();
}

void Core::Protocol::postpone_tuning() {
  stop_tuning();
  broadcast();
}

/// Every node works out the same setting, and states its fingerprint. One that finds another's takes the one
/// of the higher rank, which is also how a node learns it that has restarted or missed the tuning.
void Core::Protocol::learn_setting(const Link& link) {
  if (!link.refusal.empty() || !link.peer.has_setting()) return;
  unicast::Setting offered(link.peer.setting());
  if (offered.rank() <= newest_.rank()) return;
  if (offered.rank().first == newest_.rank().first)
    note(fmt::format("neighbour '{}' has tuned to another filter; taking that one", link.neighbour->name));
  adopt(std::move(offered));
}

void Core::Protocol::adopt(unicast::Setting setting) {
  newest_ = std::move(setting);
  ++counters.tunings;
  note(fmt::format("tuned after epoch {}: a filter of degree {}, which took {} rounds on trial",
                   newest_.stated().epoch(), filter().degree(), newest_.stated().rounds()));
  stop_tuning();
  broadcast();
}

/// Whether a neighbour has begun this attempt with the setting that this node has only learned since.
bool Core::Protocol::uses_newer_setting(const Link& link) const {
  return newest_.rank() != setting_.rank() && link.peer.attempt() == attempt_ &&
         link.peer.attempt_setting() != setting_.fingerprint();
}

void Core::Protocol::state_tuning(const Link& link, wire::Status& status) const {
  status.set_attempt_setting(setting_.fingerprint());
  status.set_generation(newest_.rank().first);
  status.set_newest_setting(newest_.fingerprint());
  if (tuner_) status.set_tuning_since(occasion_.epoch + 1);
  if (unicast::Setting::Rank(link.peer.generation(), link.peer.newest_setting()) < newest_.rank())
    *status.mutable_setting() = newest_.stated();
}

}  // namespace starling
