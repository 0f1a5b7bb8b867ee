#pragma once

#include <optional>
#include <string>
#include <vector>

#include "sim/engines/scenario.hpp"

namespace starling {

/// One epoch over all nodes.
struct EpochSummary {
  /// The first node's among those with the gravest status: failed, degraded, converged, stopped.
  Result worst{.reason = "no node finished"};
  std::size_t finished = 0;
  std::uint64_t rounds = 0;
  std::optional<std::uint64_t> slots;
  std::optional<std::vector<double>> truth;  ///< What `worst` claims to be.
  std::optional<double> error;               ///< The largest of any node, against what that node claims.

  // For the timed method:
  std::optional<double> complete;  ///< The share of running nodes whose result held all of their readings.
  std::shared_ptr<const Period> period;  ///< That of `worst`.
};

struct Summary {
  std::vector<EpochSummary> epochs;
  Status status = Status::failed;  ///< The gravest.
  std::size_t outside_bound = 0;   ///< Results that break their promise, or miscount their readings.
  std::string engine;
  double seconds = 0;
  double radio_on = 0, battery_days = 0;  ///< For the timed method, at the node that is awake the longest.

  int exit_status() const { return status == Status::failed || outside_bound > 0 ? 1 : 0; }
};

Summary summarize(const Scenario& scenario, const Run& run);

/// Whether a run without faults took far more rounds than its filter's predicted rate allows.
bool filter_fell_short(const Scenario& scenario, const Summary& summary);

/// Rows of cells.
using TextRows = std::vector<std::vector<std::string>>;

/// Each row is a name and a text.
TextRows summary_rows(const Scenario& scenario, const Run& run, const Summary& summary);
/// Those rows, and a table of the epochs if there are several.
std::string summary_text(const Scenario& scenario, const Run& run, const Summary& summary);
std::string summary_json(const Scenario& scenario, const Run& run, const Summary& summary);

}  // namespace starling
