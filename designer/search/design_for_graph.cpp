#include <fmt/core.h>

#include <cmath>
#include <starling/error.hpp>

#include "designer/search/design.hpp"
#include "designer/search/real_spectrum.hpp"
#include "designer/spectrum/eigenvalues.hpp"
#include "network/graph/analysis.hpp"
#include "network/models/random.hpp"

namespace starling::designer {
namespace {

constexpr std::size_t kKrylovSteps = 120;
/// A polynomial of high degree can vanish on a few Ritz values, so it needs this many for each degree …
constexpr std::size_t kStepsPerDegree = 2;
/// … within this many doubles for Arnoldi's basis.
constexpr std::size_t kMaxBasisSize = 60'000'000;
constexpr std::size_t kMaxRefinements = 6;
/// See `with_low_ripple`.
constexpr double kLowRipple = 0.6;
/// Link updates to spend on one measurement of a filter's rate.
constexpr double kProbeWork = 5e8;
constexpr std::size_t kMaxProbeRounds = 4000;

/// Every eigenvalue with three companions, at `margin` times its distance from 1. A filter for these still
/// works where rounding has moved the eigenvalues, as it does when the matrix is far from normal.
Region inflated(const Points& eigenvalues, double margin) {
  Region region{Method::oracle, margin, eigenvalues};
  for (const Complex z : eigenvalues) {
    for (const Complex way : {Complex(1), Complex(-1), Complex(0, 1)}) {
      region.points.push_back(z + way * margin * std::abs(1.0 - z));
    }
  }
  return region;
}

/// Without the points that are less than `factor` times as far from 1 as the nearest is.
Region without_slowest(Region region, double factor) {
  double gap = HUGE_VAL;
  for (const Complex z : region.points) gap = std::min(gap, std::abs(1.0 - z));
  std::erase_if(region.points, [&](Complex z) { return std::abs(1.0 - z) < factor * gap; });
  return region;
}

class GraphDesigner {
 public:
  GraphDesigner(const Graph& graph, const DesignOptions& options, const Workers& workers)
      : options_(options),
        workers_(workers),
        spectrum_(graph, options.mode),
        dense_(graph.size() <= kMaxDenseNodes),
        most_steps_(kMaxBasisSize / graph.size()) {
    validation_.hops = stopping_hops(graph, options);
    for (const std::uint64_t seed : trial_seeds(graph, options)) {
      validation_.runs.emplace_back(graph, eigenvalues_, validation_.hops, seed, options);
    }
  }

  DetailedDesign run() {
    if (spectrum_.reversible() && !options_.nonnegative) {
      choose_for_real_spectrum();
    } else if (dense_) {
      choose_from_eigenvalues();
    } else {
      choose_from_ritz_values();
    }
    const Roots plain = plain_iteration(options_.alpha);
    const double plain_rounds = mean_rounds(validation_.runs, plain, std::nullopt, workers_);
    const bool helps = std::isfinite(best_.rounds) &&
                       (options_.degree || options_.nonnegative || best_.rounds < plain_rounds);

    DetailedDesign found;
    found.eigenvalues = eigenvalues_;
    found.adopt(best_, regions_, helps, options_.alpha);
    Evidence& evidence = found.design.evidence.emplace();
    evidence.plain_rate = rate(plain, found.eigenvalues);
    // Rounding caps what one period can gain, however small the polynomial is at the eigenvalues.
    found.rate = helps ? std::max(best_.rate, std::log(1e-16) / degree_of(found.roots)) : evidence.plain_rate;
    evidence.mean_rate = evidence.worst_rate = found.rate;
    if (std::isfinite(plain_rounds)) evidence.plain_rounds = plain_rounds;
    evidence.rounds = helps ? best_.rounds : evidence.plain_rounds;
    if (!helps) {
      found.design.notes.push_back(fmt::format("no filter {}: this is the plain iteration",
                                               options_.degree
                                                   ? "of this degree converged when run on this graph"
                                                   : "saves rounds on this graph"));
    }
    return found;
  }

 private:
  Candidate best_of_any_degree(const std::vector<Region>& regions) const {
    return raise_degree(fewest_rounds(regions, validation_, options_, workers_), regions, validation_,
                        options_, workers_);
  }

