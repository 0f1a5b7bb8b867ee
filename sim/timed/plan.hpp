#pragma once

#include <functional>
#include <starling/network.hpp>

#include "node/timed/settings.hpp"

namespace starling {

/// By default two AA cells, and a board with an IEEE 802.15.4 radio.
struct Battery {
  double capacity_mah = 2500;
  double awake_ma = 6;       ///< While the radio listens or sends.
  double asleep_ma = 0.005;  ///< At all other times.

  /// It leaves out the sensor, and the cells' own loss of charge.
  double days(double radio_on) const {
    return capacity_mah / (asleep_ma + radio_on * (awake_ma - asleep_ma)) / 24;
  }
};

struct TimedPlan {
  timed::Settings settings;
  double radio_on = 0;      ///< The greatest share of the time for any node.
  double battery_days = 0;  ///< With the default Battery.
  double complete = 0;      ///< The share of results that hold every node.
};

/// Chooses the slot and the window, where they are 0, and tries them on the virtual radio with an allowance
/// for collisions. The slot follows how many nodes share the air. The window is the shortest in which nearly
/// all results hold every node, with a few slots to spare, or else the whole period. Without `links` it takes
/// a field of `settings.nodes`, each of which hears about ten others. Throws InputError, and whatever
/// `checkpoint` does.
TimedPlan plan_timed(timed::Settings settings, const LinkModel* links,
                     const std::function<void()>& checkpoint = {});

}  // namespace starling
