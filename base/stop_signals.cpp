#include "base/stop_signals.hpp"

#include <pthread.h>
#include <sys/signalfd.h>

#include <array>

namespace starling {
namespace {

constexpr std::array kSignals{SIGTERM, SIGINT, SIGHUP};
pthread_t owner;

/// Runs in threads that do not block the signals, such as those that OpenBLAS starts when it is loaded.
void forward(int number) {
  ::pthread_kill(owner, number);
}

}  // namespace

StopSignals::StopSignals() {
  owner = ::pthread_self();
  sigemptyset(&taken_);
  for (const int number : kSignals) {
    struct sigaction action {};
    ::sigaction(number, nullptr, &action);
    if (action.sa_handler != SIG_IGN) sigaddset(&taken_, number);
  }
  ::pthread_sigmask(SIG_BLOCK, &taken_, &blocked_before_);
  for (const int number : kSignals) {
    if (sigismember(&taken_, number) == 1) std::signal(number, forward);
  }
  descriptor_ = Descriptor(::signalfd(-1, &taken_, SFD_CLOEXEC | SFD_NONBLOCK));
}

StopSignals::~StopSignals() {
  for (const int number : kSignals) {
    if (sigismember(&taken_, number) == 1) std::signal(number, SIG_DFL);
  }
  while (take() != 0) {
  }
  ::pthread_sigmask(SIG_SETMASK, &blocked_before_, nullptr);
}

int StopSignals::take() const {
  signalfd_siginfo signal{};
  return ::read(descriptor_.get(), &signal, sizeof signal) > 0 ? static_cast<int>(signal.ssi_signo) : 0;
}

}  // namespace starling
