#include "node/daemon/radio/senders.hpp"

#include <fmt/core.h>

#include <utility>

namespace starling {
namespace {

constexpr std::size_t kMostStrangersNamed = 100;
constexpr std::uint64_t kFailuresToBlameKey = 5;
constexpr double kDatagramsJudged = 50;

}  // namespace

void Senders::note(const Seal::Sender& sender, std::uint64_t counter, std::uint64_t epoch, Instant now) {
  if (sender.index >= config_.core.terms.nodes) return;
  Heard& heard = heard_[sender.index];
  if (sender.boot != heard.boot) {
    if (sender.boot == heard.boot_before) heard.twin_at = now;
    heard.boot_before = std::exchange(heard.boot, sender.boot);
    heard.counter = counter;
    heard.sent += 1;
    heard.arrived += 1;
  } else if (counter > heard.counter) {
    heard.sent += static_cast<double>(counter - heard.counter);
    heard.counter = counter;
    heard.arrived += 1;
  }
  if (heard.sent > kDatagramsJudged) {
    heard.arrived *= kDatagramsJudged / heard.sent;
    heard.sent = kDatagramsJudged;
  }
  heard.epoch = epoch;
  heard.at = now;
}

void Senders::note_stranger(const IpAddress& from, std::optional<Seal::Sender> claimed) {
  ++strangers_;
  // Nodes on one machine share the address of their multicast datagrams, so the index is part of the name.
  const std::string address = UdpAddress{from.host(), from.port()}.text();
  const bool plausible = claimed && claimed->index < config_.core.terms.nodes;
  const std::string name = plausible ? fmt::format("node {} at {}", config_.name_of(claimed->index), address)
                                     : "the sender at " + address;
  if (strangers_by_name_.size() == kMostStrangersNamed && !strangers_by_name_.contains(name)) return;
  Stranger& stranger = strangers_by_name_[name];
  const auto heard = claimed ? heard_.find(claimed->index) : heard_.end();
  const bool has_key = claimed && heard != heard_.end() && heard->second.boot == claimed->boot;
  if (!claimed || has_key) {
    if (std::exchange(stranger.damaged, true)) return;
    log_(fmt::format("a datagram from {} was cut short or damaged, and is dropped", name));
  } else if (++stranger.unproven == kFailuresToBlameKey) {
    log_(name + " has another bundle, and is ignored: its key differs, or all its datagrams are damaged");
  }
}

std::vector<Reception> Senders::receptions(Instant now) const {
  std::vector<Reception> all;
  for (const auto& [rank, heard] : heard_) all.push_back({rank, heard.arrived / heard.sent, now - heard.at});
  return all;
}

void Senders::describe(Health& health, std::optional<std::uint32_t> awaited, Instant awaited_for, Instant now,
                       int timeouts_to_silence) const {
  const auto recent = [&](std::optional<Instant> time) { return time && now - *time < config_.core.timeout; };
  for (const auto& [rank, heard] : heard_) {
    if (rank == config_.core.index) {
      health.duplicated = recent(heard.at);
      continue;
    }
    health.neighbours.push_back(
        {.name = config_.name_of(rank),
         .state = now - heard.at < timeouts_to_silence * config_.core.timeout ? "alive" : "silent",
         .epoch = heard.epoch,
         .holding_up = awaited == rank ? std::optional(awaited_for) : std::nullopt,
         .duplicated = recent(heard.twin_at)});
  }
  if (awaited == config_.core.index) {
    health.holding_up = awaited_for;
  } else if (awaited && !heard_.contains(*awaited)) {
    health.neighbours.push_back(
        {.name = config_.name_of(*awaited), .state = "unheard", .holding_up = awaited_for});
  }
}

}  // namespace starling
