#pragma once

#include "network/files/formats/declared_nodes.hpp"
#include "network/files/text/json_tree.hpp"

namespace starling {

using JsonValue = JsonTree::Value;

/// The name in a JSON value: its text, an array as Python prints a tuple, or the id of an object.
std::string json_name(JsonValue value);

/// Cytoscape wraps the members of each node and edge in "data".
JsonValue json_members(JsonValue entry);

/// The list of nodes of a JSON graph, by which the ends of its links are resolved.
class JsonNodes {
 public:
  /// Declares the nodes to `links`. `ends` are those of all the graph's links.
  JsonNodes(Source& source, JsonValue list, const std::vector<JsonValue>& ends, LinkList& links);

  bool empty() const { return nodes_.size() == 0; }
  /// Where an end's node stands in the list, found by its id, by another of its addresses, or by its
  /// position.
  std::optional<std::size_t> find(JsonValue end) const;
  std::string_view name(std::size_t index) const { return nodes_.name(index); }
  /// Zigbee's word for a node that routes nothing.
  bool is_end_device(std::size_t index) const { return end_devices_[index]; }

 private:
  void add_aliases(std::size_t index);

  DeclaredNodes nodes_;
  std::vector<JsonValue> entries_;
  std::vector<bool> end_devices_;
  std::unordered_map<std::string_view, std::optional<std::size_t>> aliases_;  ///< None if two nodes share it.
  bool by_position_ = false;
};

}  // namespace starling
