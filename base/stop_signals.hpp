#pragma once

#include <sys/signalfd.h>

#include <csignal>

#include "base/descriptor.hpp"

namespace starling {

/// While it lives, SIGTERM, SIGINT and SIGHUP arrive on a descriptor. Make it before any thread that does
/// not block them. A signal that the caller of the program set to be ignored, as nohup does, stays ignored.
class StopSignals {
 public:
  StopSignals() {
    sigset_t signals;
    sigemptyset(&signals);
    for (const int number : {SIGTERM, SIGINT, SIGHUP}) {
      struct sigaction action {};
      ::sigaction(number, nullptr, &action);
      if (action.sa_handler != SIG_IGN) sigaddset(&signals, number);
    }
    ::pthread_sigmask(SIG_BLOCK, &signals, &before_);
    descriptor_ = Descriptor(::signalfd(-1, &signals, SFD_CLOEXEC | SFD_NONBLOCK));
  }
  StopSignals(const StopSignals&) = delete;
  ~StopSignals() {
    while (take()) {
    }
    ::pthread_sigmask(SIG_SETMASK, &before_, nullptr);
  }

  int descriptor() const { return descriptor_.get(); }
  /// Whether one had come.
  bool take() const {
    signalfd_siginfo signal{};
    return ::read(descriptor_.get(), &signal, sizeof signal) > 0;
  }

 private:
  sigset_t before_{};
  Descriptor descriptor_;
};

}  // namespace starling
