#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <starling/core.hpp>

namespace starling {
namespace {

std::string terms_problem(const Terms& terms) {
  if (const std::string problem = terms.filter.problem(); !problem.empty())
    return "filter is unusable: " + problem;
  if (terms.filter.as_weights) return "filter was made for given weights, which the nodes do not use";
  if (terms.filter.mode && terms.filter.mode != terms.mode) {
    return fmt::format("filter is for {} mode, not {}", to_string(*terms.filter.mode), to_string(terms.mode));
  }
  if (!(terms.tolerance > 0) || !std::isfinite(terms.tolerance))
    return "tolerance must be above 0 and finite";
  if (!(terms.relative_tolerance >= 0 && terms.relative_tolerance < 1))
    return "relative_tolerance must be at least 0 and below 1";
  if (terms.nodes < 1 || terms.nodes > kMaxCoreNodes)
    return fmt::format("nodes must be from 1 to {}", kMaxCoreNodes);
  if (terms.diameter < 1) return "diameter must be at least 1";
  if (terms.hop_bound < terms.diameter || terms.hop_bound > kMaxCoreNodes) {
    return fmt::format("hop_bound must be from the diameter ({}) to {}", terms.diameter, kMaxCoreNodes);
  }
  if (terms.quorum != 0 && (terms.quorum <= terms.nodes / 2 || terms.quorum > terms.nodes)) {
    return fmt::format("quorum must be a majority of the nodes: from {} to {}", terms.nodes / 2 + 1,
                       terms.nodes);
  }
  if (terms.max_rounds < 1) return "max_rounds must be at least 1";
  if (terms.whole_length < 1 || terms.whole_length > kMaxReadingLength)
    return fmt::format("whole_length must be from 1 to {}", kMaxReadingLength);
  if (terms.tune && terms.fixed_rounds) return "tune needs a stopping rule, which fixed rounds do not have";
  return {};
}

}  // namespace

std::string CoreOptions::problem() const {
  if (std::string problem = terms_problem(terms); !problem.empty()) return problem;
  if (index >= terms.nodes) return fmt::format("index must be from 0 to {}", terms.nodes - 1);
  if (length > terms.longest_reading())
    return fmt::format("length must be at most {}", terms.longest_reading());
  if (timeout < std::chrono::milliseconds(100)) return "timeout must be at least 0.1 seconds";
  if (startup_wait < timeout) {
    return fmt::format("startup_wait must be at least the timeout, which is {:g} s",
                       std::chrono::duration<double>(timeout).count());
  }

  std::vector<std::uint32_t> indices{index};
  bool hears = false;
  bool heard = false;
  for (const Neighbour& neighbour : neighbours) {
    if (neighbour.index >= terms.nodes) {
      return fmt::format("neighbours have indices from 0 to {}, but '{}' has {}", terms.nodes - 1,
                         neighbour.name, neighbour.index);
    }
    if (!neighbour.source && !neighbour.listener) {
      return fmt::format("neighbours are sources, listeners or both, but '{}' is neither", neighbour.name);
    }
    indices.push_back(neighbour.index);
    hears = hears || neighbour.source;
    heard = heard || neighbour.listener;
  }
  std::sort(indices.begin(), indices.end());
  if (const auto twice = std::adjacent_find(indices.begin(), indices.end()); twice != indices.end()) {
    return fmt::format("neighbours and the node itself each need an index of their own, but {} is used twice",
                       *twice);
  }
  if (terms.nodes > 1 && !(hears && heard)) return "neighbours must include a source and a listener";
  return {};
}

std::string_view to_string(Status status) {
  switch (status) {
    case Status::converged:
      return "converged";
    case Status::degraded:
      return "degraded";
    case Status::stopped:
      return "stopped";
    case Status::failed:
      break;
  }
  return "failed";
}

}  // namespace starling
