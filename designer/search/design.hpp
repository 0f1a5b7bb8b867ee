#pragma once

#include "designer/search/selection.hpp"

namespace starling::designer {

/// The most nodes in a graph whose spectrum the designer will look at.
inline constexpr std::size_t kMaxGraphNodes = 250'000;
/// Up to here a known graph gets all its eigenvalues, and above only Ritz values.
inline constexpr std::size_t kMaxDenseNodes = 1200;

/// A design, with what a report shows beside it.
struct DetailedDesign {
  Design design;
  Roots roots;      ///< The filter in the plane of α = 1.
  double rate = 0;  ///< What the filter's file promises.
  Region region;
  Points eigenvalues;  ///< Of the known graph, or of the fresh draws.

  /// Takes the candidate, or the plain iteration when it is of no use.
  void adopt(const Candidate& candidate, const std::vector<Region>& regions, bool helps, double alpha);
};

/// design_filter, with the working kept.
DetailedDesign design_in_detail(const Network& network, const DesignOptions& options);

/// Its two halves. They leave `design.filter` to the caller. `model` already includes any link loss;
/// `intact` is the network without it.
DetailedDesign design_for_graph(const Graph& graph, const DesignOptions& options, const Workers& workers);
DetailedDesign design_for_model(const Network& model, const Network& intact, const DesignOptions& options,
                                const Workers& workers);

/// The seeds of the readings from which a known graph's rounds are counted.
std::vector<std::uint64_t> trial_seeds(const Graph& graph, const DesignOptions& options);

/// Throws InputError for options that make no sense if the network has given weights.
void check_given_weights(const Network& network, const DesignOptions& options);

/// Throws InputError when a network is too large to draw and analyse.
void require_tractable(const Network& network);

}  // namespace starling::designer
