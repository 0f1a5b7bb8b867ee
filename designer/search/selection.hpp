#pragma once

#include "designer/evidence/trial_run.hpp"
#include "designer/numerics/minimax.hpp"
#include "designer/spectrum/region.hpp"

namespace starling::designer {

/// The networks on which candidate filters are tried. With none, each is judged on its own region.
struct ValidationSet {
  std::vector<Points> spectra;
  std::vector<TrialRun> runs;
  std::size_t hops = 1;
  /// Not empty: every filter is held to |p| ≤ 1 here, and one that diverges on `spectra` is refused.
  Points fence;
  /// Wider fences, the narrowest first. A chosen filter is refitted to the widest that costs it little.
  std::vector<Points> outer_fences;

  bool complete = false;  ///< `spectra` holds all the eigenvalues of a known graph.

  /// The draws differ widely, as a field's do. A filter that is fast on most and crawls on a few then has a
  /// good mean rate, so rounds are estimated draw by draw.
  bool varied = false;

  /// The mean rate over `spectra`.
  double mean_rate(const Roots& roots) const;
};

struct Candidate {
  std::size_t region = 0;  ///< Its place among those offered.
  Minimax fit;
  double rate = HUGE_VAL;    ///< Infinite for a filter that is of no use.
  double rounds = HUGE_VAL;  ///< From trial runs where there were any, otherwise from `rate`.
};

inline Sign sign_of(const DesignOptions& options) {
  return options.nonnegative ? Sign::nonnegative : Sign::any;
}

/// No chosen filter's `rounding_gain` is above this, so one period keeps twelve of a double's digits.
inline constexpr double kMaxRoundingGain = 1e4;

/// For each degree, the region whose filter has the best rate. Throws NotConverged when no solve converges.
std::vector<Candidate> fastest_by_degree(const std::vector<Region>& regions,
                                         const std::vector<std::size_t>& degrees,
                                         const ValidationSet& validation, const DesignOptions& options,
                                         const Workers& workers);

/// The region and the degree, up to kMaxFilterDegree, that stop the nodes in the fewest rounds; only the
/// region if the options fix the degree. Throws NotConverged when no solve converges.
Candidate fewest_rounds(const std::vector<Region>& regions, const ValidationSet& validation,
                        const DesignOptions& options, const Workers& workers);

/// Whether a degree above kMaxFilterDegree could save enough rounds, judged without fitting one.
bool high_degree_may_pay(const Candidate& best, const ValidationSet& validation,
                         const DesignOptions& options);
/// Whether `high` does save enough. Nodes of release 0.1 cannot run it, so a small gain is not worth it.
bool high_degree_pays(const Candidate& high, const Candidate& best);
/// The best filter for the region of `best` among the degrees above kMaxFilterDegree and up to `highest`. Its
/// rounds are infinite if there is none.
Candidate best_high_degree(const Candidate& best, std::size_t highest, const std::vector<Region>& regions,
                           const ValidationSet& validation, const DesignOptions& options,
                           const Workers& workers);
/// `best`, or a filter of high degree for the same region if that pays.
Candidate raise_degree(Candidate best, const std::vector<Region>& regions, const ValidationSet& validation,
                       const DesignOptions& options, const Workers& workers);

/// The mean rounds over the trial runs, with the nodes' fallback where they need it; infinite when even that
/// does not converge.
double mean_rounds(const std::vector<TrialRun>& runs, const Roots& roots,
                   std::optional<double> predicted_rate, const Workers& workers);

}  // namespace starling::designer
