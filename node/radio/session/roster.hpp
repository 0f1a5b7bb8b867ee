#pragma once

#include <cstdint>
#include <optional>
#include <span>

#include "node/radio/containers/rumours.hpp"
#include "node/radio/result.hpp"
#include "node/radio/session/entry.hpp"
#include "node/radio/session/suspects.hpp"

namespace starling::radio {

inline constexpr std::uint32_t kStrikesForBar = 3;

/// Who is running. For each node it holds a generation, the random tag of that node's boot, and whether the
/// node is gone. Of two entries for one node the greater wins, so all rosters come to agree. A node that
/// hears a greater entry than its own, from an earlier boot or one that calls it gone, outbids it.
///
/// The roster's hash names the *session*. It depends on this boot's tag, so a datagram of the same session
/// cannot be a recording from before this boot, and its sender agrees on exactly who takes part.
class Roster {
 public:
  Roster(Arena& arena, std::uint32_t nodes, std::uint32_t index);
  void start(std::uint32_t fingerprint, std::uint64_t boot_id);

  std::uint32_t session() const { return static_cast<std::uint32_t>(hash_ >> 32); }
  /// Rises whenever an entry does.
  std::uint32_t changes() const { return changes_; }
  /// How often a node has been found to have booted again.
  std::uint32_t reboots() const { return reboots_; }
  bool is_present(std::uint32_t node) const { return entries_[node] != Entry{} && !gone_.has(node); }
  Presence presence(std::uint32_t node) const;
  std::uint32_t present() const { return gone_.size() - unheard_ - gone_.count(); }
  const Bitmap& gone() const { return gone_; }
  bool has_heard_of_all() const { return unheard_ == 0; }
  bool has_majority() const { return 2 * present() > gone_.size(); }
  bool is_known_minority() const { return unheard_ == 0 && !has_majority(); }
  /// Every node is present or gone, and most are present, this one too. Only then does a session compute.
  bool quorate() const { return unheard_ == 0 && has_majority() && !gone_.has(index_); }

  void tick() { has_outbid_ = false; }
  /// False if the entries are malformed.
  bool hear(Bytes entries);
  bool has_news() const { return rumours_.has_news(); }
  /// The latest news is only that a sender is out of date, which one that hears nobody stays for ever.
  bool is_correcting() const { return is_correcting_; }
  void tell(Random& random, Writer& writer);
  /// Only the gone nodes' entries: one that was merely cut off must come to hear its own.
  void tell_gone(Writer& writer);

  /// A *knock* is a barred node's own entry, twice. No other roster holds an entry twice.
  void tell_knock(Writer& writer) const;
  bool is_knock(std::uint32_t sender, Bytes entries) const;

  Entry entry(std::uint32_t node) const { return entries_[node]; }
  bool is_barred(std::uint32_t node) const { return entries_[node].is_bar(); }
  /// Unless no majority would remain. Whether it did.
  bool bar(std::uint32_t node, std::uint32_t level);
  void lift_bar(std::uint32_t node);
  /// Whether there were any.
  bool lift_all_bars();
  Suspects& suspects() { return suspects_; }

  /// Marks as gone the other nodes that `suspected` names, unless there are none or no majority would remain.
  /// Whether it did.
  template <class Suspected>
  bool give_up_on(Suspected suspected) {
    const auto is_lost = [&](std::uint32_t node) {
      return node != index_ && !gone_.has(node) && suspected(node);
    };
    std::uint32_t lost = 0, remaining = 0;
    for (std::uint32_t node = 0; node < gone_.size(); ++node) {
      if (is_lost(node)) {
        ++lost;
      } else if (is_present(node)) {
        ++remaining;
      }
    }
    if (lost == 0 || 2 * remaining <= gone_.size()) return false;
    for (std::uint32_t node = 0; node < gone_.size(); ++node) {
      if (is_lost(node)) replace(node, entries_[node].as_gone());
    }
    return true;
  }
  /// Starts a new session with the same nodes.
  void renew() { outbid(entries_[index_]); }
  void leave() { replace(index_, entries_[index_].as_gone()); }
  /// Undoes `leave`, or follows the lifting of a bar.
  void come_back() {
    if (gone_.has(index_) && !is_barred(index_)) renew();
  }

  /// A session has given a result, so the changes before it were no sign of twins.
  void settle() { swaps_ = 0; }
  std::optional<Event> take_event();

 private:
  void merge(std::uint32_t node, Entry entry);
  void replace(std::uint32_t node, Entry entry);
  void note_change(std::uint32_t node, Entry old);
  void outbid(Entry entry);
  bool write(std::uint32_t node, Gaps& gaps, Writer& writer) const;

  std::span<Entry> entries_;
  Bitmap gone_;
  Bitmap unreported_;  ///< Those that have gone, or come back, since `take_event` last named them.
  Rumours rumours_;
  Suspects suspects_;
  std::uint64_t hash_ = 0;
  std::uint32_t index_;
  std::uint32_t tag_ = 0;  ///< Of this boot.
  std::uint32_t unheard_;
  std::uint32_t changes_ = 0, reboots_ = 0;
  std::uint32_t gone_turn_ = 0;
  std::uint32_t swapped_ = 0;  ///< The last node whose tag changed, …
  std::uint32_t swaps_ = 0;    ///< … and how often in a row.
  std::optional<std::uint32_t> twin_;
  bool is_correcting_ = false;
  bool has_outbid_ = false;  ///< Since the last tick. Twins on a fast medium would otherwise never pause.
};

}  // namespace starling::radio
