#include "designer/field.hpp"

#include <algorithm>
#include <starling/error.hpp>

#include "designer/study.hpp"
#include "network/draw.hpp"

namespace starling::designer {
namespace {

/// Above these numbers of groups a region costs more than the rest of an automatic design.
constexpr std::size_t kAutoK25Groups = 12;
constexpr std::size_t kAutoNormalizedGroups = 80;

/// Spacing is the distance to this neighbour: enough to reach past a draw's own near-repeated eigenvalues.
constexpr std::size_t kSpacingRank = 4;
constexpr double kSampledMargin = 1;
constexpr double kFenceMargin = 2;

Region sampled_region(const Points& pool, double margin) {
  return {Method::sampled, margin, widened(pool, margin, kSpacingRank)};
}

/// With no draws to choose on: the widest margin that leaves the slow modes apart from 1.
Region unsampled_region(const Ensemble& ensemble, const Workers& workers) {
  Region region;
  for (const double margin : {1.5, kNormalizedMargin, 1.0}) {
    region = normalized_region(ensemble, margin, workers);
    const auto holds_one = [](const Outline& outline) { return encloses(outline, 1 - 1e-6); };
    if (std::none_of(region.outlines.begin(), region.outlines.end(), holds_one)) break;
  }
  return region;
}

Field automatic_field(const Network& model, const DesignOptions& options, const Workers& workers,
                      const Points& also_safe) {
  const std::size_t trials = trials_for(model, options);
  if (trials == 0) return {{unsampled_region(Ensemble::of(model, options.mode), workers)}};

  const Draws draws(model, options, workers);
  const Draws::Sample fit = draws.sample(Use::fit, trials), choice = draws.sample(Use::choice, trials);
  Field field{.testbed = {.spectra = choice.spectra}};

  std::vector<std::function<Region()>> makers;
  // A few draws describe the typical network and many the rare one, which the fence looks after anyway.
  for (const std::size_t part : {1, 4, 12, 32}) {
    if (trials / part == 0) break;
    makers.emplace_back([&, part] { return sampled_region(fit.pooled(trials / part), 0); });
  }
  makers.emplace_back([&] { return sampled_region(fit.pooled(trials), kSampledMargin); });
  if (group_count(model) <= kAutoNormalizedGroups) {
    for (const double margin : {0.9, 1.05, kNormalizedMargin, 1.5}) {
      makers.emplace_back(
          [&, margin] { return normalized_region(Ensemble::of(model, options.mode), margin, workers); });
    }
  }
  if (group_count(model) <= kAutoK25Groups) {
    makers.emplace_back([&] { return k25_region(Ensemble::of(model, options.mode), options, workers); });
  }
  field.regions =
      workers.map("tracing regions", makers.size(), [&](std::size_t index) { return makers[index](); });

  Points seen = fit.pooled(trials);
  for (const Points& spectrum : choice.spectra) seen.insert(seen.end(), spectrum.begin(), spectrum.end());
  field.testbed.fence = widened(seen, kFenceMargin, kSpacingRank);
  field.testbed.fence.insert(field.testbed.fence.end(), also_safe.begin(), also_safe.end());
  return field;
}

}  // namespace

std::size_t trials_for(const Network& model, const DesignOptions& options) {
  if (options.trials) return *options.trials;
  // A spectrum costs about as much for one node as for a hundred links.
  const auto affordable = static_cast<std::size_t>(4e5 / (node_count(model) + expected_links(model) / 100));
  constexpr std::size_t kFewest = 6;
  const bool automatic = options.method == Method::automatic;
  if (options.method == Method::sampled || (automatic && group_count(model) > kAutoNormalizedGroups)) {
    return std::clamp<std::size_t>(affordable, kFewest / 2, 200);
  }
  return affordable < kFewest ? 0 : std::min<std::size_t>(affordable, automatic ? 200 : 40);
}

Field assemble_field(const Network& model, const DesignOptions& options, const Workers& workers,
                     const Points& also_safe) {
  const std::size_t trials = trials_for(model, options);
  if (trials > 0) require_tractable(model);
  const Draws draws(model, options, workers);
  Field field;
  switch (options.method) {
    case Method::automatic:
      return automatic_field(model, options, workers, also_safe);
    case Method::oracle:
      throw InputError("the method 'oracle' needs a known graph: not a model, and no --link-loss");
    case Method::k25:
      field.regions = {k25_region(Ensemble::of(model, options.mode), options, workers)};
      break;
    case Method::normalized:
      field.regions = {normalized_region(Ensemble::of(model, options.mode),
                                         options.margin.value_or(kNormalizedMargin), workers)};
      break;
    case Method::mean:
      field.regions = {mean_region(Ensemble::of(model, options.mode))};
      break;
    case Method::sampled:
      field.regions = {sampled_region(draws.sample(Use::fit, trials).pooled(trials),
                                      options.margin.value_or(kSampledMargin))};
      break;
  }
  if (!options.degree) field.testbed.spectra = draws.sample(Use::choice, trials).spectra;
  return field;
}

}  // namespace starling::designer
