#include "node/daemon/process_frontend.hpp"

#include <fmt/core.h>

#include <csignal>

namespace starling {
namespace {

/// Bytes of the log, and of results, that are kept for a stalled reader.
constexpr std::size_t kMaxBacklog = 65536;
constexpr Instant kFramePeriod{250};

}  // namespace

ProcessFrontend::ProcessFrontend(const NodeConfig& config, View view) : config_(config) {
  if (view == View::table) watch_.emplace(config);
  on_terminal_ = watch_ && Watch::terminal_size(STDOUT_FILENO);
  std::signal(SIGPIPE, SIG_IGN);
}

void ProcessFrontend::log(std::string_view line) {
  if (on_terminal_ && ::isatty(STDERR_FILENO) != 0) return watch_->note(line);
  log_.put(fmt::format("starling-node {}: {}", config_.name, line));
  log_.flush();
  log_.drop_oldest(kMaxBacklog);
}

void ProcessFrontend::give(const Record& record, std::string_view json) {
  if (watch_) watch_->show(record, clock_now());
  if (!on_terminal_) results_.put(watch_ ? watch_->text(clock_now()) : json);
  results_.flush();
  if (given_up_) dropped_ += results_.drop_oldest(kMaxBacklog);
  notifier_.send(fmt::format("STATUS=epoch {}: {}", record.result.epoch, to_string(record.result.status)));
}

void ProcessFrontend::flush(Instant now, Waits& waits) {
  const bool held_back = holds_back();
  if (on_terminal_) redraw(now, waits);
  results_.flush();
  log_.flush();
  tend_reader(now, waits);
  if (held_back != holds_back() || results_.broken()) waits.skip();
  if (const auto interval = notifier_.watchdog_interval()) {
    if (now >= next_watchdog_) {
      notifier_.send("WATCHDOG=1");
      next_watchdog_ = now + *interval;
    }
    waits.until(next_watchdog_);
  }
  waits.for_input(signals_.descriptor());
  waits.for_room(results_.waiting_descriptor());
  waits.for_room(log_.waiting_descriptor());
}

void ProcessFrontend::redraw(Instant now, Waits& waits) {
  if (now >= next_frame_) {
    next_frame_ = now + kFramePeriod;
    const std::optional<Watch::Size> size = Watch::terminal_size(STDOUT_FILENO);
    if (size && results_.empty()) results_.put(watch_->frame(now, *size));
  }
  waits.until(next_frame_);
}

void ProcessFrontend::tend_reader(Instant now, Waits& waits) {
  if (results_.empty()) {
    stalled_since_.reset();
    if (std::exchange(given_up_, false) && !results_.broken()) {
      log(fmt::format("the reader of standard output has caught up; {} results dropped so far", dropped_));
    }
    return;
  }
  if (!config_.reader_timeout || given_up_) return;
  if (!stalled_since_) stalled_since_ = now;
  const Instant deadline = *stalled_since_ + *config_.reader_timeout;
  waits.until(deadline);
  given_up_ = now >= deadline;
  if (given_up_) {
    log(
        fmt::format("the reader of standard output has stalled for {:g} s; going on without it, and dropping "
                    "its oldest results",
                    in_seconds(*config_.reader_timeout)));
  }
}

bool ProcessFrontend::told_to_stop(const Waits& waits) {
  return waits.ready(signals_.descriptor()) || results_.broken();
}

bool ProcessFrontend::finish() {
  results_.flush();
  const bool written = !results_.broken() && results_.empty();
  if (!written) log("cannot write to standard output");
  log_.flush();
  return written;
}

}  // namespace starling
