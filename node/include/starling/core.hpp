#pragma once

#include <chrono>
#include <cstddef>
#include <cstdint>
#include <memory>
#include <optional>
#include <span>
#include <starling/filter.hpp>
#include <string>
#include <string_view>
#include <vector>

namespace starling {

/// The longest reading that travels whole, and the longest of all, which travels in pieces.
inline constexpr std::size_t kMaxReadingLength = 4096;
inline constexpr std::size_t kMaxVectorLength = std::size_t{1} << 27;
inline constexpr double kMaxReadingMagnitude = 1e100;
inline constexpr std::uint32_t kMaxCoreNodes = 65536;
/// No core sends a longer message, and none accepts one.
inline constexpr std::size_t kMaxMessageSize = std::size_t{256} * 1024;

/// What all nodes of a network must have in common. Neighbours that differ refuse each other.
struct Terms {
  Mode mode = Mode::exact;
  Filter filter;
  double tolerance = 1e-9;  ///< An epoch ends when bound ≤ tolerance.
  std::uint32_t nodes = 1;
  std::uint32_t diameter = 1;   ///< The network's longest shortest path, at least 1. Too low costs time.
  std::uint32_t hop_bound = 1;  ///< The most that it may be, also after failures; at least `diameter`.
  /// 0: a value needs every node to have taken part or been found gone by one that did. Otherwise this
  /// many participants, a majority, may also finish without knowing what became of the rest.
  std::uint32_t quorum = 0;
  std::uint64_t max_rounds = 10'000'000;
  /// Run exactly this many rounds, for one epoch, with no stopping rule, guard or recovery.
  std::optional<std::uint64_t> fixed_rounds;
  /// An epoch also ends when bound ≤ this × the largest magnitude of any number in any reading.
  double relative_tolerance = 0;
  /// The nodes find a filter of their own, and another when the network has changed. `filter` is the first.
  bool tune = false;
  /// Longer readings travel in pieces, of up to twice this. Less makes the messages smaller.
  std::size_t whole_length = kMaxReadingLength;

