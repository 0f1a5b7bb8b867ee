#pragma once

#include <span>

#include "node/radio/containers/arena.hpp"
#include "node/radio/containers/random.hpp"
#include "node/timed/entries.hpp"
#include "node/timed/result.hpp"
#include "node/timed/settings.hpp"

namespace starling::timed {

/// The nodes that one node knows of, by rising index: this period's *set* of entries, and the nodes that took
/// part or were heard lately. The set depends only on which entries have come, and not on their order.
class Table {
 public:
  Table(radio::Arena& arena, const Settings& settings, std::uint32_t own_index);

  /// Empties the set, for a new period.
  void open();
  /// Adds this node's own entry. False if the length is wrong or a number is out of range.
  bool submit(std::span<const double> reading);
  /// Adds a datagram's entries, up to one that is malformed: then it answers false.
  bool merge(std::span<const std::uint8_t> entries);
  /// Notes a neighbour's datagram of this window.
  void note(std::uint32_t sender, std::uint32_t serial, std::uint32_t digest, bool full);
  /// Packs as many entries as fit, the least sent first.
  std::span<const std::uint8_t> tell(radio::Random& random, std::span<std::uint8_t> buffer);
  /// Fills in the counts and flags.
  void close(Result& result);

  std::uint32_t digest() const;
  bool full() const { return full_; }
  /// Whether it holds an entry that it has never sent.
  bool has_news() const;

  std::size_t size() const { return size_; }
  Peer peer(std::size_t place) const;
  /// kNoNumber unless the node is a member and has that number.
  std::int64_t member_quanta(std::size_t place, std::size_t component) const;
  double number(std::size_t place, std::size_t component) const;
  double quanta_per_unit() const { return quanta_per_unit_; }

 private:
  struct Row {
    std::uint32_t index;
    std::uint32_t digest;  ///< The last that this neighbour sent.
    float delivery;
    Part part;  ///< Its last, and never `missing`.
    std::uint8_t age;
    std::uint8_t sends;  ///< Of its entry by this node, in this window.
    bool packed;         ///< Into the datagram that is being made.
    std::uint8_t heard,
        serial;  ///< How many of its datagrams came in this window, and the last one's number.

    bool in_set() const { return age == 0 && part != Part::heard; }
  };

  std::span<Row> rows() const { return rows_.first(size_); }
  std::span<std::int64_t> quanta(std::size_t place) const {
    return quanta_.subspan(place * length_, length_);
  }
  std::span<std::int64_t> scratch() const { return quanta(rows_.size()); }
  std::uint32_t hash(std::size_t place) const;
  std::size_t lower_bound(std::uint32_t index) const;
  /// The last place in the set before `end`. There must be one.
  std::size_t last_in_set(std::size_t end) const;
  std::size_t find_or_insert(std::uint32_t index);
  void erase(std::size_t place);
  void add(const Entry& entry);

  std::uint32_t capacity_, length_, own_index_;
  double quanta_per_unit_;
  /// Two more than the capacity. One keeps this node's own entry for sending, even if lower indices fill the
  /// set. The other takes a new entry until the highest has been dropped.
  std::span<Row> rows_;
  std::span<std::int64_t> quanta_;
  std::size_t size_ = 0;
  std::uint32_t set_size_ = 0, hash_sum_ = 0;
  bool full_ = false;
};

}  // namespace starling::timed
