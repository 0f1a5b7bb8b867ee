#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <variant>
#include <vector>

namespace starling {

using NodeId = std::uint32_t;

/// `target` hears `source`.
struct Link {
  NodeId source;
  NodeId target;
  bool operator==(const Link&) const = default;
};

/// A directed graph on the nodes 0 … size() − 1, with no self-loops and no repeated links.
class Graph {
 public:
  Graph() = default;
  /// Drops self-loops and repeats. Without `names`, each node is named by its number.
  Graph(std::size_t nodes, std::span<const Link> links, std::vector<std::string> names = {});

  std::size_t size() const { return starts_.size() - 1; }
  std::size_t link_count() const { return sources_.size(); }
  std::string name(NodeId node) const { return names_.empty() ? std::to_string(node) : names_[node]; }
  /// The nodes that `node` hears, ascending: a row of the adjacency matrix A.
  std::span<const NodeId> sources(NodeId node) const {
    return {sources_.data() + starts_[node], sources_.data() + starts_[node + 1]};
  }
  bool has_link(Link link) const;
  /// The same nodes with every link turned round: its `sources` are this graph's listeners.
  Graph reversed() const;

 private:
  std::vector<std::size_t> starts_{0};
  std::vector<NodeId> sources_;
  std::vector<std::string> names_;
};

/// A directed stochastic block model. Nodes are numbered block by block.
struct BlockModel {
  std::vector<std::size_t> sizes;
  /// probability[s][t]: that a given node of block t hears a given other node of block s.
  std::vector<std::vector<double>> probability;
  /// `draw_connected` keeps a draw's largest strongly connected component instead of drawing again.
  bool largest_component = false;
};

/// A random graph in which each possible link exists independently, with a probability of its own.
struct LinkModel {
  Graph possible;
  /// One for each link, in the order of possible.sources(0), possible.sources(1), …
  std::vector<double> probability;
};

using Network = std::variant<Graph, BlockModel, LinkModel>;

struct ReadOptions {
  std::optional<double> min_probability;  ///< Keep the links whose number is at least this.
  bool as_probabilities = false;          ///< Give a LinkModel.
  bool undirected = false;                ///< Each link works both ways.
  bool largest_component = false;         ///< Keep the largest strongly connected component.
  bool allow_disconnected = false;        ///< Do not refuse a network that is not strongly connected.
};

struct NetworkFile {
  Network network;
  std::vector<std::string> notes;  ///< What was dropped or ignored, for the user to see.
};

/// Reads a model or a graph in any supported format, found by content. Throws InputError.
NetworkFile read_network(const std::string& path, const ReadOptions& options = {});

struct Draw {
  Graph graph;
  std::size_t rejected = 0;  ///< Draws before this one that were not strongly connected.
  std::size_t dropped = 0;   ///< Nodes left out because of BlockModel::largest_component.
};

/// A strongly connected graph drawn from a model, in time proportional to its links; a Graph is its own
/// draw. The same seed gives the same graph everywhere. Throws InputError when such draws are too rare.
Draw draw_connected(const Network& network, std::uint64_t seed);

}  // namespace starling
