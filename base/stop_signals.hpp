#pragma once

#include <csignal>

#include "base/descriptor.hpp"

namespace starling {

/// While it lives, SIGTERM, SIGINT and SIGHUP arrive on a descriptor of the thread that made it. A signal
/// that the program's caller set to be ignored, as nohup does, stays ignored.
class StopSignals {
 public:
  StopSignals();
  StopSignals(const StopSignals&) = delete;
  ~StopSignals();

  int descriptor() const { return descriptor_.get(); }
  /// The number of one that has come, or 0.
  int take() const;

 private:
  sigset_t taken_{};
  sigset_t blocked_before_{};
  Descriptor descriptor_;
};

}  // namespace starling
