#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <span>

#include "node/timed/challenges.hpp"
#include "node/timed/clock.hpp"
#include "node/timed/datagram.hpp"
#include "node/timed/result.hpp"
#include "node/timed/rivals.hpp"
#include "node/timed/settings.hpp"
#include "node/timed/statistics.hpp"
#include "node/timed/table.hpp"

namespace starling::timed {

/// When the node next needs the processor, and what the radio does until then.
struct Wake {
  Micros at = 0;        ///< It may be now, or past.
  bool listen = false;  ///< Whether the receiver must be on.
};

/// One node of the timed method, with no heap, exceptions, sockets or clock. docs/timed-protocol.md has the
/// rules. Its caller runs this loop:
///
///     if (const auto result = node.tick(now)) report(*result);
///     if (node.wants_reading()) node.submit(read_sensor());
///     if (const std::size_t size = node.send(now, buffer)) broadcast(buffer, size);
///     wait until node.wake().at, or until a datagram has come and gone to node.receive
class Node {
 public:
  /// For settings that have no `problem`. It is the same on all machines.
  static std::size_t memory_needed(const Settings& settings);

  /// The tables live in `memory`, which is `memory_needed` bytes aligned for a double. `boot_id` must be
  /// drawn at random at every start. A node that only listens ignores `index`.
  Node(std::span<std::byte> memory, const Settings& settings, std::uint32_t index, std::uint64_t boot_id,
       Micros now);
  Node(const Node&) = delete;
  Node& operator=(const Node&) = delete;

  /// Opens or closes a window, if that is due. A window that closes gives its result, and then `peer`,
  /// `number` and `statistics` describe that result until the next `tick` or `receive`. Calling early is
  /// safe.
  std::optional<Result> tick(Micros now);
  /// Any call that is not const may change it.
  Wake wake() const;

  /// A window is open, and has no reading of this node's yet. One may come until the window closes, but a
  /// late one has less time to spread.
  bool wants_reading() const { return wants_reading_; }
  /// The period whose window is open, or was last.
  std::uint64_t epoch() const { return epoch_; }
  /// When the next window opens, for a sensor that needs warning. Closing a window may move it a little.
  Micros next_window() const { return clock_.get().start_of(epoch_ + 1, settings_); }
  /// NaN stands for a number that is missing, and an empty reading has none. So does a reading of the wrong
  /// length, and a number beyond kMaxQuanta tolerances is missing too: then the answer is false. Without
  /// `wants_reading` it does nothing, and answers false.
  bool submit(std::span<const double> reading);

  /// Writes a datagram if one is due, and returns its size, or else 0. `buffer` has Settings::datagram bytes.
  /// The datagram holds the time, so broadcast it at once. One may be due while the receiver is off.
  std::size_t send(Micros now, std::span<std::uint8_t> buffer);
  /// Any bytes are safe. The caller vouches that they come from a node of this fleet, now or in the past.
  /// `now` is when they arrived: it may be before the last `tick`, and must not be before they were sent.
  void receive(Micros now, std::span<const std::uint8_t> bytes);
  /// The same for a datagram that was decoded once for many nodes.
  void receive(Micros now, const Datagram& datagram);

  /// The nodes that it knows of, by rising index. A `place` is below `peers()`.
  std::size_t peers() const { return table_.size(); }
  Peer peer(std::size_t place) const { return table_.peer(place); }
  /// One number of a member's reading, or of a missing node's last one. NaN if it lacks that number.
  double number(std::size_t place, std::size_t component) const { return table_.number(place, component); }
  Statistics statistics(std::size_t component) const { return statistics_of(table_, component); }

  Health health() const;
  const Settings& settings() const { return settings_; }

 private:
  /// A random number that is not 0.
  std::uint32_t draw_id() { return 1 + random_.below(~std::uint32_t{0}); }
  bool visiting() const { return rivals_.visit && rivals_.visit->begun; }
  /// Some media hand a node its own datagrams.
  bool is_neighbour(const Datagram& datagram) const {
    return datagram.sender != index_ || settings_.listen_only;
  }
  Source stranger() const { return clock_.searching() ? Source::search : Source::other_clock; }
  bool is_of_this_period(const Datagram& datagram) const {
    return datagram.age * kAgeUnit / settings_.period == epoch_;
  }

  void open_window(std::uint64_t epoch, Micros now);
  Result close_window();
  void begin_visit(Rivals::Visit& visit, Micros now);
  void adopt(const Clock& clock, Micros now);
  /// Chooses when to send next: in the next slot while a window is open, and else at the next beacon.
  void plan_turn(Micros now);
  Micros next_beacon(Micros now) const;

  void hear_on_own_clock(const Clock& heard, const Datagram& datagram);
  void hear_on_other_clock(const Clock& heard, const Datagram& datagram, Micros now);
  bool outranks(const Clock& rival, Micros now) const;

  bool has_something_to_say();
  /// Adds echoes and readings to a header, and encodes it.
  std::size_t fill(Datagram& datagram, std::span<std::uint8_t> buffer);

  Settings settings_;
  std::uint32_t fingerprint_, index_;
  radio::Random random_;
  radio::Arena arena_;
  Table table_;
  std::span<std::uint8_t> payload_;  ///< Where a datagram's echoes and readings are packed.
  OwnClock clock_;
  std::uint32_t beacon_shift_;
  Rivals rivals_;
  Challenges challenges_;

  std::uint64_t epoch_ = 0;  ///< 0 in the period after the boot, in which it only listens.
  bool open_ = false, wants_reading_ = false;
  bool disputed_ = false;  ///< Since it last sent, it has heard a digest that was not its own.
  std::uint32_t serial_ = 0;
  Micros turn_ = kNever, slot_end_;
  Health health_;
};

}  // namespace starling::timed
