#pragma once

#include <cstddef>
#include <string>

#include "node/config/config.hpp"

namespace starling {

/// A radio bundle as constants for <starling/radio.h>.
struct CHeader {
  std::string text;                ///< It holds no key.
  std::size_t node_bytes = 0;      ///< The memory that the node needs.
  std::size_t firmware_bytes = 0;  ///< The most RAM that the example firmware then takes, with its stack.

  /// One line for the user, without its end.
  std::string ram_needed() const;
};

/// `bundle` has `radio`, and its filter in `core.terms`. Throws InputError if it exceeds
/// firmware/microbit/capacity.h.
CHeader c_header(const NodeConfig& bundle);

}  // namespace starling
