#include "node/radio/session/roster.hpp"

#include <utility>

namespace starling::radio {
namespace {

constexpr std::size_t kTagBytes = 4;
constexpr std::uint32_t kSwapsOfTwins = 8;
/// An entry of this generation could not be outbid. Twins that are left running need 2²⁹ slots to reach it.
constexpr std::uint64_t kMaxGeneration = std::uint64_t{1} << 30;

constexpr std::uint64_t kBlock = 1024;
constexpr std::uint64_t kFirstBar = kBlock - kBarLevels;

std::uint64_t generation_of(std::uint64_t entry) {
  return entry >> 33;
}
std::uint32_t tag_of(std::uint64_t entry) {
  return static_cast<std::uint32_t>(entry >> 1);
}
std::uint64_t entry_of(std::uint64_t generation, std::uint64_t tag) {
  return generation << 33 | tag << 1;
}
bool is_bar(std::uint64_t entry) {
  return entry % 2 == 1 && generation_of(entry) % kBlock >= kFirstBar;
}

}  // namespace

Roster::Roster(Arena& arena, std::uint32_t nodes, std::uint32_t index)
    : entries_(arena.take<std::uint64_t>(nodes)),
      gone_(arena, nodes),
      unreported_(arena, nodes),
      rumours_(arena, nodes),
      index_(index),
      unheard_(nodes) {}

void Roster::start(std::uint32_t fingerprint, std::uint64_t boot_id) {
  hash_ = scramble(fingerprint);
  tag_ = std::max<std::uint32_t>(scramble(boot_id) >> 32, 1);
  replace(index_, entry_of(0, tag_));
}

Presence Roster::presence(std::uint32_t node) const {
  if (tag_of(entries_[node]) == 0) return Presence::unheard;
  if (is_barred(node)) return Presence::barred;
  return gone_.has(node) ? Presence::gone : Presence::present;
}

void Roster::replace(std::uint32_t node, std::uint64_t entry) {
  const std::uint64_t old = std::exchange(entries_[node], entry);
  const std::uint64_t salt = scramble(node);
  if (old == kUnheard) {
    --unheard_;
  } else {
    hash_ -= scramble(old ^ salt);
  }
  hash_ += scramble(entry ^ salt);
  ++changes_;
  rumours_.add(node);
  is_correcting_ = false;
  note_change(node, old);
}

void Roster::note_change(std::uint32_t node, std::uint64_t old) {
  const std::uint64_t entry = entries_[node];
  if (((old ^ entry) & kGone) != 0) {
    if (!gone_.add(node)) gone_.remove(node);
    if (node == index_ || !unreported_.add(node)) unreported_.remove(node);
  }
  if (is_bar(entry) && !is_bar(old)) unreported_.add(node);
  if (node == index_ || tag_of(old) == 0 || is_bar(entry)) return;

  const bool is_first_after_bar = generation(node) > kBlock && generation(node) % kBlock == 1;
  if (is_bar(old) && generation(node) / kBlock > generation_of(old) / kBlock) {
    suspects_[node].strikes = kStrikesForBar + generation_of(old) % kBarLevels;
  } else if (!gone_.has(node) && !is_first_after_bar) {
    suspects_[node].has_returned = true;
  }
}

/// A node that has used up its block bars itself, so a deaf one cannot climb past a bar that it never heard
/// of.
void Roster::outbid(std::uint64_t entry) {
  const std::uint64_t next = entry_of(generation_of(entry) + 1, tag_);
  replace(index_, is_bar(next | kGone) ? next | kGone : next);
}

std::uint32_t Roster::generation(std::uint32_t node) const {
  return static_cast<std::uint32_t>(generation_of(entries_[node]));
}

bool Roster::is_barred(std::uint32_t node) const {
  return is_bar(entries_[node]);
}

bool Roster::bar(std::uint32_t node, std::uint32_t level) {
  // An older release outbids every bar, and must not be driven to the last generation.
  if (is_barred(node) || generation(node) >= kMaxGeneration / 2) return false;
  if (2 * (present() - (is_present(node) ? 1 : 0)) <= gone_.size()) return false;
  const std::uint64_t block = (generation(node) + kBarLevels) / kBlock;
  replace(node, entry_of(block * kBlock + kFirstBar + level, tag_of(entries_[node])) | kGone);
  return true;
}

void Roster::lift_bar(std::uint32_t node) {
  replace(node, entry_of((generation(node) / kBlock + 1) * kBlock, tag_of(entries_[node])) | kGone);
}

bool Roster::lift_all_bars() {
  const std::uint32_t before = changes_;
  for (std::uint32_t node = 0; node < gone_.size(); ++node) {
    if (is_barred(node)) lift_bar(node);
  }
  suspects_ = {};
  return changes_ != before;
}

void Roster::merge(std::uint32_t node, std::uint64_t entry) {
  const std::uint64_t held = entries_[node];
  if (entry == held) return;
  if (entry < held) {
    is_correcting_ = true;
    return rumours_.add(node);
  }
  if (is_bar(entry)) return replace(node, entry);
  if (node == index_ && std::exchange(has_outbid_, true)) return;  // as if the datagram were lost
  if (tag_of(held) != 0 && tag_of(held) != tag_of(entry)) {
    swaps_ = node == swapped_ ? swaps_ + 1 : 1;
    swapped_ = node;
    ++reboots_;
    if (swaps_ == kSwapsOfTwins) twin_ = node;
  }
  if (node == index_) {
    outbid(entry);
  } else {
    replace(node, entry);
  }
}

bool Roster::hear(Bytes entries) {
  Gaps gaps(gone_.size());
  for (Reader reader(entries); reader.more();) {
    const std::uint64_t gap = reader.varint();
    const std::uint64_t state = reader.varint();
    const std::uint64_t tag = reader.fixed(kTagBytes);
    if (reader.broken() || gap >= gone_.size() || state / 2 >= kMaxGeneration) return false;
    if (tag == 0 && state != kGone) return false;
    merge(gaps.index_after(gap), entry_of(state / 2, tag) | (state & kGone));
  }
  return true;
}

bool Roster::write(std::uint32_t node, Gaps& gaps, Writer& writer) const {
  const std::uint64_t entry = entries_[node];
  const std::uint32_t gap = gaps.gap_to(node);
  const std::uint64_t state = 2 * generation_of(entry) + (entry & kGone);
  if (varint_size(gap) + varint_size(state) + kTagBytes > writer.room()) return false;
  writer.varint(gap);
  writer.varint(state);
  writer.fixed(tag_of(entry), kTagBytes);
  return true;
}

void Roster::tell(Random& random, Writer& writer) {
  Gaps gaps(gone_.size());
  rumours_.tell(random, [&](std::uint32_t node) { return write(node, gaps, writer); });
}

void Roster::tell_gone(Writer& writer) {
  Gaps gaps(gone_.size());
  for (std::uint32_t told = 0; told < gone_.count(); ++told) {
    const std::uint32_t node = gone_.next(gone_turn_);
    if (!write(node, gaps, writer)) return;
    gone_turn_ = node + 1;
  }
}

void Roster::tell_knock(Writer& writer) const {
  Gaps gaps(gone_.size());
  write(index_, gaps, writer);
}

bool Roster::is_knock(std::uint32_t sender, Bytes entries) const {
  Reader reader(entries);
  if (!is_barred(sender) || reader.varint() != sender || reader.varint() / 2 != generation(sender))
    return false;
  reader.fixed(kTagBytes);
  return !reader.more();
}

std::optional<Event> Roster::take_event() {
  if (const auto twin = std::exchange(twin_, std::nullopt)) return Event{Event::Kind::twin, *twin};
  if (unreported_.count() == 0) return std::nullopt;
  const std::uint32_t node = unreported_.next(0);
  unreported_.remove(node);
  if (is_barred(node)) return Event{Event::Kind::barred, node};
  return Event{gone_.has(node) ? Event::Kind::gone : Event::Kind::joined, node};
}

}  // namespace starling::radio
