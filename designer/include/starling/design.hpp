#pragma once

#include <cstddef>
#include <cstdint>
#include <functional>
#include <optional>
#include <starling/filter.hpp>
#include <starling/network.hpp>
#include <string>
#include <string_view>
#include <vector>

namespace starling {

/// Where the filter is made small.
enum class Method {
  automatic,   ///< `oracle` for a known graph. For a model, the fastest safe region on drawn networks.
  k25,         ///< Where Girko's K25 density of A/γ exceeds τ (Kruzick and Moura's method).
  normalized,  ///< The region of the row-normalised matrix itself, to first order in the links' randomness.
  sampled,     ///< The pooled eigenvalues of drawn networks.
  mean,        ///< The eigenvalues of the mean iteration matrix (the paper's baseline).
  oracle       ///< A known graph's own eigenvalues.
};

/// `automatic` reads "auto". `parse_method` throws InputError.
std::string_view to_string(Method method);
Method parse_method(std::string_view text);

/// A broadcast radio, on which the nodes choose their own links. Read the network with ReadOptions::radio.
struct RadioOptions {
  std::size_t datagram = 100;    ///< The most bytes in one.
  double loss = 0;               ///< Each link's chance of delivery is multiplied by 1 − loss.
  std::size_t length = 1;        ///< The numbers in a reading.
  std::size_t max_sources = 16;  ///< The links that a node chooses at first.
};

struct DesignOptions {
  Mode mode = Mode::exact;
  std::optional<std::size_t> degree;  ///< Unset: the degree that reaches `tolerance` in the fewest rounds.
  /// The bound at which the nodes stop. For a graph with `weights`, the factor by which the error must
  /// shrink.
  double tolerance = 1e-9;
  std::uint64_t seed = 1;  ///< Decides the result, whatever `threads` is.

  Method method = Method::automatic;
  /// Networks drawn for each use: to fit, to choose, and for the evidence. 0 draws none. Unset: 200 for
  /// `automatic` and `sampled`, 40 for the others, and fewer for large models.
  std::optional<std::size_t> trials;
  double link_loss = 0;  ///< Each link may be missing with this probability, which makes a graph a model.
  /// The `Terms::diameter` that the nodes will use, for counting rounds. Unset: the true diameter.
  std::optional<std::size_t> hops;

  double alpha = 1;     ///< α, in (0, 1].
  double beta = 1e-6;   ///< β, which smooths the K25 density.
  double kappa = 1e-2;  ///< κ: the `k25` region keeps to |λ − 1| > κ,
  double tau = 1e-4;    ///< and to density > τ.
  /// Widens the region of `normalized` (margin·ρ(T) ≥ 1; by default 1.2) or of `sampled` (by this many times
  /// the local spacing of the eigenvalues; by default 1).
  std::optional<double> margin;

  std::size_t threads = 0;  ///< 0: one for each core.
  /// Called during long stages, from any thread but never from two at once. To cancel the design, throw: the
  /// exception reaches the caller.
  std::function<void(std::string_view stage, std::size_t done, std::size_t total)> progress;

  /// Set: fit the links that the nodes will choose, and forecast the slots.
  std::optional<RadioOptions> radio = {};
  /// Keep Re p ≥ 0 on the region, as optimisation methods that mix between their steps need.
  bool nonnegative = false;

  /// Empty for usable options; otherwise what is wrong with them.
  std::string problem() const;
};

/// How a filter did on networks that took no part in making it, or on the known graph. A rate is the change
/// of ln(error) in a round, (1/d)·ln ρ(p(W) − J): the more negative, the faster.
struct Evidence {
  struct Share {
    std::size_t count = 0;
    double limit = 0;  ///< The true share is below this, with 95% confidence (Clopper and Pearson).
  };

  std::size_t trials = 0;   ///< 0 for a known graph.
  std::size_t redrawn = 0;  ///< Draws set aside because they were not strongly connected.
  double mean_rate = 0;
  double worst_rate = 0;
  double plain_rate = 0;  ///< The mean with no filter.
  Share diverged;
  Share worse_than_plain;
  /// Mean rounds until the nodes stop, from running the iteration on readings between 0 and 10. Unset when
  /// it does not converge.
  std::optional<double> rounds;
  std::optional<double> plain_rounds;
};

enum class RadioMethod { gather, filter };

/// "gather" or "filter".
std::string_view to_string(RadioMethod method);

struct RadioForecast {
  RadioMethod method = RadioMethod::gather;  ///< The faster one.
  std::string reason;                        ///< A clause for people, with the figures.
  /// The median slots to one result once the network is running, for readings between 0 and 10. Unset where a
  /// method gives no result, as gathering in weighted mode, or nothing is known of its pace.
  std::optional<double> gather_slots;
  std::optional<double> filter_slots;
};

struct Design {
  Filter filter;
  std::vector<std::string> notes;  ///< For the user to see.

  Method method = Method::automatic;  ///< The one that made the filter.
  std::optional<double> margin;
  bool helps = false;                ///< False: no filter beat the plain iteration, and `filter` is that.
  double value = 1;                  ///< max |p| over the region.
  double lower_bound = 0;            ///< No polynomial of this degree does better there.
  std::optional<Evidence> evidence;  ///< Unset when no networks were drawn.
  std::optional<RadioForecast> radio = {};  ///< With DesignOptions::radio.
  /// The most that the filter's later factors multiply a rounding error of the earlier ones, on the region.
  double rounding_gain = 1;
};

/// Designs a filter for a known graph, or for a model without seeing the draw that it will run on. For a
/// graph with `weights` the filter is for those, and they decide its mode. Throws InputError for bad options
/// and std::runtime_error for a solve that did not converge.
Design design_filter(const Network& network, const DesignOptions& options = {});

}  // namespace starling
