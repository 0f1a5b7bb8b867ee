#include "network/files/formats/listed_weights.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "network/files/text/words.hpp"
#include "network/graph/analysis.hpp"

namespace starling {
namespace {

/// How far from 1 a sum may be: enough for single precision, or for entries printed to six digits.
constexpr double kWeightSumSlack = 1e-5;
/// The same, to deserve a note.
constexpr double kWeightSumLikeness = 0.02;
constexpr std::size_t kMostEntriesForANote = 4'000'000;

NodeId furthest_from_one(const std::vector<double>& sums) {
  const auto nearer = [](double a, double b) { return std::abs(a - 1) < std::abs(b - 1); };
  return std::max_element(sums.begin(), sums.end(), nearer) - sums.begin();
}

}  // namespace

void ListedWeights::add(Link ends, std::optional<double> number) {
  if (ruled_out_ || number == 0) return;
  if (!wanted_ && !(number > 0 && number <= 1 && ends_.size() < kMostEntriesForANote)) {
    *this = ListedWeights(wanted_);
    ruled_out_ = true;
  } else if (number) {
    ends_.push_back(ends);
    numbers_.push_back(*number);
  }
}

void ListedWeights::finish(Source& source, const NodeNames& names, Graph& graph) {
  if (!wanted_ && std::all_of(numbers_.begin(), numbers_.end(), [](double x) { return x == 1; })) return;
  names.number_nodes(ends_);
  const auto name = [&](NodeId node) { return in_quotes(graph.name(node)); };
  std::vector<double> rows(graph.size()), columns(graph.size());
  std::vector<Link> links;
  std::vector<double> weights;
  for (std::size_t i = 0; i < ends_.size(); ++i) {
    const auto [from, to] = ends_[i];
    if (!(numbers_[i] > 0 && std::isfinite(numbers_[i]))) {
      source.fail(0, fmt::format("the weight in row {} and column {} is {}, but those of a stochastic matrix "
                                 "are from 0 to 1",
                                 name(to), name(from), numbers_[i]));
    }
    rows[to] += numbers_[i];
    columns[from] += numbers_[i];
    if (from == to || !wanted_) continue;
    links.push_back(ends_[i]);
    weights.push_back(numbers_[i]);
  }

  const NodeId row = furthest_from_one(rows), column = furthest_from_one(columns);
  const double slack = wanted_ ? kWeightSumSlack : kWeightSumLikeness;
  const bool by_rows = std::abs(rows[row] - 1) <= slack, by_columns = std::abs(columns[column] - 1) <= slack;
  if (!wanted_) {
    if (!by_rows && !by_columns) return;
    return source.note(0,
                       "these numbers look like mixing weights, but only the links count here; to design a "
                       "filter for the weights, give --as-weights (in Python, as_weights=True)");
  }
  if (links.size() > graph.link_count()) source.fail(0, "with --as-weights no link may be listed twice");
  if (!by_rows && !by_columns) {
    source.fail(0,
                fmt::format("the weights are stochastic neither by rows nor by columns: with the diagonal, "
                            "row {} sums to {:.7g} and column {} to {:.7g}, not to 1",
                            name(row), rows[row], name(column), columns[column]));
  }
  graph.set_weights({numbers_by_link(graph, links, weights), by_rows, by_columns});
}

}  // namespace starling
