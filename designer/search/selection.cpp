#include "designer/search/selection.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <set>

#include "designer/numerics/not_converged.hpp"

namespace starling::designer {
namespace {

/// Every region is tried at these degrees; the degrees between take the winner of the next one up.
const std::vector<std::size_t> kLadder{2, 4, 8, 16, 32, 64};
/// Link updates to spend on trial runs of the finalists.
constexpr double kFinalistWork = 7e8;
constexpr std::size_t kMinFinalists = 4;
/// Estimated rounds are rough, but not by this factor.
constexpr double kFarBehind = 1.7;
/// A higher degree must save this share of the rounds: it leans harder on the spectrum being as expected.
/// Twice that where the draws differ widely, since the counts are noisier.
constexpr double kWorthwhile = 0.01;

/// A degree above kMaxFilterDegree must save this share of the rounds.
constexpr double kWorthNewFormat = 0.1;
/// Chebyshev's polynomial loses a factor of 2 in each period. Once a period gains this much, a longer one
/// cannot improve the rate by kWorthNewFormat.
constexpr double kSaturatedResponse = 1e-3;

/// The share of its rate that a filter may give up for a wider fence.
constexpr double kPriceOfSafety = 0.025;

struct Entry {
  std::size_t region, degree;
};

/// Where rounding would grow too much, gives the points companions, so that more than one root goes there.
/// False if that does not help.
bool bound_rounding(Minimax& fit, const Points& points, const Points& fence, Sign sign) {
  Points padded = points;
  for (const double room : {1e-4, 1e-3, 1e-2, 3e-2}) {
    const std::vector<double> gains = rounding_gains(fit.roots, points);
    if (std::all_of(gains.begin(), gains.end(), [](double gain) { return gain <= kMaxRoundingGain; }))
      return true;
    for (std::size_t i = 0; i < points.size(); ++i) {
      if (gains[i] < kMaxRoundingGain / 10) continue;
      for (const double side : {-room, room}) padded.push_back(points[i] + side * (1.0 - points[i]));
    }
    fit = minimax(padded, degree_of(fit.roots), fence, sign);
  }
  return rounding_gain(fit.roots, points) <= kMaxRoundingGain;
}

/// Throws NotConverged.
Candidate fit(Entry entry, const Points& fence, const std::vector<Region>& regions,
              const ValidationSet& validation, const DesignOptions& options) {
  const Points points = regions[entry.region].points_for(entry.degree);
  Candidate candidate{entry.region, minimax(points, entry.degree, fence, sign_of(options))};
  if (!bound_rounding(candidate.fit, points, fence, sign_of(options))) return candidate;
  const Roots& roots = candidate.fit.roots;
  const auto diverges = [&](const Points& spectrum) { return peak(roots, spectrum) >= 1; };
  if (candidate.fit.value > 1 - 1e-9 ||
      (!fence.empty() && std::any_of(validation.spectra.begin(), validation.spectra.end(), diverges))) {
    return candidate;
  }
  candidate.rate = validation.spectra.empty() ? rate(roots, points) : validation.mean_rate(roots);
  candidate.rounds = estimate_rounds(candidate.rate, entry.degree, validation.hops, options.tolerance);
  if (!validation.varied) return candidate;
  candidate.rounds = 0;
  for (const Points& spectrum : validation.spectra) {
    // The guard keeps a bad draw from costing much more than no filter.
    const double slowest = rate(plain_iteration(0.5), spectrum);
    candidate.rounds += estimate_rounds(std::min(rate(roots, spectrum), slowest), entry.degree,
                                        validation.hops, options.tolerance) /
                        validation.spectra.size();
  }
  return candidate;
}

/// A solve that fails leaves a candidate with no roots.
std::vector<Candidate> fit_all(const std::vector<Entry>& entries, const std::vector<Region>& regions,
                               const ValidationSet& validation, const DesignOptions& options,
                               const Workers& workers) {
  return workers.map("fitting filters", entries.size(), [&](std::size_t index) {
    try {
      return fit(entries[index], validation.fence, regions, validation, options);
    } catch (const NotConverged&) {
      return Candidate{entries[index].region};
    }
  });
}

/// Buys each candidate all the safety that is cheap.
void widen_fences(std::vector<Candidate>& candidates, const std::vector<Region>& regions,
                  const ValidationSet& validation, const DesignOptions& options, const Workers& workers) {
  workers.for_each("widening the safety margin", candidates.size(), [&](std::size_t index) {
    Candidate& candidate = candidates[index];
    const double slowest = candidate.rate * (1 - kPriceOfSafety);
    if (!std::isfinite(slowest)) return;
    for (const Points& fence : validation.outer_fences) {
      if (peak(candidate.fit.roots, fence) <= 1) continue;
      try {
        Candidate safer =
            fit({candidate.region, degree_of(candidate.fit.roots)}, fence, regions, validation, options);
        if (safer.rate > slowest) return;
        candidate = std::move(safer);
      } catch (const NotConverged&) {
        return;
      }
    }
  });
}

void require_a_solution(const std::vector<Candidate>& candidates) {
  if (std::all_of(candidates.begin(), candidates.end(),
                  [](const Candidate& c) { return c.fit.roots.empty(); })) {
    throw NotConverged("the minimax solver did not converge for any candidate filter");
  }
}

bool faster(const Candidate& a, const Candidate& b) {
  return a.rate < b.rate;
}
bool sooner(const Candidate& a, const Candidate& b) {
  return a.rounds < b.rounds;
}

std::vector<Candidate> every_useful_degree(const std::vector<Region>& regions,
                                           const ValidationSet& validation, const DesignOptions& options,
                                           const Workers& workers) {
  std::vector<Candidate> candidates;
  double best = HUGE_VAL;
  // A degree is hopeless when a single window of it is longer than the best whole run.
  const auto hopeless = [&](std::size_t degree) {
    return window_of(degree, validation.hops) + validation.hops > best;
  };
  std::size_t degree = 1;
  for (const std::size_t rung : kLadder) {
    std::vector<Entry> between;
    for (; degree <= rung; ++degree) {
      if (!hopeless(degree)) between.push_back({0, degree});
    }
    if (between.empty()) continue;
    if (regions.size() > 1) {
      std::vector<Entry> top;
      for (std::size_t region = 0; region < regions.size(); ++region)
        top.push_back({region, between.back().degree});
      const std::vector<Candidate> fits = fit_all(top, regions, validation, options, workers);
      candidates.push_back(*std::min_element(fits.begin(), fits.end(), validation.varied ? sooner : faster));
      between.pop_back();
      for (Entry& entry : between) entry.region = candidates.back().region;
    }
    for (Candidate& fit : fit_all(between, regions, validation, options, workers))
      candidates.push_back(std::move(fit));
    const double before =
        std::exchange(best, std::min_element(candidates.begin(), candidates.end(), sooner)->rounds);
    // A region's own rate levels off, so once a whole octave of degrees has not helped, no higher one will.
    if (validation.spectra.empty() && rung >= 16 && std::isfinite(best) && best >= before) break;
  }
  return candidates;
}

/// Keeps the most promising candidates, as many as there is time to run.
void shortlist(std::vector<Candidate>& candidates, const ValidationSet& validation) {
  std::stable_sort(candidates.begin(), candidates.end(), sooner);
  double work = 0;
  std::size_t finalists = 0;
  for (; finalists < candidates.size() && std::isfinite(candidates[finalists].rounds); ++finalists) {
    work += candidates[finalists].rounds * validation.runs.size() * validation.runs[0].work();
    const bool far_behind = candidates[finalists].rounds > kFarBehind * candidates[0].rounds;
    if (finalists >= kMinFinalists && (far_behind || work > kFinalistWork)) break;
  }
  candidates.resize(std::max<std::size_t>(1, finalists));
}

void count_rounds(std::vector<Candidate>& candidates, const ValidationSet& validation,
                  const Workers& workers) {
  workers.for_each("running filters", candidates.size(), [&](std::size_t index) {
    Candidate& candidate = candidates[index];
    if (!std::isfinite(candidate.rate)) return;
    // On one known graph a filter must work; on a model, a rare fallback only costs its rounds.
    const auto on_abandon =
        validation.spectra.size() == 1 ? TrialRun::OnAbandon::give_up : TrialRun::OnAbandon::run_the_fallback;
    candidate.rounds = 0;
    for (const TrialRun& run : validation.runs) {
      candidate.rounds +=
          run.rounds(candidate.fit.roots, candidate.rate, on_abandon) / validation.runs.size();
    }
  });
}

/// The lowest degree among those with about the fewest rounds, by trial runs where there are any.
Candidate winner(std::vector<Candidate> candidates, const std::vector<Region>& regions,
                 const ValidationSet& validation, const DesignOptions& options, const Workers& workers) {
  if (!validation.runs.empty()) {
    shortlist(candidates, validation);
    widen_fences(candidates, regions, validation, options, workers);
    count_rounds(candidates, validation, workers);
  }

  const double limit = std::min_element(candidates.begin(), candidates.end(), sooner)->rounds *
                       (1 + (validation.varied ? 2 : 1) * kWorthwhile);
  const auto merit = [&](const Candidate& c) {
    return std::tuple(c.rounds > limit, degree_of(c.fit.roots), c.rate);
  };
  return *std::min_element(candidates.begin(), candidates.end(),
                           [&](const Candidate& a, const Candidate& b) { return merit(a) < merit(b); });
}

/// Such a spectrum allows a better rate than Chebyshev's bound.
bool has_few_eigenvalues(const ValidationSet& validation) {
  return validation.spectra.size() == 1 && validation.complete &&
         degree_of(validation.spectra[0]) <= kFewPoints;
}

/// A filter's file holds its coefficients too, and many roots near 1 make those overflow.
bool writable(const Roots& roots) {
  return Filter::from_roots(roots).problem().empty();
}

}  // namespace

double ValidationSet::mean_rate(const Roots& roots) const {
  double sum = 0;
  for (const Points& spectrum : spectra) sum += rate(roots, spectrum);
  return sum / spectra.size();
}

std::vector<Candidate> fastest_by_degree(const std::vector<Region>& regions,
                                         const std::vector<std::size_t>& degrees,
                                         const ValidationSet& validation, const DesignOptions& options,
                                         const Workers& workers) {
  std::vector<Entry> entries;
  for (const std::size_t degree : degrees) {
    for (std::size_t region = 0; region < regions.size(); ++region) entries.push_back({region, degree});
  }
  const std::vector<Candidate> all = fit_all(entries, regions, validation, options, workers);
  std::vector<Candidate> best;
  for (auto first = all.begin(); first != all.end(); first += regions.size()) {
    require_a_solution({first, first + regions.size()});
    best.push_back(*std::min_element(first, first + regions.size(), faster));
  }
  widen_fences(best, regions, validation, options, workers);
  return best;
}

Candidate fewest_rounds(const std::vector<Region>& regions, const ValidationSet& validation,
                        const DesignOptions& options, const Workers& workers) {
  std::vector<Candidate> candidates;
  if (options.degree) {
    std::vector<Entry> entries;
    for (std::size_t region = 0; region < regions.size(); ++region)
      entries.push_back({region, *options.degree});
    candidates = fit_all(entries, regions, validation, options, workers);
  } else {
    candidates = every_useful_degree(regions, validation, options, workers);
  }
  require_a_solution(candidates);
  return winner(std::move(candidates), regions, validation, options, workers);
}

bool high_degree_may_pay(const Candidate& best, const ValidationSet& validation,
                         const DesignOptions& options) {
  const double shortest = std::max(kMaxFilterDegree + 1, validation.hops) + validation.hops;
  if (options.degree || !std::isfinite(best.rate) || shortest > (1 - kWorthNewFormat) * best.rounds)
    return false;
  return has_few_eigenvalues(validation) || std::exp(kMaxFilterDegree * best.rate) > kSaturatedResponse;
}

bool high_degree_pays(const Candidate& high, const Candidate& best) {
  return high.rounds < (1 - kWorthNewFormat) * best.rounds;
}

Candidate best_high_degree(const Candidate& best, std::size_t highest, const std::vector<Region>& regions,
                           const ValidationSet& validation, const DesignOptions& options,
                           const Workers& workers) {
  // A window of whole periods is shortest where they just cover the hops.
  std::set<std::size_t> degrees{96, 128, 192, 256, validation.hops, (validation.hops + 1) / 2};
  const bool few = has_few_eigenvalues(validation);
  if (few) degrees.insert({80, 112, 144, 160, 224, degree_of(distinct(validation.spectra[0]))});

  std::vector<Candidate> candidates;
  double fewest = best.rounds, last_rate = best.rate;
  std::size_t last_degree = degree_of(best.fit.roots);
  for (const std::size_t degree : degrees) {
    if (degree <= kMaxFilterDegree || degree > highest) continue;
    // With few eigenvalues an estimate may be far too good, so it rules out no other degree.
    if (window_of(degree, validation.hops) + validation.hops > (few ? best.rounds : fewest)) continue;
    workers.report("trying high degrees", degree, highest);
    const Candidate& next =
        candidates.emplace_back(fit_all({{best.region, degree}}, regions, validation, options, workers)[0]);
    fewest = std::min(fewest, next.rounds);
    if (few || 4 * degree < 5 * last_degree) continue;
    if (next.fit.value < kSaturatedResponse || next.rate > last_rate * (1 + 2 * kWorthwhile)) break;
    last_degree = degree;
    last_rate = next.rate;
  }
  std::erase_if(candidates,
                [&](const Candidate& c) { return c.rounds >= best.rounds || !writable(c.fit.roots); });
  return candidates.empty() ? Candidate{}
                            : winner(std::move(candidates), regions, validation, options, workers);
}

Candidate raise_degree(Candidate best, const std::vector<Region>& regions, const ValidationSet& validation,
                       const DesignOptions& options, const Workers& workers) {
  if (!high_degree_may_pay(best, validation, options)) return best;
  const Candidate high = best_high_degree(best, kMaxFactoredDegree, regions, validation, options, workers);
  return high_degree_pays(high, best) ? high : best;
}

double mean_rounds(const std::vector<TrialRun>& runs, const Roots& roots,
                   std::optional<double> predicted_rate, const Workers& workers) {
  const std::vector<double> rounds = workers.map("counting rounds", runs.size(), [&](std::size_t index) {
    return runs[index].rounds(roots, predicted_rate, TrialRun::OnAbandon::run_the_fallback);
  });
  return std::accumulate(rounds.begin(), rounds.end(), 0.0) / rounds.size();
}

}  // namespace starling::designer
