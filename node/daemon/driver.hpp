#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <span>
#include <starling/core.hpp>
#include <string_view>
#include <vector>

#include "node/daemon/waits.hpp"

namespace starling {

class Binding;
struct Period;

/// A result, and what the daemon knows about it.
struct Record {
  Result result;
  std::chrono::system_clock::time_point time;  ///< When this node took its reading.
  std::uint64_t messages = 0;                  ///< Sent since the node started.
  std::optional<std::uint64_t> bytes;          ///< On a radio: in those messages, without the encryption.
  std::optional<std::vector<std::uint32_t>> sources;  ///< On a radio, with a filter: the ranks that it heard.
  std::shared_ptr<const Period> period;               ///< With the timed method.
  /// A value that is too long for text is here instead of in the result, and its line gives only its length.
  std::shared_ptr<std::vector<double>> long_value;
  std::size_t long_length = 0;
};

struct Counter {
  std::string_view name;
  std::uint64_t value;
  std::string_view help;
};

/// How well a radio node hears another directly.
struct Reception {
  std::uint32_t node = 0;
  double delivery = 0;  ///< The share of its latest datagrams that arrived, up to the last that did.
  Instant silent_for{0};
};

/// What a radio node's status has beyond `Health`. Nodes are given by rank.
struct RadioState {
  std::string_view phase;
  std::uint32_t present = 0, hops = 0;
  std::vector<std::uint32_t> absent, sources;
  std::vector<Reception> heard;
  std::vector<std::uint32_t> barred;
};

/// A protocol together with its sockets: all that differs between a node with configured links and a node
/// on a radio. The functions that have no comment here mean what those of `Core` do.
class Driver {
 public:
  virtual ~Driver() = default;

  /// Runs the timers; `waits` has just ended. While rounds are quick it may go on with them for a slice
  /// of time, since waiting on one socket alone saves system calls.
  virtual void advance(const Waits& waits) = 0;
  /// Receives and sends what is due. False when there may be more to do at once.
  virtual bool exchange() = 0;
  /// Valid after an `exchange` that returned true.
  virtual void watch(Waits& waits) const = 0;
  /// For a node that is held: makes connections, but sends nothing. It replaces `waits` by what to wait for
  /// next.
  virtual void stand_by(Waits& waits) { waits.clear(); }
  /// The socket that accepts connections, if there is one.
  virtual Binding* binding() { return nullptr; }

  virtual std::uint64_t epoch() const = 0;
  virtual bool ready() const = 0;
  virtual void submit(std::span<const double> reading) = 0;
  virtual void hand_over(std::vector<double>&& reading) { submit(reading); }
  virtual bool awaited() const = 0;
  virtual bool behind() const = 0;
  virtual void catch_up() = 0;
  /// It has heard from the network, and so knows whether that is past its first epoch.
  virtual bool has_joined() const { return true; }
  /// Rises when a node has restarted, if no result shows that by lacking the node.
  virtual std::uint64_t restarts() const { return 0; }
  /// The open epoch's reading has gone nowhere yet, and `submit` replaces it.
  virtual bool takes_fresher() const { return false; }
  /// False for a method whose periods go on whether or not this node has a reading.
  virtual bool waits_for_readings() const { return true; }
  /// For such a method: true once for each period that has ended before the reading came.
  virtual bool take_missed() { return false; }
  virtual void close() = 0;
  virtual void abort() = 0;
  virtual bool done() const = 0;

  /// The results since the last call, which may lack their `time`. It also writes the protocol's lines to the
  /// log.
  virtual std::vector<Record> collect() = 0;
  virtual Health health() const = 0;
  /// Unset where the configuration's filter is the one in use.
  virtual std::optional<Filter> tuned_filter() const { return std::nullopt; }
  virtual std::optional<std::chrono::system_clock::time_point> tuned_time() const { return std::nullopt; }
  virtual std::optional<RadioState> radio_state() const { return std::nullopt; }
  virtual std::vector<Counter> counters() const = 0;
};

/// The longest that a driver keeps the daemon from its other work.
inline constexpr std::chrono::milliseconds kDriverSlice{100};
/// After this long, the log names the nodes that have not been heard of.
inline constexpr std::chrono::milliseconds kQuietStart{3'000};

}  // namespace starling
