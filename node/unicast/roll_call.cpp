#include "node/unicast/roll_call.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "node/unicast/fingerprint.hpp"

namespace starling {
namespace {

void set_bit(char* map, std::uint32_t node) {
  map[node / 8] = static_cast<char>(map[node / 8] | 1 << node % 8);
}

bool has_bit(const char* map, std::uint32_t node) {
  return (map[node / 8] >> node % 8 & 1) != 0;
}

}  // namespace

void RollCall::start(std::uint32_t nodes, std::uint32_t self, bool recovery) {
  nodes_ = nodes;
  map_size_ = (nodes + 7) / 8;
  recovery_ = recovery;
  bytes_.assign(recovery ? 3 * map_size_ + 1 : map_size_, '\0');
  relays_.clear();
  older_present_ = false;
  most_neighbours_ = 0;
  set(present, self);
}

void RollCall::set(Map map, std::uint32_t node) {
  set_bit(&bytes_[map * map_size_], node);
}

bool RollCall::has(Map map, std::uint32_t node) const {
  if (map != present && !recovery_) return map == linked;  // the first attempt counts on everyone
  return has_bit(&bytes_[map * map_size_], node);
}

void RollCall::note_linked(std::uint32_t node) {
  if (recovery_) set(linked, node);
}

void RollCall::note_lost(std::uint32_t node) {
  if (recovery_) set(lost, node);
}

void RollCall::note_doubt(Doubt doubt) {
  if (recovery_) bytes_.back() = static_cast<char>(bytes_.back() | doubt);
}

void RollCall::merge(std::string_view other) {
  std::transform(other.begin(), other.end(), bytes_.begin(), bytes_.begin(), std::bit_or<char>());
}

void RollCall::note_relay(std::uint32_t node) {
  relays_.resize(map_size_);
  set_bit(relays_.data(), node);
}

void RollCall::merge_relays(std::string_view other) {
  if (!other.empty()) relays_.resize(map_size_);
  std::transform(other.begin(), other.end(), relays_.begin(), relays_.begin(), std::bit_or<char>());
}

std::optional<std::uint32_t> RollCall::readings() const {
  if (older_present_) return std::nullopt;
  std::uint32_t count = 0;
  for (std::uint32_t node = 0; node < nodes_; ++node) {
    if (has(present, node) && (relays_.empty() || !has_bit(relays_.data(), node))) ++count;
  }
  return count;
}

bool RollCall::closed() const {
  for (std::uint32_t node = 0; node < nodes_; ++node) {
    if (has(linked, node) && !has(present, node)) return false;
  }
  return true;
}

std::vector<std::uint32_t> RollCall::nodes_where(bool is_present) const {
  std::vector<std::uint32_t> found;
  for (std::uint32_t node = 0; node < nodes_; ++node) {
    if (has(present, node) == is_present) found.push_back(node);
  }
  return found;
}

std::uint64_t RollCall::network() const {
  unicast::Fingerprint hash;
  hash.add(std::string_view(bytes_).substr(0, map_size_));
  if (any_link_lost()) hash.add(std::string_view(bytes_).substr(lost * map_size_, map_size_));
  return hash.value();
}

bool RollCall::any_link_lost() const {
  for (std::uint32_t node = 0; node < nodes_; ++node) {
    if (has(lost, node)) return true;
  }
  return false;
}

std::string RollCall::objection(const Terms& terms) const {
  if (!closed()) {
    return fmt::format("the nodes that are left are not strongly connected within the hop bound of {}",
                       terms.hop_bound);
  }
  const std::vector<std::uint32_t> absent = missing();
  const std::size_t taking_part = nodes_ - absent.size();
  if (absent.empty() || (terms.quorum > 0 && taking_part >= terms.quorum)) return {};
  const auto unknown =
      std::count_if(absent.begin(), absent.end(), [&](auto node) { return !has(lost, node); });
  if (unknown > 0) {
    return fmt::format(
        "the network is split: {} of {} nodes are in reach, and {} beyond the lost ones may be alive",
        taking_part, nodes_, unknown);
  }
  if ((bytes_.back() & lost_node_never_heard) != 0 && 2 * taking_part < nodes_) {
    return fmt::format("only {} of {} nodes are taking part, and some have never been heard", taking_part,
                       nodes_);
  }
  if ((bytes_.back() & lost_node_alive) != 0 && 2 * taking_part <= nodes_) {
    return fmt::format("only {} of {} nodes are taking part, while others are alive", taking_part, nodes_);
  }
  return {};
}

}  // namespace starling