  void choose_for_real_spectrum() {
    eigenvalues_ = dense_ ? spectrum_.dense() : spectrum_.lanczos(options_.seed);
    std::tie(regions_.emplace_back(), best_.fit) = fit_real_spectrum(eigenvalues_, dense_, options_);
    best_.rate = rate(best_.fit.roots, eigenvalues_);
    best_.rounds = mean_rounds(validation_.runs, best_.fit.roots, best_.rate, workers_);
  }

  void choose_from_eigenvalues() {
    eigenvalues_ = spectrum_.dense();
    validation_.spectra = {eigenvalues_};
    validation_.complete = true;
    regions_ = {{Method::oracle, std::nullopt, eigenvalues_}};
    best_ = best_of_any_degree(regions_);
    if (!std::isfinite(best_.rate)) return;
    const Candidate first = best_;
    const double promised =
        estimate_rounds(first.rate, degree_of(first.fit.roots), validation_.hops, options_.tolerance);
    for (const double margin : {0.0, 1e-6, 1e-3, 3e-2}) {
      if (best_.rounds < 1.25 * promised) break;
      std::vector<Region> other{margin > 0 ? inflated(eigenvalues_, margin)
                                           : with_low_ripple(regions_[0], first).first};
      Candidate rival = best_of_any_degree(other);
      if (rival.rounds >= best_.rounds) continue;
      best_ = std::move(rival);
      regions_ = std::move(other);
    }
  }

  /// On a very slow graph the minimax filter is nearly 1 at every ripple, so that all modes linger as long as
  /// the slowest: weights stay negative, and a small error in the spectrum is enough to diverge. Letting go
  /// of the slowest modes lowers the ripples, at some cost in rate.
  std::pair<Region, Candidate> with_low_ripple(const Region& region, const Candidate& sharpest) const {
    std::pair result(region, sharpest);
    for (double factor = 2; result.second.fit.value > kLowRipple; factor *= 2) {
      Region rest = without_slowest(region, factor);
      Candidate flatter{0, minimax(rest.points, degree_of(sharpest.fit.roots), {}, sign_of(options_))};
      flatter.rate = rate(flatter.fit.roots, eigenvalues_);
      if (flatter.rate > sharpest.rate / 2) break;
      flatter.rounds = sharpest.rounds * sharpest.rate / flatter.rate;
      result = {std::move(rest), std::move(flatter)};
    }
    return result;
  }

  void choose_from_ritz_values() {
    for (const Points& part : workers_.map("estimating the spectrum", 2, [&](std::size_t index) {
           return spectrum_.krylov(kKrylovSteps - 13 * index, spectrum_.random_vector(options_.seed + index));
         })) {
      eigenvalues_.insert(eigenvalues_.end(), part.begin(), part.end());
    }
    if (options_.degree > kMaxFilterDegree) add_ritz_values_for(*options_.degree);
    refine(options_);
    if (!high_degree_may_pay(best_, validation_, options_)) return;

    const Candidate low = best_;
    const std::vector<Region> low_regions = regions_;
    const std::size_t highest = std::min(kMaxFactoredDegree, most_steps_ / kStepsPerDegree);
    add_ritz_values_for(highest);
    // Estimated rounds are higher than counted ones, so an estimate is set against an estimate.
    Candidate rival = low;
    rival.rounds = estimate_rounds(low.rate, degree_of(low.fit.roots), validation_.hops, options_.tolerance);
    const Candidate estimate =
        best_high_degree(rival, highest, {ritz_region(highest)},
                         {.spectra = {eigenvalues_}, .hops = validation_.hops}, options_, workers_);
    if (!high_degree_pays(estimate, rival)) return;
    DesignOptions fixed = options_;
    fixed.degree = degree_of(estimate.fit.roots);
    refine(fixed);
    if (high_degree_pays(best_, low)) return;
    best_ = low;
    regions_ = low_regions;
  }

