#pragma once

#include <starling/network.hpp>

#include "network/files/formats/listed_weights.hpp"
#include "network/files/formats/node_names.hpp"
#include "network/files/text/source.hpp"

namespace starling {

/// A link as a file lists it.
struct ListedLink {
  std::string_view source = {};
  std::string_view target = {};
  std::optional<double> number = {};
  bool both_ways = false;
  std::size_t line = 0;
};

/// Gathers what a graph file lists, in whatever format, and applies the flags about links to it.
class LinkList {
 public:
  LinkList(Source& source, const ReadOptions& options)
      : source_(source), options_(options), names_(source), weights_(options.as_weights) {}

  /// Whether a flag gives the links' numbers a meaning.
  bool uses_numbers() const { return needs_numbers() || options_.radio; }
  /// Whether a link with no number is dropped.
  bool needs_numbers() const {
    return (options_.as_probabilities && !options_.radio) || options_.min_probability || options_.as_weights;
  }
  const ReadOptions& options() const { return options_; }
  /// Says that the links to come are a matrix's entries, each listed from its row to its column.
  void expect_matrix() {
    if (options_.as_weights && !options_.rows) options_.rows = MatrixRows::listen;
  }

  /// The value of a link's attribute `name`. Text that is no number is an error only if numbers are used.
  std::optional<double> read_number(std::string_view name, std::string_view text, std::size_t line) const;

  /// For a format in which a link with no number has the number 1.
  void default_to_one() { defaults_to_one_ = true; }

  /// A node that may have no links.
  void add_node(std::string_view name, std::size_t line) { names_.add(NodeNames::Name(name), line); }
  /// For formats that list their nodes before their links: refuses a repeat, and has links to others noted.
  void declare_node(std::string_view name, std::size_t line);
  bool has_node(std::string_view name) const { return names_.contains(NodeNames::Name(name)); }
  std::size_t node_count() const { return names_.size(); }
  void add(const ListedLink& link) { add(link, NodeNames::Name(link.source), NodeNames::Name(link.target)); }
  /// The same with its ends' names prepared.
  void add(const ListedLink& link, const NodeNames::Name& source, const NodeNames::Name& target);
  /// The same for a few dozen links, and faster when there are very many names.
  void add_batch(std::span<const ListedLink> batch);

  /// A Graph or a LinkModel, strongly connected or not. Notes what was dropped or ignored.
  Network finish();

 private:
  /// How often something happened, and where first.
  struct Tally {
    std::size_t count = 0;
    std::size_t line = 0;
    void add(std::size_t at) { line = count++ == 0 ? at : line; }
  };

  void check_number(double number, std::size_t line);
  void settle();
  void check_numbers() const;
  void write_notes(std::size_t repeats);

  Source& source_;
  ReadOptions options_;
  NodeNames names_;
  ListedWeights weights_;
  std::vector<Link> links_;
  std::vector<double> probabilities_;
  Tally self_loops_, numbered_, unnumbered_, zeros_, weak_, improbable_, undeclared_;
  std::vector<Link> at_zero_, without_number_;  ///< Until `settle`: only the whole file shows what they mean.
  double least_ = 0;
  bool declares_nodes_ = false, defaults_to_one_ = false;
};

}  // namespace starling
