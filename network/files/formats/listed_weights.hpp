#pragma once

#include <starling/network.hpp>

#include "network/files/formats/node_names.hpp"

namespace starling {

/// The numbers of a file's links, self-loops included, as the entries of a mixing matrix.
class ListedWeights {
 public:
  /// Unless they are `wanted`, the entries are kept only while they could deserve a note.
  explicit ListedWeights(bool wanted) : wanted_(wanted) {}

  /// `ends` are keys of NodeNames.
  void add(Link ends, std::optional<double> number);
  /// Gives `graph` its weights if they are wanted, and refuses any that are not stochastic. Otherwise notes
  /// numbers that look like weights.
  void finish(Source& source, const NodeNames& names, Graph& graph);

 private:
  bool wanted_;
  bool ruled_out_ = false;
  std::vector<Link> ends_;
  std::vector<double> numbers_;
};

}  // namespace starling
