#pragma once

#include <starling/design.hpp>

#include "proto/radio_method.hpp"

// Which of the radio's two methods a network should use. These take the mode, tolerance, seed and radio from
// the options, with the default radio if there is none. They throw InputError.
namespace starling::designer {

constexpr radio::Method method_of(RadioMethod method) {
  return static_cast<radio::Method>(method);
}
static_assert(method_of(RadioMethod::gather) == radio::Method::gather &&
              method_of(RadioMethod::filter) == radio::Method::filter);

/// Simulates both methods on a few draws of the network, which was read with ReadOptions::radio.
RadioForecast forecast_radio(const Network& network, const Filter& filter, const DesignOptions& options);

/// For a network of which only the size is known.
RadioForecast forecast_radio(std::size_t nodes, const Filter& filter, const DesignOptions& options);

/// For a caller with no filter: as design_filter, but the design is skipped where gathering would beat any
/// filter. The result's `radio` is always set.
Design design_unless_gather_wins(const Network& network, DesignOptions options);

}  // namespace starling::designer