  void add_ritz_values_for(std::size_t degree) {
    const Points more = spectrum_.krylov(std::min(kStepsPerDegree * degree, most_steps_),
                                         spectrum_.random_vector(options_.seed + 2));
    eigenvalues_.insert(eigenvalues_.end(), more.begin(), more.end());
  }

  /// A high degree gets its margin from the envelope, and has enough Ritz values to pin the slowest modes
  /// down.
  Region ritz_region(std::size_t degree) const {
    const bool high = degree > kMaxFilterDegree;
    Region region{Method::oracle, std::nullopt,
                  widened(eigenvalues_, high && degree_of(eigenvalues_) > kFewPoints ? 0 : 0.5, 1)};
    // A filter could dip below 0 at the eigenvalues that lie between Ritz values.
    if (options_.nonnegative) {
      for (const Complex z : envelope(eigenvalues_, kMaxFactoredDegree)) region.points.push_back(z);
    }
    return region;
  }

  /// Arnoldi's method from a random vector misses eigenvalues. What a filter leaves of a vector is made of
  /// just the modes that it damps least, so Arnoldi's method from there finds the ones that matter.
  void refine(const DesignOptions& options) {
    ValidationSet spectrum_only{.hops = validation_.hops};
    Vector left = spectrum_.random_vector(~options_.seed);
    for (std::size_t refinement = 0;; ++refinement) {
      workers_.report("refining the spectrum", refinement, kMaxRefinements);
      spectrum_only.spectra = {eigenvalues_};
      regions_ = {ritz_region(options.degree.value_or(kMaxFilterDegree))};
      Candidate trial = fewest_rounds(regions_, spectrum_only, options, workers_);
      if (!std::isfinite(trial.rate)) break;
      std::tie(regions_[0], trial) = with_low_ripple(regions_[0], trial);
      if (refinement == kMaxRefinements) break;
      const double measured = probe(trial, left);
      if (measured < 0.95 * trial.rate && refinement > 0) break;
      const Points more = spectrum_.krylov(kKrylovSteps / 2, left);
      eigenvalues_.insert(eigenvalues_.end(), more.begin(), more.end());
    }
    validation_.spectra = {eigenvalues_};
    best_ = fewest_rounds(regions_, validation_, options, workers_);
  }

  /// The filter's rate by the power method, which leaves its least damped modes in `x`.
  double probe(const Candidate& candidate, Vector& x) const {
    const std::size_t degree = degree_of(candidate.fit.roots);
    const double rounds =
        std::min<double>({kProbeWork / validation_.runs[0].work(), kMaxProbeRounds, 2 * candidate.rounds});
    const auto half = static_cast<std::size_t>(std::max(2.0, rounds / degree / 2));
    double growth = 0;
    for (std::size_t period = 0; period < 2 * half; ++period) {
      const double change = spectrum_.filter(candidate.fit.roots, x);
      if (period >= half) growth += change;
    }
    return growth / (half * degree);
  }

  const DesignOptions& options_;
  const Workers& workers_;
  Spectrum spectrum_;
  bool dense_;
  std::size_t most_steps_;  ///< Of Arnoldi's method, for the memory that it takes.
  Points eigenvalues_;      ///< All of them, or Ritz values.
  ValidationSet validation_;
  std::vector<Region> regions_;
  Candidate best_;
};

}  // namespace

std::vector<std::uint64_t> trial_seeds(const Graph& graph, const DesignOptions& options) {
  std::vector<std::uint64_t> seeds(graph.size() <= kMaxDenseNodes ? 4 : 1);
  for (std::size_t index = 0; index < seeds.size(); ++index)
    seeds[index] = Random::derive(~options.seed, index);
  return seeds;
}

DetailedDesign design_for_graph(const Graph& graph, const DesignOptions& options, const Workers& workers) {
  if (options.method != Method::automatic && options.method != Method::oracle) {
    throw InputError(fmt::format(
        "the method '{}' needs a random model; for a known graph use 'oracle', or make it a model with "
        "--link-loss or --as-probabilities",
        to_string(options.method)));
  }
  require_tractable(graph);
  if (!strongly_connected(graph))
    throw InputError("the graph is not strongly connected, so it has no average");
  return GraphDesigner(graph, options, workers).run();
}

}  // namespace starling::designer
