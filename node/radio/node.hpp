#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <span>

#include "node/radio/datagram.hpp"
#include "node/radio/result.hpp"
#include "node/radio/settings.hpp"

namespace starling::radio {

class Protocol;

/// One node's side of the radio protocol, with no heap, exceptions, sockets or clock. Readings, datagrams and
/// ticks go in; datagrams, results and events come out. docs/radio-protocol.md has the rules.
///
/// Once a slot, call `tick`, and at a random moment of that slot call `send` and broadcast what it wrote.
class Node {
 public:
  /// For settings that have no `problem`. A 32-bit machine needs no more than a 64-bit one.
  static std::size_t memory_needed(const Settings& settings);

  /// The whole node lives in `memory`, which is `memory_needed` bytes aligned for a double, and needs no
  /// clearing up. `index` is below the number of nodes. `boot_id` must be drawn at random at every start.
  Node(std::span<std::byte> memory, const Settings& settings, std::uint32_t index, std::uint64_t boot_id);
  Node(const Node&) = delete;
  Node& operator=(const Node&) = delete;

  void tick();
  /// Writes at most `Settings::datagram` bytes, and returns how many. 0: the node stays silent in this slot.
  std::size_t send(std::span<std::uint8_t> buffer);
  /// Whether it holds something that it has never sent. On a medium with room to spare, also call `send` for
  /// as long as this is true.
  bool has_news() const;
  /// Any bytes are safe. The caller vouches that they come from a node of this network, now or in the past.
  void receive(std::span<const std::uint8_t> bytes);
  /// The same for a datagram that was decoded once for many nodes.
  void receive(const Datagram& datagram);

  /// The epoch that the node is in or waiting for. Until its first result it may move to a later one, to
  /// join a running network. Its reading goes along; an old one fails its epoch instead.
  std::uint64_t epoch() const;
  /// Whether it takes a reading now: its last result has been taken, and it is not closed.
  bool ready() const;
  /// Starts the epoch; needs `ready()`. An empty reading makes the node a relay. So does one of the wrong
  /// length or with a number beyond ±1e100, and then the answer is false.
  bool submit(std::span<const double> reading);
  /// The open epoch's reading has gone nowhere yet, since the node is in no session. `refresh` then replaces
  /// it, and answers as `submit` does.
  bool takes_fresher() const;
  bool refresh(std::span<const double> reading);
  /// Another node has started the epoch for which this one needs a reading, or a later one.
  bool awaited() const;
  /// The network has gone on without this node. Each reading now fails its epoch at once, which keeps a
  /// backlog of readings in line with the others'; `catch_up` skips those epochs instead.
  bool behind() const;
  void catch_up();

  /// No more readings will come. The node finishes its epoch, and repeats the result while others need it.
  void close();
  /// An open epoch fails at once, and the node spends a few slots on telling the others to go on without it.
  void abort();
  /// Closed or aborted, with nothing more to send.
  bool done() const;

  /// Each epoch's result, once. Its spans hold until the next `submit`.
  std::optional<Result> take_result();
  std::optional<Event> take_event();

  Health health() const;
  Presence presence(std::uint32_t node) const;
  /// For `filter`: the nodes that it takes shares from. They hold until the set of nodes changes.
  std::span<const std::uint16_t> sources() const;

 private:
  Protocol* protocol_;
};

}  // namespace starling::radio
