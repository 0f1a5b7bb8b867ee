#include "designer/search/design.hpp"

#include <fmt/core.h>

#include <starling/error.hpp>

#include "designer/evidence/json.hpp"
#include "designer/radio/forecast.hpp"
#include "designer/spectrum/draws.hpp"
#include "designer/spectrum/eigenvalues.hpp"
#include "network/models/draw.hpp"

namespace starling {
namespace designer {
namespace {

constexpr double kMaxGraphLinks = 2e7;

Filter make_filter(const DetailedDesign& found, const MixingWeights* weights, const DesignOptions& options) {
  Filter filter;
  if (found.design.helps) filter = Filter::from_roots(damped(found.roots, options.alpha));
  filter.as_weights = weights != nullptr;
  if (weights == nullptr) {
    filter.mode = options.mode;
  } else if (weights->by_rows != weights->by_columns) {
    filter.mode = weights->by_rows ? Mode::weighted : Mode::exact;
  }
  filter.alpha = options.alpha;
  if (found.rate < 0) filter.predicted_rate = found.rate;

  return filter;
}

}  // namespace

void require_tractable(const Network& network) {
  if (node_count(network) <= kMaxGraphNodes && expected_links(network) <= kMaxGraphLinks) return;
  throw InputError(
      fmt::format("the designer analyses graphs of up to {} nodes and {:.0f} links, and this has {} nodes "
                  "and {:.0f} links; "
                  "run it with --no-filter, or design for a block model of it with --trials 0",
                  kMaxGraphNodes, kMaxGraphLinks, node_count(network), expected_links(network)));
}

void check_given_weights(const Network& network, const DesignOptions& options) {
  if (given_weights(network) == nullptr) return;
  if (options.link_loss > 0) {
    throw InputError(
        "--link-loss does not go with --as-weights, since only you know the weights once a link is gone; in "
        "Python, design for a function that draws them, or call starling.tune");
  }
  if (options.alpha != 1 || options.hops || options.radio)
    throw InputError(
        "--alpha, --hops and --radio describe Starling's nodes, so they do not go with --as-weights");
}

void DetailedDesign::adopt(const Candidate& candidate, const std::vector<Region>& regions, bool helps,
                           double alpha) {
  region = regions[candidate.region];
  design.method = region.method;
  design.margin = region.margin;
  design.helps = helps;
  if (helps) {
    roots = candidate.fit.roots;
    rate = candidate.rate;
    design.value = candidate.fit.value;
    design.rounding_gain = rounding_gain(roots, region.points);
    design.lower_bound = std::min(candidate.fit.lower_bound, candidate.fit.value);
  } else {
    roots = plain_iteration(alpha);
    rate = designer::rate(roots, region.points);
    design.value = peak(roots, region.points);
  }
}

DetailedDesign design_in_detail(const Network& network, const DesignOptions& options) {
  if (const std::string problem = options.problem(); !problem.empty()) throw InputError(problem);
  check_given_weights(network, options);
  const Workers workers(options.threads, options.progress);
  if (options.radio) require_tractable(network);
  DetailedDesign found;
  if (node_count(network) <= 1) {
    found.roots = plain_iteration(options.alpha);
    found.design.notes.emplace_back("a single node needs no filter: this is the plain iteration");
  } else if (const Network used = links_in_use(network, options); std::holds_alternative<Graph>(used)) {
    found = design_for_graph(std::get<Graph>(used), options, workers);
  } else {
    found = design_for_model(used, options.radio ? used : network, options, workers);
  }
  Design& design = found.design;
  design.filter = make_filter(found, given_weights(network), options);
  if (options.radio) design.radio = forecast_radio(network, design.filter, options);
  design.filter.design = design_json(design, options);
  return found;
}

}  // namespace designer

Design design_filter(const Network& network, const DesignOptions& options) {
  return designer::design_in_detail(network, options).design;
}

}  // namespace starling
