#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <starling/filter.hpp>
#include <starling/network.hpp>
#include <string>
#include <vector>

namespace starling {

struct DesignOptions {
  Mode mode = Mode::exact;
  std::optional<std::size_t> degree;  ///< Unset: the degree that reaches `tolerance` in the fewest rounds.
  double tolerance = 1e-9;
  std::uint64_t seed = 1;
};

struct Design {
  Filter filter;
  std::vector<std::string> notes;  ///< For the user to see.
};

/// Designs a filter for a known graph, or for a model without seeing the draw that it will run on.
/// Throws InputError for bad options and std::runtime_error for a solve that did not converge.
Design design_filter(const Network& network, const DesignOptions& options = {});

}  // namespace starling
