#pragma once

#include <cstddef>
#include <cstdint>
#include <memory>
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

/// In the unit of the radio's range. For latitudes and longitudes: metres east, north and up from the centre.
struct Position {
  double x = 0;
  double y = 0;
  double z = 0;
};

/// A user's own mixing matrix W on a graph, for the step x ← W x. Its diagonal makes up the sums.
struct MixingWeights {
  std::vector<double> of_link;  ///< By Graph::link_index: W(target, source).
  bool by_rows = false;         ///< Each row sums to 1.
  bool by_columns = false;      ///< Each column does. At least one of the two holds.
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
  /// Where a link, which must exist, stands in the order of sources(0), sources(1), …
  std::size_t link_index(Link link) const;
  /// The same nodes with every link turned round: its `sources` are this graph's listeners. It has no
  /// positions, deliveries or weights.
  Graph reversed() const;

  /// Where each node is. Empty if that is not known.
  std::span<const Position> positions() const { return positions_; }
  void set_positions(std::vector<Position> positions);
  /// By link_index: the chance that a radio's datagram arrives. Empty means 1 on every link.
  std::span<const double> deliveries() const { return deliveries_; }
  void set_deliveries(std::vector<double> deliveries);
  /// If set, the designer makes its filter for these, and not for the equal shares that nodes use.
  const std::optional<MixingWeights>& weights() const { return weights_; }
  void set_weights(MixingWeights weights);

 private:
  std::vector<std::size_t> starts_{0};
  std::vector<NodeId> sources_;
  std::vector<std::string> names_;
  std::vector<Position> positions_;
  std::vector<double> deliveries_;
  std::optional<MixingWeights> weights_;
};

/// A directed stochastic block model. Nodes are numbered block by block.
struct BlockModel {
  std::vector<std::size_t> sizes;
  /// probability[s][t]: that a given node of block t hears a given other node of block s.
  std::vector<std::vector<double>> probability;
  /// `draw_connected` keeps a draw's largest strongly connected component instead of drawing again.
  bool largest_component = false;
};

class NetworkKind;

/// A random graph in which each possible link exists independently, with a probability of its own.
struct LinkModel {
  Graph possible;
  /// One for each link, in the order of possible.sources(0), possible.sources(1), …
  std::vector<double> probability;
  /// Set when this stands in for a model that has no alternative of its own in Network, such as a field. The
  /// members above are then one draw of it, and the library's functions use the model itself.
  std::shared_ptr<const NetworkKind> stands_for = nullptr;
};

using Network = std::variant<Graph, BlockModel, LinkModel>;

/// Sensors with radios. At distance d, node i hears a datagram of node j with probability
///
///     Φ((ln(range / d) + s_ij + t_j) / edge)
///
/// where Φ is the normal distribution function, or a step if `edge` is 0. Anything below 0.01 is 0.
struct FieldModel {
  /// That many nodes, placed afresh for each draw, uniformly in a rectangle …
  std::size_t nodes = 0;
  double width = 0;
  double height = 0;
  /// … or else nodes at these positions, with a name each or none.
  std::vector<Position> positions = {};
  std::vector<std::string> names = {};

  double range = 0;
  double shadowing = 0;     ///< The deviation of s_ij = s_ji, which is normal and drawn for each pair.
  double power_spread = 0;  ///< The deviation of t_j, which is normal and drawn for each node.
  double edge = 0;
  /// A draw has the links of at least this probability, cut to their largest strongly connected component.
  double min_probability = 0.5;
};

/// A field as a Network. Throws InputError.
Network field_network(FieldModel field);

/// Columns of a table, each by its heading or by its position from 1.
using ColumnNames = std::vector<std::string>;

/// What the node of a row of an adjacency matrix does.
enum class MatrixRows { send, listen };

struct ReadOptions {
  std::optional<double> min_probability;  ///< Keep the links whose number is at least this.
  bool as_probabilities = false;          ///< Give a LinkModel.
  bool undirected = false;                ///< Each link works both ways.
  bool largest_component = false;         ///< Keep the largest strongly connected component.
  bool allow_disconnected = false;        ///< Do not refuse a network that is not strongly connected.
  /// Give a Graph whose `deliveries` are the links' numbers, 1 where there is none. Overrides
  /// `as_probabilities`.
  bool radio = false;
  ColumnNames columns = {};  ///< A table's source, target[, number]; with `range`, its id, x, y[, z].
  std::optional<MatrixRows> rows = {};  ///< The file is an adjacency matrix.
  /// The file is a list of positions. Alone this gives a Graph; with any of the next three, a field.
  std::optional<double> range = {};
  std::optional<double> shadowing = {};
  std::optional<double> power_spread = {};
  std::optional<double> edge = {};
  /// Give a Graph whose `weights` are the links' numbers, which must be stochastic by rows or by columns. A
  /// matrix's rows then listen by default.
  bool as_weights = false;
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
  std::size_t dropped = 0;   ///< Nodes outside the largest component, where the model keeps only that.
};

/// A strongly connected graph drawn from a model, in time proportional to its links; a Graph is its own
/// draw. The same seed gives the same graph everywhere. Throws InputError when such draws are too rare.
Draw draw_connected(const Network& network, std::uint64_t seed);

/// The same draw as a radio meets it: the graph's `deliveries` are set, and a field's poor links are
/// included. The links of a block model or a link model, where they exist, deliver everything.
Draw draw_for_radio(const Network& network, std::uint64_t seed);

}  // namespace starling
