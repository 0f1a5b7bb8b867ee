#pragma once

#include <doctest/doctest.h>

#include <algorithm>

#include "tests/timed/fleet.hpp"

namespace starling::test {

/// A result a minute in a window of 1 s, with a loss of 10%. All boards start in the first period.
inline TimedScenario usual(std::size_t nodes, const std::vector<Link>& links, std::uint64_t seed = 1) {
  TimedScenario scenario(nodes, links, seed);
  scenario.options.medium.loss = 0.1;
  scenario.scatter(scenario.periods(1));
  return scenario;
}

/// Two groups of `half` nodes with the same links, and one link each way between them from period `joined`
/// on. The second starts 2.4 periods late.
inline TimedScenario halves(std::size_t half, const std::vector<Link>& within, Link there, Link back,
                            double joined, std::uint64_t seed) {
  std::vector<Link> links{there, back};
  for (const Link link : within) {
    links.push_back(link);
    links.push_back({NodeId(link.source + half), NodeId(link.target + half)});
  }
  TimedScenario scenario = usual(2 * half, links, seed);
  for (std::size_t node = half; node < 2 * half; ++node)
    scenario.boards[node].life.running.start += scenario.periods(2.4);
  for (const Link link : {there, back})
    scenario.options.cuts.push_back({link.source, link.target, {Time{}, scenario.periods(joined)}});
  return scenario;
}

/// Runs from one period to another, and gives the greatest share of that time for which one of those boards
/// had its radio on.
inline double radio_on_while_running(TimedFleet& fleet, const std::vector<std::size_t>& boards, double from,
                                     double to) {
  fleet.run_to(from);
  std::map<std::size_t, air::Usage> before;
  for (const std::size_t board : boards) before[board] = fleet.usage(board);
  fleet.run_to(to);
  double most = 0;
  for (const auto& [board, usage] : before) {
    most = std::max(most, 1.0 * (fleet.usage(board).radio_on - usage.radio_on) /
                              (fleet.usage(board).running - usage.running));
  }
  return most;
}

/// What a healthy node of a `usual` fleet spends: its window, and its beacons.
inline constexpr double kUsualRadioOn = 1.02 / 60;

}  // namespace starling::test
