#pragma once

#include <cstdint>
#include <span>

#include "node/radio/datagram.hpp"
#include "node/radio/session/outcome.hpp"

namespace starling::radio {

/// How the nodes of one session come to an epoch's average. The protocol around it sees to sessions, epochs
/// and results, and calls it only while the roster is quorate.
class AveragingMethod {
 public:
  virtual void begin_session() {}
  /// Again after `begin_session`, if an epoch is open. The reading, empty for a relay, stays until the end.
  virtual void begin_epoch(std::span<const double> reading) = 0;
  virtual void end_epoch() = 0;
  /// Writes the outcome and answers true once it has one.
  virtual bool conclude(Outcome& outcome) = 0;

  /// Looks at its deadlines. It may give up on nodes, or name a failure that ends the open epoch.
  virtual Failure tick() = 0;
  /// For every datagram, of whatever session.
  virtual void note_sender(std::uint32_t /*sender*/) {}
  /// For a datagram of this session. False if it is malformed.
  virtual bool hear(const Datagram& datagram, bool same_epoch) = 0;
  virtual bool has_news() const = 0;
  /// Fills in the body. Without an open epoch it may leave none.
  virtual void tell(Datagram& datagram) = 0;

  /// It has work to do even without an open epoch.
  virtual bool surveying() const { return false; }
  /// The nodes, itself included, whose data of this session has reached it.
  virtual std::uint32_t nodes_in_touch() const = 0;
  /// Every node is known to have begun the open epoch, so the last result needs no repeating.
  virtual bool all_in_epoch() const { return false; }
  /// About how many datagrams it takes to send, once, all that it may hold.
  virtual std::uint32_t datagrams_for_all() const = 0;

  // For the status and the results of the method `filter`.
  virtual std::span<const std::uint16_t> sources() const { return {}; }
  virtual std::uint32_t hops() const { return 0; }
  virtual std::uint32_t round() const { return 0; }

 protected:
  ~AveragingMethod() = default;
};

}  // namespace starling::radio
