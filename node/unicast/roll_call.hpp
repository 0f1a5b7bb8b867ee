#pragma once

#include <algorithm>
#include <cstdint>
#include <optional>
#include <starling/core.hpp>
#include <string>
#include <string_view>
#include <vector>

namespace starling {

/// Who takes part in an attempt. It rides on the first H frames and spreads by bitwise or, so after H
/// rounds a node knows whose snapshots reach it in time. No value is trusted without it.
///
/// The bytes are a bitmap of the nodes present. In a recovery they go on with a bitmap of the nodes that
/// anyone present has a link to, one of the nodes that anyone present has lost, and a byte of doubts.
/// A bitmap of the relays, and word of any node too old to say whether it is one, travel beside them.
class RollCall {
 public:
  /// Reasons to think that the real network is elsewhere, and that a small group is not it.
  enum Doubt : char {
    lost_node_alive = 1,       ///< Then it takes a majority to give a value.
    lost_node_never_heard = 2  ///< Then it takes half.
  };

  void start(std::uint32_t nodes, std::uint32_t self, bool recovery);
  void note_linked(std::uint32_t node);
  void note_lost(std::uint32_t node);
  void note_doubt(Doubt doubt);

  const std::string& bytes() const { return bytes_; }
  /// `other` has the size of bytes().
  void merge(std::string_view other);

  void note_relay(std::uint32_t node);
  void note_older() { older_present_ = true; }
  /// Empty while no relay is known; otherwise of `map_size()`. `merge_relays` takes the same.
  const std::string& relays() const { return relays_; }
  void merge_relays(std::string_view other);
  std::size_t map_size() const { return map_size_; }
  bool older_present() const { return older_present_; }
  /// The most neighbours that any node has. Only long vectors need it.
  std::uint32_t most_neighbours() const { return most_neighbours_; }
  void note_neighbours(std::uint32_t count) { most_neighbours_ = std::max(most_neighbours_, count); }
  /// How many of those present have a reading.
  std::optional<std::uint32_t> readings() const;

  /// Whether every node that exchanges shares with one present is present itself. Only then is the total
  /// conserved among those present, and their interval sure to hold their average.
  bool closed() const;
  std::vector<std::uint32_t> missing() const { return nodes_where(/*is_present=*/false); }
  bool any_link_lost() const;
  std::vector<std::uint32_t> present_nodes() const { return nodes_where(/*is_present=*/true); }
  /// A fingerprint of who is present and who has been lost, which is the same in any attempt.
  std::uint64_t network() const;
  /// Empty when those present may give a value; otherwise why not.
  std::string objection(const Terms& terms) const;

 private:
  enum Map : std::size_t { present, linked, lost };
  void set(Map map, std::uint32_t node);
  bool has(Map map, std::uint32_t node) const;
  std::vector<std::uint32_t> nodes_where(bool is_present) const;

  std::string bytes_, relays_;
  std::uint32_t nodes_ = 0, most_neighbours_ = 0;
  std::size_t map_size_ = 0;
  bool recovery_ = false;
  bool older_present_ = false;
};

}  // namespace starling
