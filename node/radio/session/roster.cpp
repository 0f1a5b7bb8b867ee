#include "node/radio/session/roster.hpp"

#include <utility>

namespace starling::radio {

constexpr std::uint32_t kSwapsOfTwins = 8;

Roster::Roster(Arena& arena, std::uint32_t nodes, std::uint32_t index)
    : entries_(arena.take<Entry>(nodes)),
      gone_(arena, nodes),
      unreported_(arena, nodes),
      rumours_(arena, nodes),
      index_(index),
      unheard_(nodes) {}

void Roster::start(std::uint32_t fingerprint, std::uint64_t boot_id) {
  hash_ = scramble(fingerprint);
  tag_ = std::max<std::uint32_t>(scramble(boot_id) >> 32, 1);
  replace(index_, Entry::present(0, tag_));
}

Presence Roster::presence(std::uint32_t node) const {
  if (entries_[node].tag() == 0) return Presence::unheard;
  if (is_barred(node)) return Presence::barred;
  return gone_.has(node) ? Presence::gone : Presence::present;
}

void Roster::replace(std::uint32_t node, Entry entry) {
  const Entry old = std::exchange(entries_[node], entry);
  const std::uint64_t salt = scramble(node);
  if (old == Entry{}) {
    --unheard_;
  } else {
    hash_ -= scramble(old.bits ^ salt);
  }
  hash_ += scramble(entry.bits ^ salt);
  ++changes_;
  rumours_.add(node);
  is_correcting_ = false;
  note_change(node, old);
}

void Roster::note_change(std::uint32_t node, Entry old) {
  const Entry entry = entries_[node];
  if (old.is_gone() != entry.is_gone()) {
    if (!gone_.add(node)) gone_.remove(node);
    if (node == index_ || !unreported_.add(node)) unreported_.remove(node);
  }
  if (entry.is_bar() && !old.is_bar()) unreported_.add(node);
  if (node == index_ || old.tag() == 0 || entry.is_bar()) return;

  const bool is_first_after_bar = entry.block() > 0 && entry.generation() % Entry::kBlock == 1;
  if (old.is_bar() && entry.block() > old.block()) {
    suspects_[node].strikes = kStrikesForBar + old.bar_level();
  } else if (!entry.is_gone() && !is_first_after_bar) {
    suspects_[node].has_returned = true;
  }
}

/// A node that has used up its block bars itself, so a deaf one cannot climb past a bar that it never heard
/// of.
void Roster::outbid(Entry entry) {
  const Entry next = Entry::present(entry.generation() + 1, tag_);
  replace(index_, next.as_gone().is_bar() ? next.as_gone() : next);
}

bool Roster::bar(std::uint32_t node, std::uint32_t level) {
  const Entry held = entries_[node];
  // An older release outbids every bar, and must not be driven to the last generation.
  if (held.is_bar() || held.generation() >= Entry::kMaxGeneration / 2) return false;
  if (2 * (present() - (is_present(node) ? 1 : 0)) <= gone_.size()) return false;
  const std::uint32_t block = (held.generation() + kBarLevels) / Entry::kBlock;
  replace(node, Entry::present(block * Entry::kBlock + Entry::kFirstBar + level, held.tag()).as_gone());
  return true;
}

void Roster::lift_bar(std::uint32_t node) {
  const Entry bar = entries_[node];
  replace(node, Entry::present((bar.block() + std::uint64_t{1}) * Entry::kBlock, bar.tag()).as_gone());
}

bool Roster::lift_all_bars() {
  const std::uint32_t before = changes_;
  for (std::uint32_t node = 0; node < gone_.size(); ++node) {
    if (is_barred(node)) lift_bar(node);
  }
  suspects_ = {};
  return changes_ != before;
}

void Roster::merge(std::uint32_t node, Entry entry) {
  const Entry held = entries_[node];
  if (entry == held) return;
  if (entry < held) {
    is_correcting_ = true;
    return rumours_.add(node);
  }
  if (entry.is_bar()) return replace(node, entry);
  if (node == index_ && std::exchange(has_outbid_, true)) return;  // as if the datagram were lost
  if (held.tag() != 0 && held.tag() != entry.tag()) {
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
  return read_roster(entries, gone_.size(), [&](std::uint32_t node, Entry entry) { merge(node, entry); });
}

bool Roster::write(std::uint32_t node, Gaps& gaps, Writer& writer) const {
  const Entry entry = entries_[node];
  const std::uint32_t gap = gaps.gap_to(node);
  const std::uint32_t state = 2 * entry.generation() + (entry.is_gone() ? 1 : 0);
  if (varint_size(gap) + varint_size(state) + Entry::kTagBytes > writer.room()) return false;
  writer.varint(gap);
  writer.varint(state);
  writer.fixed(entry.tag(), Entry::kTagBytes);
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
  write(index_, gaps, writer);
}

bool Roster::is_knock(std::uint32_t sender, Bytes entries) const {
  std::uint32_t own_bars = 0;
  return is_barred(sender) &&
         read_roster(entries, gone_.size(),
                     [&](std::uint32_t node, Entry entry) {
                       if (node == sender && entry == entries_[sender]) ++own_bars;
                     }) &&
         own_bars == 2;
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
