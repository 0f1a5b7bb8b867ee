#pragma once

#include <algorithm>
#include <deque>
#include <optional>
#include <vector>

#include "sim/engines/calendar.hpp"
#include "sim/engines/result_line.hpp"
#include "sim/engines/scenario.hpp"

namespace starling {

/// The process engine's books for the timed method: which epoch a daemon's period is, and which reading the
/// daemon needs next. Times count from the moment at which the daemons were let go.
///
/// Daemons run in real time, so the cold start ends as soon as they are all on one clock.
class TimedDaemons {
 public:
  TimedDaemons(const Scenario& scenario, Run& run);

  /// Since the opening of epoch 0's window. Unset before that.
  std::optional<air::Time> elapsed(air::Time now) const;
  /// Call it often. True once the last epoch's windows must all have closed.
  bool tend(air::Time now);

  /// Puts a daemon's result in the run. True if it was of the last epoch, or later.
  bool take(NodeId node, ResultLine line, air::Time now);
  /// The row of readings from which that running node should get a line now, if any.
  std::optional<std::size_t> row_due(NodeId node);
  std::size_t epochs_begun() const { return std::min<std::size_t>(latest_ + 1, scenario_.epochs.size()); }

 private:
  struct Books {
    std::optional<timed::Result> last;
    std::int64_t epoch = 0;  ///< Of `last`.
    bool wants_line = true;
    std::deque<std::size_t> given;    ///< The rows of the lines that it has not used yet, oldest first.
    double radio_on = 0;              ///< Its seconds up to `last`,
    double counted = 0, periods = 0;  ///< and those within the epochs.
  };

  void begin(air::Time start);
  bool on_one_clock() const;
  void note_row_used(NodeId node, const Period& period, std::int64_t epoch);

  const Scenario& scenario_;
  Run& run_;
  const air::Time period_, window_;
  std::vector<Books> books_;
  std::optional<Calendar> calendar_;
  air::Time start_{};
  std::int64_t latest_ = -1;  ///< The last epoch of which any node has a result.
};

}  // namespace starling
