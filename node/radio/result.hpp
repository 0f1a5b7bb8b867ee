#pragma once

#include <cstdint>
#include <optional>
#include <span>

#include "node/averaging/stopping_rule.hpp"

namespace starling::radio {

/// Why an epoch has no value. The numbers up to `too_many_hops` travel in datagrams.
enum class Failure : std::uint16_t {
  // All nodes come to these together. The first six are the stopping rule's verdicts.
  none,
  no_readings,
  too_fine,  ///< The result's `bound` is the finest tolerance that these readings allow.
  stalled,   ///< Rounding keeps the bound above the tolerance. The result's `bound` is how far it came.
  overflowed,
  out_of_rounds,  ///< The result's `bound` is how far it came.
  too_many_hops,  ///< The chosen links have a diameter above `max_hops`.
  // A node comes to these by itself.
  no_majority,  ///< It has heard of half of the nodes or fewer.
  unsettled,    ///< Nodes came and went too often for an epoch to end.
  passed,       ///< The network finished the epoch without it.
  aborted,
  barred  ///< The others keep it out until it has been steady.
};

constexpr Failure failure_of(averaging::Verdict verdict) {
  return static_cast<Failure>(verdict);
}
static_assert(failure_of(averaging::Verdict::converged) == Failure::none &&
              failure_of(averaging::Verdict::out_of_rounds) == Failure::out_of_rounds);

struct Result {
  std::uint64_t epoch = 0;
  Failure failure = Failure::none;
  /// Each number is within `bound` of the average over all nodes but the missing. Empty after a failure.
  std::span<const double> value;
  double bound = 0;
  std::uint32_t readings = 0;  ///< How many went into the value. The other participants were relays.
  std::uint32_t rounds = 0;    ///< For `filter`.
  bool filter_abandoned = false;
  std::uint32_t missing = 0;  ///< How many nodes took no part in the value: with any, it is *degraded*.
  std::span<const std::uint32_t> missing_bits;

  bool is_missing(std::uint32_t node) const {
    return missing > 0 && (missing_bits[node / 32] >> node % 32 & 1) != 0;
  }
};

/// Something that belongs in the log.
struct Event {
  enum class Kind : std::uint8_t {
    other_bundle,  ///< The node has other settings, and is ignored.
    gone,
    joined,  ///< A node that was gone is back.
    holdup,  ///< The epoch waits for the node's reading. It may be this node.
    twin,    ///< Two running nodes have that index, or one restarts again and again.
    barred   ///< It is kept out until it has been steady. It may be this node.
  };
  Kind kind = Kind::gone;
  std::uint32_t node = 0;
};

/// What a node is doing.
enum class Phase : std::uint8_t {
  roll_call,  ///< It has not yet heard of every node, or of a majority.
  survey,     ///< For `filter`: the nodes choose their links.
  idle,       ///< It waits for its reading.
  averaging,
  leaving
};

struct Health {
  struct Counters {
    std::uint64_t sent = 0, bytes_sent = 0, received = 0, malformed = 0;
    std::uint64_t rounds = 0;
    std::uint64_t sessions = 0;  ///< How often the set of nodes has been settled anew.
  };
  Phase phase = Phase::roll_call;
  bool has_joined = false;    ///< It has heard from a session with this boot in it, and so knows the epoch.
  std::uint32_t present = 0;  ///< The nodes, itself included, that it knows to be running.
  std::uint32_t reboots = 0;  ///< That it has learnt of.
  std::uint32_t hops = 0;     ///< For `filter`, once the survey is over: H.
  std::uint32_t round = 0;
  /// A node whose reading the epoch has been waiting for. It may be this node.
  std::optional<std::uint32_t> holdup;
  Counters counters;
};

enum class Presence : std::uint8_t { unheard, present, gone, barred };

}  // namespace starling::radio
