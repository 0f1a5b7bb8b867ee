#pragma once

#include <starling/network.hpp>

#include "network/text/source.hpp"

namespace starling {

/// The node names met in a file. Those that are small whole numbers come first in the graph, ascending, and
/// the others follow as they appeared. Until `number_nodes`, a node is known by a key.
class NodeNames {
 public:
  explicit NodeNames(const Source& source) : source_(source) {}

  /// The name's key. Throws InputError for a bad name or one node too many.
  NodeId add(std::string_view name, std::size_t line);
  bool contains(std::string_view name) const;
  std::size_t size() const { return numeral_count_ + ends_.size(); }

  /// Turns the keys in `links` into nodes and gives the nodes' names; none if each is its own number.
  std::vector<std::string> number_nodes(std::span<Link> links) const;

 private:
  struct Slot {
    std::uint32_t hash = 0;
    NodeId key = 0;  ///< 0 when free.
  };

  std::string_view word(std::size_t index) const;
  std::size_t find_slot(std::string_view name, std::uint32_t hash) const;
  void grow();

  const Source& source_;
  std::vector<std::uint64_t> numerals_;  ///< A bit for each number that is a name.
  std::size_t numeral_count_ = 0;
  std::string words_;                ///< The other names, end to end.
  std::vector<std::uint32_t> ends_;  ///< Where each stops in `words_`.
  std::vector<Slot> slots_ = std::vector<Slot>(64);
};

}  // namespace starling
