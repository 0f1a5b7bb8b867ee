#pragma once

#include <cstdint>
#include <memory>
#include <starling/core.hpp>
#include <string_view>

#include "node/timed_host/period.hpp"

namespace starling {

struct ResultLine {
  Result result;
  std::uint64_t messages = 0;
  std::uint64_t bytes = 0;  ///< On a radio, like the next.
  std::optional<std::vector<std::uint32_t>> sources;
  std::shared_ptr<const Period> period;  ///< With the timed method. A line does not name the relays.
};

/// Reads one line of a daemon's output. Throws std::exception for anything else.
ResultLine parse_result_line(std::string_view line);

}  // namespace starling
