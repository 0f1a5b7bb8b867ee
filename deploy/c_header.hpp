#pragma once

#include <cstddef>
#include <optional>
#include <string>

#include "node/config/config.hpp"

namespace starling {

/// A radio bundle as constants for <starling/radio.h>.
struct CHeader {
  std::string text;            ///< It holds no key.
  std::size_t node_bytes = 0;  ///< The memory that the node needs.
  /// The most RAM that the micro:bit's firmware then takes, with its stack. It does not run the timed method.
  std::optional<std::size_t> firmware_bytes;

  /// One line for the user, without its end.
  std::string ram_needed() const;
};

/// `bundle` has `radio`, and its filter in `core.terms`. Throws InputError if it exceeds
/// firmware/microbit/capacity.h.
CHeader c_header(const NodeConfig& bundle);
/// The same for a timed bundle and <starling/timed.h>.
CHeader timed_c_header(const NodeConfig& bundle);

}  // namespace starling
