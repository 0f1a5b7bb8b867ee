#pragma once

#include <starling/core.hpp>
#include <vector>

#include "node/averaging/plan.hpp"

namespace starling {

/// One period of a filter: from its recurrence or its roots if it has them, and otherwise from its
/// coefficients.
std::vector<averaging::Step> steps_of(const Filter& filter);

/// The plan for a network's terms, with `hops` set to the diameter. It keeps its steps on the heap.
class HostPlan : public averaging::Plan {
 public:
  explicit HostPlan(const Terms& terms, std::size_t reading_length = 1);
  HostPlan(const HostPlan&) = delete;
  HostPlan& operator=(const HostPlan&) = delete;

 private:
  std::vector<averaging::Step> own_steps_;
};

}  // namespace starling
