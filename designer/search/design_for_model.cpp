#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "designer/evidence/evidence.hpp"
#include "designer/search/candidate_regions.hpp"
#include "designer/search/design.hpp"
#include "designer/spectrum/eigenvalues.hpp"
#include "network/models/draw.hpp"

namespace starling::designer {
namespace {

constexpr std::size_t kValidationRuns = 24;
constexpr std::size_t kEvidenceRuns = 50;
constexpr std::size_t kFewestRuns = 4;
/// Link updates to spend on the runs without a filter.
constexpr double kRunWork = 7e8;
/// To count as help a filter must gain this share: less could be the luck of the draws.
constexpr double kLeastGain = 0.02;

/// The first `count` draws for one use, to run filters on. `spectra` are theirs.
class TrialNetworks {
 public:
  TrialNetworks(const Draws& draws, Use use, const std::vector<Points>& spectra, std::size_t count,
                const DesignOptions& options, const Workers& workers)
      : graphs_(workers.map("drawing networks to run", count,
                            [&](std::size_t i) { return draws.graph(use, i).graph; })) {
    const std::vector<std::size_t> hops = workers.map(
        "measuring diameters", count, [&](std::size_t i) { return stopping_hops(graphs_[i], options); });
    for (std::size_t i = 0; i < count; ++i)
      runs_.emplace_back(graphs_[i], spectra[i], hops[i], draws.seed(use, i) + 1, options);
  }
  TrialNetworks(const TrialNetworks&) = delete;

  const std::vector<TrialRun>& runs() const { return runs_; }
  std::size_t median_hops() const {
    std::vector<std::size_t> hops;
    hops.reserve(runs_.size());
    for (const TrialRun& trial : runs_) hops.push_back(trial.hops());
    std::sort(hops.begin(), hops.end());
    return hops[hops.size() / 2];
  }

