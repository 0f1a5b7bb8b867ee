#pragma once

#include <sys/types.h>

#include <string>
#include <utility>
#include <vector>

namespace starling {

/// Starts a program, found on PATH unless its name has a slash, in a process group of its own and with
/// default signal handling. Each pair (from, to) in `descriptors` is passed on, in order. Uses posix_spawn,
/// which is safe beside threads. Throws std::system_error.
pid_t spawn(const std::vector<std::string>& arguments, const std::vector<std::pair<int, int>>& descriptors);

}  // namespace starling
