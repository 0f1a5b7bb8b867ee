#pragma once

#include <starling/design.hpp>

#include "designer/numerics/polynomial.hpp"
#include "designer/numerics/workers.hpp"

namespace starling::designer {

/// What a drawn network is for. Each use has draws of its own, and none is the draw that the simulator makes
/// from the same seed.
enum class Use : std::uint64_t { fit = 101, validation, evidence };

/// The network that the iteration runs on: on a radio the links that the nodes choose, and less any link
/// loss.
Network links_in_use(const Network& network, const DesignOptions& options);

/// A list of fewer graphs serves whole for each use. A longer one is dealt out among the three.
inline constexpr std::size_t kShortestDealtList = 30;

/// The most draws that one use can have: any number, unless the model is a list of graphs.
std::size_t most_draws(const Network& model);

/// Numbered, strongly connected networks from a model, and their spectra.
class Draws {
 public:
  struct Sample {
    std::vector<Points> spectra;
    std::size_t redrawn = 0;
    std::size_t cut = 0;  ///< Draws reduced to their largest component.

    /// The eigenvalues of the first `count` draws together.
    Points pooled(std::size_t count) const;
  };

  /// Keeps references to all three.
  Draws(const Network& model, const DesignOptions& options, const Workers& workers)
      : model_(model), options_(options), workers_(workers) {}

  /// Under link loss a sparse graph is hardly ever whole, so after a few tries its largest component stands
  /// in.
  Draw graph(Use use, std::size_t index) const;
  /// `dense` takes every eigenvalue, where Arnoldi's method would be faster.
  Sample sample(Use use, std::size_t count, bool dense = false) const;
  std::uint64_t seed(Use use, std::size_t index) const;

 private:
  const Network& model_;
  const DesignOptions& options_;
  const Workers& workers_;
};

}  // namespace starling::designer
