#pragma once

#include <unistd.h>

#include <optional>
#include <string>

#include "base/stop_signals.hpp"
#include "node/config/config.hpp"
#include "node/daemon/frontend.hpp"
#include "node/daemon/notifier.hpp"
#include "node/daemon/outlet.hpp"
#include "node/daemon/timed/watch.hpp"

namespace starling {

/// A node that has a process to itself: standard output, standard error, signals and systemd. Make it
/// before any thread.
class ProcessFrontend final : public Frontend {
 public:
  /// What goes to standard output: a line of JSON for each result, or for a timed node a table.
  enum class View { json, table };

  explicit ProcessFrontend(const NodeConfig& config, View view = View::json);

  void log(std::string_view line) override;
  void give(const Record& record, std::string_view json) override;
  void flush(Instant now, Waits& waits) override;
  bool told_to_stop(const Waits& waits) override;
  void started() override { notifier_.send("READY=1"); }
  void stopping() override { notifier_.send("STOPPING=1"); }
  bool holds_back() const override { return !results_.empty() && !given_up_; }
  std::uint64_t results_dropped() const override { return dropped_; }

  /// Writes what is left, as far as the readers allow. False if any result did not reach its reader.
  bool finish();

 private:
  void tend_reader(Instant now, Waits& waits);
  void redraw(Instant now, Waits& waits);

  const NodeConfig& config_;
  const StopSignals signals_;
  const Notifier notifier_;
  Outlet results_{STDOUT_FILENO};
  Outlet log_{STDERR_FILENO};
  std::optional<Watch> watch_;
  bool on_terminal_ = false;  ///< The table is drawn over itself.
  Instant next_watchdog_{0}, next_frame_{0};
  std::optional<Instant> stalled_since_;
  bool given_up_ = false;  ///< The reader has been stalled for `reader_timeout`, and has not caught up since.
  std::uint64_t dropped_ = 0;
};

}  // namespace starling