  /// Pieces need the stopping rule.
  std::size_t longest_reading() const { return fixed_rounds ? whole_length : kMaxVectorLength; }
};

struct Neighbour {
  std::string name;         ///< For logs.
  std::uint32_t index = 0;  ///< Its place in 0 … nodes − 1.
  bool source = false;      ///< This node hears it.
  bool listener = false;    ///< It hears this node.
};

struct CoreOptions {
  Terms terms;
  std::uint32_t index = 0;
  std::vector<Neighbour> neighbours;
  std::size_t length = 0;                           ///< Of a reading. 0: that of the first one.
  std::chrono::milliseconds timeout{10'000};        ///< A neighbour this long silent is gone.
  std::chrono::milliseconds startup_wait{600'000};  ///< The same for one that has never been heard.

  /// Empty for usable options; otherwise what is wrong, starting with the name of the field.
  std::string problem() const;
};

enum class Status {
  failed,     ///< No value; `reason` says why.
  converged,  ///< Each component of `value` is within `bound` of the average over all nodes.
  degraded,   ///< The same, over all nodes but `missing`.
  stopped     ///< `fixed_rounds` ran out: the node's own estimate, if it has one, with no bound.
};

std::string_view to_string(Status status);

struct Result {
  std::uint64_t epoch = 0;
  Status status = Status::failed;
  std::vector<double> value;
  double bound = 0;
  std::uint64_t rounds = 0;  ///< Since the last restart after a failure.
  bool filter_abandoned = false;
  std::vector<std::uint32_t> missing;  ///< Indices, ascending.
  std::string reason;
  /// How many nodes' readings went into a value with a bound; the other participants were relays. Unset
  /// without such a value, or when a node of release 0.1 took part, which does not say.
  std::optional<std::uint32_t> readings;
  /// With Terms::tune: the degree of the filter in use, and what tuning has cost this node since it started.
  std::uint32_t degree = 0;
  std::uint64_t tuning_rounds = 0, tuning_bytes = 0;

  bool has_bound() const { return status == Status::converged || status == Status::degraded; }
  bool operator==(const Result&) const = default;
};

/// Carries a core's messages. It may lose, repeat, delay and reorder them, but must not block or call
/// back into the core. `neighbour` is a position in CoreOptions::neighbours. Every link needs a path both
/// ways, whichever way its data flows.
class Transport {
 public:
  virtual ~Transport() = default;
  virtual void send(std::size_t neighbour, std::string_view message) = 0;
  /// The neighbour does not answer: a transport with connections should make this one anew.
  virtual void reconnect(std::size_t /*neighbour*/) {}
};

/// A core's state at one moment, for people and monitoring.
struct Health {
  struct Peer {
    std::string name;
    std::string_view state;  ///< "unheard", "alive", "silent", "refused" or "left".
    std::uint64_t epoch = 0;
    std::uint64_t round = 0;  ///< Frames received from it in this attempt.
    /// Set while this node has its reading and that neighbour has not begun the epoch: for how long.
    std::optional<std::chrono::milliseconds> holding_up;
    bool duplicated = false;  ///< Two running copies of it are answering.
  };
  struct Counters {
    std::uint64_t rounds = 0, frames_sent = 0, frames_resent = 0, statuses_sent = 0, received = 0;
    std::uint64_t malformed = 0, non_finite = 0, replayed = 0, too_far_ahead = 0, recoveries = 0;
    std::uint64_t tunings = 0, tuning_rounds = 0, tuning_bytes = 0;

    std::uint64_t sent() const { return frames_sent + frames_resent + statuses_sent; }
  };
  struct Tuning {
    std::size_t degree = 0;  ///< Of the filter for the next epoch.
    /// The change of ln(error) in each round of the last epoch with a value, stopping included.
    std::optional<double> rate;
    std::optional<std::uint64_t> tuned_after;  ///< The epoch after which the last tuning began.
    bool under_way = false;
  };
  std::uint64_t epoch = 0;
  bool active = false;
  std::uint32_t attempt = 0;
  std::uint64_t round = 0;
  Counters counters;
  std::vector<Peer> neighbours;
  /// Set while a neighbour has its reading and this node has not begun the epoch: for how long.
  std::optional<std::chrono::milliseconds> holding_up;
  bool duplicated = false;       ///< A neighbour hears a second running copy of this node.
  std::optional<Tuning> tuning;  ///< With Terms::tune.
};

/// One node's side of the protocol, with no sockets, clock or threads. Readings, messages and ticks go in;
/// messages, results and log lines come out.
class Core {
 public:
  /// `incarnation` must not be 0 and must differ each time the node starts. Throws InputError.
  Core(CoreOptions options, Transport& transport, std::uint64_t incarnation);
  ~Core();

  /// Call once at the start and then at least every `tick_interval()`, with a clock that never goes back.
  void tick(std::chrono::milliseconds now);
  std::chrono::milliseconds tick_interval() const;
  /// Any bytes are safe. The transport vouches for who sent them.
  void receive(std::size_t neighbour, std::string_view message);

  /// The epoch that the core is in or waiting for. A node that has just started may move to a later one,
  /// along with its first reading, to join a running network.
  std::uint64_t epoch() const;
  /// Whether the core takes a reading now.
  bool ready() const;
  /// Starts the next epoch; needs `ready()` or `takes_fresher()`. An empty reading makes the node a relay,
  /// and so does an unusable one, with a log line.
  void submit(std::span<const double> reading);
  /// The same without a copy.
  void hand_over(std::vector<double> reading);
  /// The node has just started and its reading has gone nowhere yet, so `submit` may replace it.
  bool takes_fresher() const;
  /// A neighbour has started the epoch for which this core needs a reading, or a later one.
  bool awaited() const;
  /// The network has gone on without this node. Each reading now fails its epoch at once, which keeps a
  /// backlog of readings in line with the others'; `catch_up` skips those epochs instead.
  bool behind() const;
  void catch_up();

  /// No more readings will come. The core finishes its epoch and tells its neighbours.
  void close();
  /// The same at once: an open epoch fails here and the neighbours go on without this node.
  void abort();
  /// Closed, and no neighbour needs this node any more.
  bool done() const;

  /// What has come out since the last call.
  std::vector<Result> take_results();
  std::vector<std::string> take_log();
  const Health::Counters& counters() const;
  Health health() const;
  /// The filter for the next epoch.
  Filter filter() const;

 private:
  class Protocol;
  std::unique_ptr<Protocol> protocol_;
};

}  // namespace starling