 private:
  std::vector<Graph> graphs_;
  std::vector<TrialRun> runs_;
};

/// The diameter of a random graph of this size and mean degree, roughly.
std::size_t typical_hops(const Network& model) {
  const double nodes = node_count(model);
  return 2 + static_cast<std::size_t>(
                 std::ceil(std::log(nodes) / std::log(std::max(2.0, expected_links(model) / nodes))));
}

/// Up to `most` of the `drawn` networks, but fewer where a run at this rate is long.
std::size_t affordable_runs(const Network& model, double rate, double tolerance, std::size_t most,
                            std::size_t drawn) {
  const double rounds = estimate_rounds(rate, 1, 1, tolerance);
  const double runs = std::min<double>(most, kRunWork / (rounds * expected_links(model)));
  return std::min(drawn, std::max(kFewestRuns, static_cast<std::size_t>(runs)));
}

DetailedDesign choose(const Network& model, CandidateRegions candidates, const DesignOptions& options,
                      const Workers& workers) {
  ValidationSet& validation = candidates.validation;
  const Roots plain = plain_iteration(options.alpha);
  // The plain iteration need not be nonnegative, and where it is, it is among the candidates.
  const bool compete =
      options.method == Method::automatic && !validation.spectra.empty() && !options.nonnegative;
  Candidate best;
  bool helps = true;
  if (options.degree) {
    best = fastest_by_degree(candidates.regions, {*options.degree}, validation, options, workers)[0];
    if (compete) helps = best.rate < validation.mean_rate(plain) * (1 + kLeastGain);
  } else {
    const std::size_t most_runs = validation.varied ? 2 * kValidationRuns : kValidationRuns;
    const std::size_t runs = validation.spectra.empty()
                                 ? 0
                                 : affordable_runs(model, validation.mean_rate(plain), options.tolerance,
                                                   most_runs, validation.spectra.size());
    const TrialNetworks networks(Draws(model, options, workers), Use::validation, validation.spectra, runs,
                                 options, workers);
    validation.runs = networks.runs();
    validation.hops =
        validation.runs.empty() ? options.hops.value_or(typical_hops(model)) : networks.median_hops();
    best = raise_degree(fewest_rounds(candidates.regions, validation, options, workers), candidates.regions,
                        validation, options, workers);
    if (compete)
      helps = best.rounds * (1 + kLeastGain) < mean_rounds(validation.runs, plain, std::nullopt, workers);
  }
  DetailedDesign found;
  found.adopt(best, candidates.regions, helps && std::isfinite(best.rate), options.alpha);
  if (found.design.helps) return found;
  found.design.notes.push_back(
      compete ? fmt::format("no safe filter {} on this model: this is the plain iteration",
                            options.degree ? "of this degree is faster" : "saves rounds")
              : fmt::format("the {} region reaches the eigenvalue 1, so no filter is small on it: this is "
                            "the plain iteration; try --method auto, with trials",
                            to_string(found.design.method)));
  return found;
}

void add_evidence(DetailedDesign& found, const Network& model, std::size_t trials,
                  const DesignOptions& options, const Workers& workers) {
  const Draws draws(model, options, workers);
  const Draws::Sample fresh = draws.sample(Use::evidence, trials);
  Evidence& evidence = found.design.evidence.emplace(evaluate(found.roots, fresh.spectra, options.alpha));
  evidence.redrawn = fresh.redrawn;
  found.eigenvalues = fresh.pooled(trials);
  found.rate = evidence.mean_rate;

  const std::size_t runs =
      affordable_runs(model, evidence.plain_rate, options.tolerance, kEvidenceRuns, trials);
  const TrialNetworks networks(draws, Use::evidence, fresh.spectra, runs, options, workers);
  const auto count = [&](const Roots& roots, std::optional<double> promise) -> std::optional<double> {
    const double rounds = mean_rounds(networks.runs(), roots, promise, workers);
    return std::isfinite(rounds) ? std::optional(rounds) : std::nullopt;
  };
  evidence.plain_rounds = count(plain_iteration(options.alpha), std::nullopt);
  evidence.rounds = !found.design.helps
                        ? evidence.plain_rounds
                        : count(found.roots, found.rate < 0 ? std::optional(found.rate) : std::nullopt);

  std::vector<std::string>& notes = found.design.notes;
  if (fresh.cut > 0) {
    notes.push_back(
        fmt::format("link loss nearly always splits this network: {} of {} fresh draws were cut down to "
                    "their largest component",
                    fresh.cut, trials));
  }
  if (most_draws(model) == kind_of(model)->list_size()) {
    notes.push_back(
        fmt::format("the evidence is from the graphs that the filter was made for; of a list of {} or more, "
                    "a third is held out for it",
                    kShortestDealtList));
  }
  if (!found.design.helps) return;
  if (evidence.diverged.count > 0) {
    notes.push_back(fmt::format(
        "the filter diverged on {} of {} fresh draws{}", evidence.diverged.count, trials,
        given_weights(model) != nullptr ? "" : "; there the nodes drop it and finish without it"));
  }
  if (evidence.mean_rate > evidence.plain_rate)
    notes.emplace_back("on average this filter is slower than no filter");
}

}  // namespace

DetailedDesign design_for_model(const Network& model, const Network& intact, const DesignOptions& options,
                                const Workers& workers) {
  const std::size_t trials = trials_for(model, options);
  Points whole;
  if (const auto* graph = std::get_if<Graph>(&intact); graph != nullptr && trials > 0) {
    require_tractable(model);
    whole = Spectrum(*graph, options.mode).outer(options.seed);
  }
  DetailedDesign found = choose(model, candidate_regions(model, options, workers, whole), options, workers);
  if (trials > 0) {
    add_evidence(found, model, trials, options, workers);
  } else if (!options.trials) {
    found.design.notes.emplace_back(
        "the model is too large to draw by default, so the filter was not tried on any network");
  }
  return found;
}

}  // namespace starling::designer
