#pragma once

#include <chrono>
#include <optional>
#include <string>
#include <string_view>

#include "base/descriptor.hpp"

namespace starling {

/// systemd's notification protocol (sd_notify(3)): a datagram to $NOTIFY_SOCKET, if that is set. It is
/// written out here because libsystemd would load its compression and crypto libraries into every node.
class Notifier {
 public:
  /// Takes the variables out of the environment, so that a sensor's command does not inherit them.
  Notifier();

  void send(std::string_view state) const;
  /// How often to send "WATCHDOG=1".
  std::optional<std::chrono::milliseconds> watchdog_interval() const { return watchdog_interval_; }

 private:
  Descriptor socket_;
  std::string path_;
  std::optional<std::chrono::milliseconds> watchdog_interval_;
};

}  // namespace starling
