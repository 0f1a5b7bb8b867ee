#pragma once

#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "node/daemon/sensors/reading.hpp"
#include "node/daemon/waits.hpp"

namespace starling {

/// Where a daemon's readings come from. Nothing here blocks.
class ReadingSource {
 public:
  virtual ~ReadingSource() = default;

  /// Called while the node can start an epoch. `awaited`: a neighbour has already started it.
  virtual std::optional<Reading> take(Instant now, bool awaited) = 0;
  virtual bool ended() const { return false; }
  /// Whether readings queue up while the node is busy, each belonging to an epoch of its own.
  virtual bool queues() const { return false; }
  /// Whether they may be coming as they are measured, so that their place in the queue stands for a moment.
  virtual bool may_be_live() const { return false; }
  /// For such a source. This node has joined a running network, whose queues may be far behind its own.
  virtual void join_late() {}
  /// For such a source. A node is back and has lost count, so all nodes drop their backlog and start afresh.
  virtual void realign(Instant /*now*/) {}
  /// The readings that it has dropped for those reasons since the last call.
  virtual std::size_t take_skipped() { return 0; }
  /// Adds what to wait for. `taking`: the last `take` gave nothing, and another will follow the wait.
  virtual void watch(Waits& /*waits*/, bool /*taking*/) const {}
  /// Called after each wait.
  virtual void tend(Instant /*now*/, const Waits& /*waits*/) {}
  /// The reading that `take` has not given yet is no longer wanted.
  virtual void abandon() {}
  /// For the log: why `take` keeps giving nothing.
  virtual std::string_view delay() const { return "its sensor has not answered"; }
};

std::unique_ptr<ReadingSource> single_reading(std::vector<double> values);
/// The same in every epoch that another node or a period starts. With no values, the node is a relay.
std::unique_ptr<ReadingSource> constant_reading(std::vector<double> values);
std::unique_ptr<ReadingSource> open_source(const ReadingConfig& config);
/// A file or a command.
std::unique_ptr<ReadingSource> polled_source(const ReadingConfig& config);
/// Standard input.
std::unique_ptr<ReadingSource> line_source(const ReadingConfig& config);

/// When a periodic source is next due. A reading that a neighbour asks for sooner starts the period anew.
/// The network thus keeps the pace of its quickest clock, and an epoch's readings are taken close together.
inline Instant next_due(Instant due, Instant now, std::chrono::milliseconds period) {
  const bool on_time = now >= due && now < due + period;
  return (on_time ? due : now) + period;
}

/// Appends what can be read from `descriptor` without waiting. Returns the count, 0 at the end of the
/// input, or nothing when there is none for now.
std::optional<std::size_t> read_available(int descriptor, std::string& text);

}  // namespace starling
