#include "designer/search/candidate_regions.hpp"

#include <algorithm>
#include <array>
#include <starling/error.hpp>

#include "designer/search/design.hpp"
#include "designer/spectrum/model_moments.hpp"
#include "network/models/draw.hpp"

namespace starling::designer {
namespace {

/// Above these numbers of groups a region costs more than the rest of an automatic design.
constexpr std::size_t kAutoK25Groups = 12;
constexpr std::size_t kAutoNormalizedGroups = 80;

/// Spacing is the distance to this neighbour: enough to reach past a draw's own near-repeated eigenvalues.
constexpr std::size_t kSpacingRank = 4;
constexpr double kSampledMargin = 1;
/// Where links depend on each other, the fringe is lone strays that lie far apart.
constexpr double kStrayMargin = 0.3;
constexpr double kLeastStretch = 0.03;
constexpr std::array kFurtherStretches{0.06, 0.1, 0.15, 0.2};

Region sampled_region(const Points& pool, double margin) {
  return {Method::sampled, margin, widened(pool, margin, kSpacingRank)};
}

/// `fringe`, and each eigenvalue moved away from 0 by `stretch` times its distance from 1. Filters diverge
/// mostly where a rare draw has a wider bulk, since a polynomial grows fastest outwards.
Points fence(Points fringe, const Points& eigenvalues, double stretch) {
  for (const Complex z : eigenvalues) {
    const double radius = std::abs(z);
    if (radius > 0) fringe.push_back(z * std::min(1.0, radius + stretch * std::abs(1.0 - z)) / radius);
  }
  return fringe;
}

double plain_radius(const Points& spectrum) {
  return peak(plain_iteration(1), spectrum);
}

/// By the rate with no filter.
Draws::Sample fastest_first(Draws::Sample sample) {
  std::stable_sort(sample.spectra.begin(), sample.spectra.end(),
                   [](const Points& a, const Points& b) { return plain_radius(a) < plain_radius(b); });
  return sample;
}

/// By how far that rate is from the median. `sample` has the fastest first.
Draws::Sample typical_first(Draws::Sample sample) {
  std::vector<Points>& spectra = sample.spectra;
  const double median = plain_radius(spectra[spectra.size() / 2]);
  std::stable_sort(spectra.begin(), spectra.end(), [&](const Points& a, const Points& b) {
    return std::abs(plain_radius(a) - median) < std::abs(plain_radius(b) - median);
  });
  return sample;
}

/// With no draws to choose on: the widest margin that leaves the slow modes apart from 1.
Region unsampled_region(const ModelMoments& model, const Workers& workers) {
  Region region;
  for (const double margin : {1.5, kNormalizedMargin, 1.0}) {
    region = normalized_region(model, margin, workers);
    if (std::find(region.points.begin(), region.points.end(), 1.0) == region.points.end()) break;
  }
  return region;
}

CandidateRegions automatic_regions(const Network& model, const DesignOptions& options, const Workers& workers,
                                   const Points& intact) {
  const std::size_t trials = trials_for(model, options);
  if (trials == 0) return {{unsampled_region(ModelMoments::of(model, options.mode), workers)}};

  const Draws draws(model, options, workers);
  const Draws::Sample by_speed = fastest_first(draws.sample(Use::fit, trials)), fit = typical_first(by_speed),
                      held_out = draws.sample(Use::validation, trials);
  CandidateRegions candidates{.validation = {.spectra = held_out.spectra}};

  std::vector<std::function<Region()>> makers;
  // A filter for the typical draws is faster on most networks, and the fence looks after the rest.
  for (const std::size_t part : {1, 3, 10, 30, 100}) {
    if (trials / part == 0) break;
    makers.emplace_back([&, part] { return sampled_region(fit.pooled(trials / part), 0); });
  }
  makers.emplace_back([&] { return sampled_region(fit.pooled(trials), kSampledMargin); });
  // The slowest mode of a field, or of a radio's chosen links, varies widely from draw to draw.
  const bool independent_links = group_count(model) > 0;
  for (const std::size_t percent : {90, 70, 50, 30}) {
    if (independent_links || trials * percent < 100) break;
    makers.emplace_back([&, percent] { return sampled_region(by_speed.pooled(trials * percent / 100), 0); });
  }
  if (!intact.empty()) makers.emplace_back([&] { return Region{Method::oracle, std::nullopt, intact}; });
  if (has_moments(model, kAutoNormalizedGroups)) {
    for (const double margin : {0.9, 1.05, kNormalizedMargin, 1.5}) {
      makers.emplace_back(
          [&, margin] { return normalized_region(ModelMoments::of(model, options.mode), margin, workers); });
    }
  }
  if (has_moments(model, kAutoK25Groups)) {
    makers.emplace_back([&] { return k25_region(ModelMoments::of(model, options.mode), options, workers); });
  }
  candidates.regions =
      workers.map("tracing regions", makers.size(), [&](std::size_t index) { return makers[index](); });

  Points seen = fit.pooled(trials);
  for (const Points& spectrum : held_out.spectra) seen.insert(seen.end(), spectrum.begin(), spectrum.end());
  Points fringe = widened(seen, independent_links ? kSampledMargin : kStrayMargin, kSpacingRank);
  fringe.insert(fringe.end(), intact.begin(), intact.end());
  if (!independent_links) {
    // Such networks diverge by lone strays, not by a wider bulk: stretching would cost rate and buy nothing.
    candidates.validation.fence = std::move(fringe);
    candidates.validation.varied = true;
    return candidates;
  }
  candidates.validation.fence = fence(fringe, seen, kLeastStretch);
  for (const double stretch : kFurtherStretches)
    candidates.validation.outer_fences.push_back(fence(fringe, seen, stretch));
  return candidates;
}

}  // namespace

std::size_t trials_for(const Network& model, const DesignOptions& options) {
  const std::size_t most = most_draws(model);
  if (options.trials) return std::min(most, *options.trials);
  if (most < SIZE_MAX) return most;
  // A spectrum costs about as much for one node as for a hundred links.
  const auto affordable = static_cast<std::size_t>(4e5 / (node_count(model) + expected_links(model) / 100));
  constexpr std::size_t kFewest = 6;
  const bool automatic = options.method == Method::automatic;
  if (options.method == Method::sampled || (automatic && !has_moments(model, kAutoNormalizedGroups))) {
    return std::clamp<std::size_t>(affordable, kFewest / 2, 200);
  }
  return affordable < kFewest ? 0 : std::min<std::size_t>(affordable, automatic ? 200 : 40);
}

CandidateRegions candidate_regions(const Network& model, const DesignOptions& options, const Workers& workers,
                                   const Points& intact) {
  const std::size_t trials = trials_for(model, options);
  if (trials > 0) require_tractable(model);
  const Draws draws(model, options, workers);
  CandidateRegions candidates;
  switch (options.method) {
    case Method::automatic:
      return automatic_regions(model, options, workers, intact);
    case Method::oracle:
      throw InputError(
          "the method 'oracle' needs a known graph: not a model, no --link-loss, and no --radio whose choice "
          "of links varies");
    case Method::k25:
      candidates.regions = {k25_region(ModelMoments::of(model, options.mode), options, workers)};
      break;
    case Method::normalized:
      candidates.regions = {normalized_region(ModelMoments::of(model, options.mode),
                                              options.margin.value_or(kNormalizedMargin), workers)};
      break;
    case Method::mean:
      candidates.regions = {mean_region(ModelMoments::of(model, options.mode))};
      break;
    case Method::sampled:
      candidates.regions = {sampled_region(draws.sample(Use::fit, trials).pooled(trials),
                                           options.margin.value_or(kSampledMargin))};
      break;
  }
  if (!options.degree) candidates.validation.spectra = draws.sample(Use::validation, trials).spectra;
  return candidates;
}

}  // namespace starling::designer
