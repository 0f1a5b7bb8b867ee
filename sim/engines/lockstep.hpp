#pragma once

#include <vector>

#include "node/averaging/averager.hpp"
#include "node/host/host_plan.hpp"
#include "sim/engines/scenario.hpp"

namespace starling {

/// The memory engine on a perfect network. Every node is the daemon's own Averager (filter, stopping rule
/// and guard) and reads its sources' frames in place, as there is nothing to resend or recover from.
class Lockstep {
 public:
  Lockstep(const Scenario& scenario, const Terms& terms, const Readings& readings);
  Lockstep(const Lockstep&) = delete;

  /// All nodes stop on the same round.
  bool running() const { return nodes_[0].running(); }
  void advance();
  const std::vector<averaging::Averager>& nodes() const { return nodes_; }

 private:
  const Graph& graph_;
  HostPlan plan_;
  std::vector<averaging::Averager> nodes_;
  std::vector<double> memory_, frames_, next_frames_;
  std::vector<const double*> sources_;
};

Run run_lockstep(const Scenario& scenario, const Checkpoint& checkpoint = {}, const ShowProgress& show = {});

}  // namespace starling
