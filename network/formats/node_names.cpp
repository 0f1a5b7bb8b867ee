#include "network/formats/node_names.hpp"

#include <fmt/core.h>

#include <bit>

#include "network/text/words.hpp"

namespace starling {
namespace {

/// Keys below this are numerals and stand for themselves.
constexpr NodeId kFirstWord = 100'000'000;

/// The value of a name such as "42", but not "042", which is another name; otherwise kFirstWord.
NodeId numeral(std::string_view name) {
  if (name.empty() || name.size() > 8 || (name[0] == '0' && name.size() > 1)) return kFirstWord;
  NodeId value = 0;
  for (const char digit : name) {
    if (digit < '0' || digit > '9') return kFirstWord;
    value = 10 * value + (digit - '0');
  }
  return value;
}

std::uint64_t bit_of(NodeId value) {
  return std::uint64_t{1} << (value % 64);
}

std::uint32_t hash_of(std::string_view name) {
  return static_cast<std::uint32_t>(std::hash<std::string_view>()(name));
}

}  // namespace

std::string_view NodeNames::word(std::size_t index) const {
  const std::size_t start = index == 0 ? 0 : ends_[index - 1];
  return {words_.data() + start, ends_[index] - start};
}

std::size_t NodeNames::find_slot(std::string_view name, std::uint32_t hash) const {
  const std::size_t mask = slots_.size() - 1;
  std::size_t at = hash & mask;
  while (slots_[at].key != 0 && (slots_[at].hash != hash || word(slots_[at].key - kFirstWord) != name))
    at = (at + 1) & mask;
  return at;
}

void NodeNames::grow() {
  std::vector<Slot> larger(2 * slots_.size());
  for (const Slot slot : slots_) {
    if (slot.key == 0) continue;
    std::size_t at = slot.hash & (larger.size() - 1);
    while (larger[at].key != 0) at = (at + 1) & (larger.size() - 1);
    larger[at] = slot;
  }
  slots_ = std::move(larger);
}

NodeId NodeNames::add(std::string_view name, std::size_t line) {
  NodeId key = numeral(name);
  if (key != kFirstWord) {
    if (key / 64 >= numerals_.size()) numerals_.resize(key / 64 + 1);
    if ((numerals_[key / 64] & bit_of(key)) != 0) return key;
    numerals_[key / 64] |= bit_of(key);
    ++numeral_count_;
  } else {
    const std::uint32_t hash = hash_of(name);
    Slot& slot = slots_[find_slot(name, hash)];
    if (slot.key != 0) return slot.key;
    if (const std::string fault = name_fault(name); !fault.empty()) source_.fail(line, fault);
    key += ends_.size();
    slot = {hash, key};
    words_ += name;
    ends_.push_back(words_.size());
    if (2 * ends_.size() > slots_.size()) grow();
  }
  if (size() > kMaxNodes) source_.fail(line, fmt::format("more nodes than the limit of {}", kMaxNodes));
  return key;
}

bool NodeNames::contains(std::string_view name) const {
  const NodeId key = numeral(name);
  if (key == kFirstWord) return slots_[find_slot(name, hash_of(name))].key != 0;
  return key / 64 < numerals_.size() && (numerals_[key / 64] & bit_of(key)) != 0;
}

std::vector<std::string> NodeNames::number_nodes(std::span<Link> links) const {
  const std::size_t span = numerals_.empty() ? 0 : 64 * numerals_.size() - std::countl_zero(numerals_.back());
  if (ends_.empty() && span == numeral_count_) return {};

  std::vector<std::string> names;
  names.reserve(size());
  std::vector<NodeId> before;  // how many numerals precede each 64
  for (std::uint64_t bits : numerals_) {
    const std::size_t base = 64 * before.size();
    before.push_back(names.size());
    for (; bits != 0; bits &= bits - 1) names.push_back(std::to_string(base + std::countr_zero(bits)));
  }
  for (std::size_t index = 0; index < ends_.size(); ++index) names.emplace_back(word(index));
  const auto node = [&](NodeId key) -> NodeId {
    if (key >= kFirstWord) return numeral_count_ + (key - kFirstWord);
    return before[key / 64] + std::popcount(numerals_[key / 64] & (bit_of(key) - 1));
  };
  for (Link& link : links) link = {node(link.source), node(link.target)};
  return names;
}

}  // namespace starling
