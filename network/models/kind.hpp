#pragma once

#include <starling/network.hpp>
#include <string_view>

namespace starling {

/// What `inspect` and the reports say of a kind of network.
struct Description {
  struct Trait {
    std::string key;  ///< With `value`, for JSON.
    std::variant<std::size_t, double, std::vector<std::size_t>> value;
    std::string label;  ///< With `text`, for people.
    std::string text;
  };

  std::string kind;   ///< "block_model"
  std::string title;  ///< "Block model"
  std::vector<Trait> traits;
};

/// All that the programs ask of a network. Each kind implements it in one file of this folder.
///
/// The alternatives of Network are fixed, since programs visit them. A further kind becomes a Network through
/// `stand_in_for`, as a field does. So ask kind_of(network), and never std::get_if<LinkModel>.
class NetworkKind {
 public:
  virtual ~NetworkKind() = default;

  virtual std::size_t node_count() const = 0;
  /// The mean number of links in a draw.
  virtual double expected_links() const = 0;
  /// The work of one draw, counted in links.
  virtual double draw_cost() const { return expected_links() + static_cast<double>(node_count()); }
  virtual Description describe() const = 0;

  /// One draw with all the nodes, strongly connected or not. Throws InputError beyond the limits of size.
  virtual Graph draw(std::uint64_t seed) const = 0;
  /// Whether `draw_connected` cuts a draw down, and so may give fewer nodes than `node_count`.
  virtual bool keeps_largest_component() const { return false; }
  /// As the public functions of these names.
  virtual Draw draw_connected(std::uint64_t seed) const = 0;
  virtual Draw draw_for_radio(std::uint64_t seed) const;

  /// The model in which each link of a draw is also missing, independently, with probability `loss`.
  virtual Network with_link_loss(double loss) const = 0;

  /// For a model that is a list of graphs: their number, and `draw(i)` is the graph at place i. Else 0.
  virtual std::size_t list_size() const { return 0; }

  /// For a model whose links are independent, as the K25 density assumes: the blocks of `as_blocks`. Else 0.
  virtual std::size_t block_count() const { return 0; }
  /// The same model as blocks, which may be single nodes. Needs block_count() > 0, and its square in memory.
  virtual BlockModel as_blocks() const { return {}; }

 protected:
  // The two ways to implement draw_connected. `remedy` ends the error when every attempt fails.
  Draw draw_largest_component(std::uint64_t seed) const;
  Draw draw_until_connected(std::uint64_t seed, std::string_view remedy) const;
  virtual std::size_t most_attempts() const;
};

/// The result refers to its argument, which must outlive it.
std::shared_ptr<const NetworkKind> kind_of(const Network& network);
std::shared_ptr<const NetworkKind> kind_of(const Graph& graph);
std::shared_ptr<const NetworkKind> kind_of(const BlockModel& model);
std::shared_ptr<const NetworkKind> kind_of(const LinkModel& model);

/// A Network for which kind_of gives `kind`.
Network stand_in_for(std::shared_ptr<const NetworkKind> kind);

/// Throws InputError if a draw of that size is beyond the limits.
void check_size(std::size_t nodes, double links);

}  // namespace starling
