#include "node/unicast/lane.hpp"

#include <algorithm>

namespace starling::unicast {

void Lane::open(Id id, std::vector<std::size_t> members) {
  open_ = true;
  id_ = id;
  round_ = 0;
  members_ = std::move(members);
  inbox_.resize(links_);
  for (Sent& sent : sent_) sent.round.reset();
  message_.set_epoch(id.first);
  message_.set_attempt(id.second);
}

void Lane::close() {
  open_ = false;
  if (members_.empty()) return;  // never opened, so all that it holds has come early
  for (auto& slots : inbox_) {
    if (slots[0].id <= id_) slots[0] = {};
    slots[1] = {};
  }
  std::array<Sent, 2>().swap(sent_);
  google::protobuf::RepeatedField<double>().Swap(message_.mutable_frame());
}

std::size_t Lane::send(Frame frame, const std::vector<bool>& takers, Transport& transport) {
  Sent& sent = sent_[round_ % 2];
  sent.round = round_;
  sent.takers = takers;
  message_.set_round(round_);
  message_.clear_frame();
  message_.SerializeToString(&sent.empty);
  message_.mutable_frame()->Add(frame.data(), frame.data() + frame.size());
  message_.SerializeToString(&sent.full);
  std::size_t bytes = 0;
  for (std::size_t member = 0; member < members_.size(); ++member) {
    const std::string& message = takers[member] ? sent.full : sent.empty;
    transport.send(members_[member], message);
    bytes += message.size();
  }
  return bytes;
}

bool Lane::take(std::size_t link, wire::Message& message) {
  const Id id{message.epoch(), message.attempt()};
  const std::uint64_t round = message.round();
  const bool current = open_ && id == id_ && round - round_ <= 1;
  const bool early = round == 0 && (id > id_ || members_.empty());
  if (!current && !early) return false;
  inbox_.resize(links_);
  Slot& slot = inbox_[link][round % 2];
  if (slot.id == id && slot.round == round) return false;
  slot.id = id;
  slot.round = round;
  slot.numbers.Swap(message.mutable_frame());
  return true;
}

bool Lane::awaits(std::size_t link) const {
  if (!open_ || !std::binary_search(members_.begin(), members_.end(), link)) return false;
  const Slot& slot = inbox_[link][round_ % 2];
  return slot.id != id_ || slot.round != round_;
}

std::optional<std::span<const Lane::Frame>> Lane::finish_round() {
  if (!open_) return std::nullopt;
  heard_.clear();
  for (const std::size_t link : members_) {
    const Slot& slot = inbox_[link][round_ % 2];
    if (slot.id != id_ || slot.round != round_) return std::nullopt;
    heard_.emplace_back(slot.numbers.data(), static_cast<std::size_t>(slot.numbers.size()));
  }
  ++round_;
  return heard_;
}

void Lane::ask(std::size_t link, wire::Status& status) const {
  if (!awaits(link)) return;
  wire::Wanted& wanted = *status.add_wanted();
  wanted.set_lane(message_.lane());
  wanted.set_epoch(id_.first);
  wanted.set_attempt(id_.second);
  wanted.set_round(round_);
}

std::optional<std::string_view> Lane::sent(std::size_t link, const wire::Wanted& wanted) const {
  const Sent& sent = sent_[wanted.round() % 2];
  const auto member = std::find(members_.begin(), members_.end(), link);
  if (Id{wanted.epoch(), wanted.attempt()} != id_ || sent.round != wanted.round() || member == members_.end())
    return std::nullopt;
  return sent.takers[static_cast<std::size_t>(member - members_.begin())] ? sent.full : sent.empty;
}

}  // namespace starling::unicast
