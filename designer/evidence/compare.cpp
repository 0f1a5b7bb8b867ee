#include "designer/evidence/compare.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <charconv>
#include <set>
#include <starling/error.hpp>

#include "designer/evidence/evidence.hpp"
#include "designer/search/candidate_regions.hpp"
#include "designer/search/design.hpp"
#include "designer/spectrum/model_moments.hpp"
#include "network/models/draw.hpp"

namespace starling::designer {
namespace {

constexpr std::size_t kMaxTrials = 100'000;

class Experiment {
 public:
  Experiment(const std::vector<std::size_t>& degrees, const std::vector<Points>& spectra,
             const DesignOptions& design, const Workers& workers)
      : degrees_(degrees), spectra_(spectra), design_(design), workers_(workers) {}

  Comparison::Series plain() const {
    const Roots roots = plain_iteration(design_.alpha);
    return {"none",
            "no filter",
            {degrees_.size(), evaluate(roots, spectra_, design_.alpha)},
            {degrees_.size(), roots}};
  }

  /// Where no filter is small on the regions, the designer would write the plain iteration.
  Comparison::Series designed(std::string_view key, std::string_view label,
                              const CandidateRegions& candidates) const {
    Comparison::Series series{key, label};
    for (const Candidate& best :
         fastest_by_degree(candidates.regions, degrees_, candidates.validation, design_, workers_)) {
      const Roots roots = std::isfinite(best.rate) ? best.fit.roots : plain_iteration(design_.alpha);
      series.results.emplace_back(evaluate(roots, spectra_, design_.alpha));
      series.filters.push_back(roots);
    }
    return series;
  }

  Comparison::Series oracle() const {
    const auto by_draw = workers_.map("fitting the oracle's filters", spectra_.size(), [&](std::size_t draw) {
      std::vector<double> rates;
      rates.reserve(degrees_.size());
      for (const std::size_t degree : degrees_)
        rates.push_back(rate(minimax(spectra_[draw], degree).roots, spectra_[draw]));
      return rates;
    });
    Comparison::Series series{"oracle", "oracle"};
    for (std::size_t k = 0; k < degrees_.size(); ++k) {
      std::vector<double> rates;
      rates.reserve(by_draw.size());
      for (const std::vector<double>& draw : by_draw) rates.push_back(draw[k]);
      series.results.emplace_back(evaluate_rates(rates, spectra_, design_.alpha));
    }
    return series;
  }

 private:
  const std::vector<std::size_t>& degrees_;
  const std::vector<Points>& spectra_;
  const DesignOptions& design_;
  const Workers& workers_;
};

}  // namespace

const Comparison::Series& Comparison::find(std::string_view key) const {
  return series.at(
      std::find_if(series.begin(), series.end(), [&](const Series& one) { return one.key == key; }) -
      series.begin());
}

Comparison compare(const Network& network, const CompareOptions& options, const DesignOptions& design) {
  if (const std::string problem = design.problem(); !problem.empty()) throw InputError(problem);
  if (options.trials < 1 || options.trials > kMaxTrials) {
    throw InputError(fmt::format("trials must be from 1 to {}, not {}", kMaxTrials, options.trials));
  }
  if (node_count(network) < 2) throw InputError("a single node has no filters to compare");
  require_tractable(network);
  check_given_weights(network, design);
  if (options.dense && node_count(network) > kMaxDenseNodes) {
    throw InputError(
        fmt::format("--dense takes networks of up to {} nodes, not {}", kMaxDenseNodes, node_count(network)));
  }
  const Workers workers(design.threads, design.progress);
  const Network model = links_in_use(network, design);
  const bool known = std::holds_alternative<Graph>(model);

  const std::size_t trials = std::min(options.trials, most_draws(model));
  const Draws::Sample fresh = Draws(model, design, workers)
                                  .sample(Use::evidence, known ? 1 : trials,
                                          options.dense || (known && node_count(model) <= kMaxDenseNodes));
  const Experiment experiment(options.degrees, fresh.spectra, design, workers);
  Comparison result{options.degrees, known ? 0 : trials, fresh.redrawn, {experiment.plain()}};
  result.eigenvalues = fresh.pooled(fresh.spectra.size());
  if (has_moments(model, kMaxGroups)) {
    const ModelMoments moments = ModelMoments::of(model, design.mode);
    const Region mean = mean_region(moments);
    Comparison::Series& baseline =
        result.series.emplace_back(experiment.designed("mean", "mean matrix", {{mean}}));
    for (std::size_t k = 0; k < options.degrees.size(); ++k) {
      if (options.degrees[k] > degree_of(mean.points)) baseline.results[k].reset();
    }
    if (group_count(model) <= kMaxQuickGroups) {
      result.series.push_back(experiment.designed("k25", "K25", {{k25_region(moments, design, workers)}}));
    }
  }
  if (!known) {
    if (group_count(model) > kMaxQuickGroups) {
      result.notes.push_back(fmt::format(
          "K25 is left out: it is too slow above {} blocks or nodes with probabilities of their own",
          kMaxQuickGroups));
    }
    DesignOptions automatic = design;
    automatic.method = Method::automatic;
    result.series.push_back(
        experiment.designed("auto", "Starling (auto)", candidate_regions(model, automatic, workers)));
  }
  if (known && node_count(model) > kMaxDenseNodes) {
    result.notes.emplace_back(
        "on a graph this large the oracle's rates rest on estimated eigenvalues, and may be too good at high "
        "degrees");
  }
  result.series.push_back(experiment.oracle());
  return result;
}

std::vector<std::size_t> parse_degrees(std::string_view text) {
  const auto fail = [&] {
    return InputError(fmt::format("--degrees takes degrees from 1 to {}, such as 1-6 or 2,4,8, not '{}'",
                                  kMaxFactoredDegree, text));
  };
  const auto number = [&](std::string_view word) {
    std::size_t value = 0;
    const auto [stop, error] = std::from_chars(word.begin(), word.end(), value);
    if (error != std::errc() || stop != word.end() || value < 1 || value > kMaxFactoredDegree) throw fail();
    return value;
  };
  std::set<std::size_t> degrees;
  for (std::size_t start = 0; start <= text.size();) {
    const std::string_view item = text.substr(start, text.find(',', start) - start);
    start += item.size() + 1;
    const std::size_t dash = item.find('-'), first = number(item.substr(0, dash));
    const std::size_t last = dash == std::string_view::npos ? first : number(item.substr(dash + 1));
    if (last < first) throw fail();
    for (std::size_t degree = first; degree <= last; ++degree) degrees.insert(degree);
  }
  return {degrees.begin(), degrees.end()};
}

}  // namespace starling::designer
