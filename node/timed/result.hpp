#pragma once

#include <cstddef>
#include <cstdint>

namespace starling::timed {

/// What a window has given. Node::peer and Node::statistics have the rest.
struct Result {
  std::uint64_t epoch = 0;     ///< The period's number on its clock. It jumps when the node changes clocks.
  std::uint32_t clock = 0;     ///< Results with the same clock and epoch are of the same period.
  std::uint32_t readings = 0;  ///< How many nodes are members.
  std::uint32_t missing = 0;   ///< How many are missing: with any, the result is *degraded*.
  std::uint32_t twins = 0;     ///< How many indices are twins.
  bool failed = false;         ///< It has fewer readings than Settings::min_readings.
  bool agreed = false;         ///< All the nodes that this one heard held the same set.
  bool full = false;           ///< More nodes came than the table holds. It has kept the lowest indices.
};

/// The statistics of one number of the readings, over the members that have it. Each is within the tolerance
/// of the true one, and `sum` within `count` tolerances. With a `count` of 0 they are all NaN.
struct Statistics {
  std::uint32_t count = 0;
  double mean, minimum, maximum, median, sum;
  double deviation;                              ///< The population's standard deviation.
  std::uint32_t minimum_at = 0, maximum_at = 0;  ///< Whose they are. Of equals, the lowest index.
};

/// A node's part in a period.
enum class Part : std::uint8_t {
  member,   ///< Its reading went in.
  relay,    ///< It took part with no valid number.
  twin,     ///< Differing readings came under this index, and none went in.
  missing,  ///< It took part lately, and not now.
  heard     ///< It has been heard, and has offered nothing yet.
};

/// A node that this one knows of, or this one itself.
struct Peer {
  std::uint32_t index = 0;
  Part part = Part::heard;
  std::uint32_t age = 0;  ///< Periods since it last took part.
  float delivery = 0;     ///< The share of its datagrams that arrived here lately. 0 if it is no neighbour.
};

struct Health {
  struct Counters {
    std::uint64_t sent = 0, bytes_sent = 0, received = 0, malformed = 0;
    std::uint64_t other_bundle = 0;  ///< Datagrams from nodes with another Settings::fingerprint.
    std::uint64_t adoptions = 0;     ///< How often the node has changed to another clock.
    std::uint64_t unanswered = 0;    ///< How often it has challenged another clock in vain.
  };
  std::uint32_t clock = 0;
  bool adrift = true;  ///< In its last window it heard nobody, or was far ahead of all that it heard.
  std::uint32_t last_other_bundle = 0;  ///< The sender of the last such datagram.
  Counters counters;
};

}  // namespace starling::timed
