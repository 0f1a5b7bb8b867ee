#pragma once

#include <any>
#include <chrono>
#include <functional>
#include <limits>
#include <map>
#include <memory>
#include <queue>
#include <span>

#include "sim/medium/medium.hpp"

/// The virtual radio of the tests, the memory engine and the benchmarks. Time jumps from one event to the
/// next, so sleep costs nothing, and one seed replays a run. Datagrams take no time to arrive and never
/// collide; bench/ns3 has a radio in which they do.
namespace starling::air {

using Time = std::chrono::microseconds;
inline constexpr Time kForever = Time::max() / 4;

/// From `start` up to `end`, and with `every` again and again: {0s, 750ms, 5s} is 0.75 s in every 5 s.
struct Span {
  Time start{}, end{}, every{};

  /// How much of it is left at that moment; 0 outside it.
  Time left_at(Time time) const {
    if (time < start) return {};
    return std::max(Time{}, end - start - (every > Time{} ? (time - start) % every : time - start));
  }
  bool holds(Time time) const { return left_at(time) > Time{}; }
};

/// When and how a station runs. Two stations may run as one node: they are twins.
struct Life {
  NodeId node = 0;                 ///< Whose links it has.
  Span running{Time{}, kForever};  ///< It boots at each start and loses its power at each end.
  double drift = 0;                ///< Its clock counts 1 + drift seconds in a second.
  Span stalled;                    ///< It hears nothing and its alarm waits, but its clock goes on.
};

/// Nothing gets from one node to the other. From `kAnyNode` makes a node deaf, and to it makes one mute.
struct Cut {
  static constexpr NodeId kAnyNode = std::numeric_limits<NodeId>::max();
  NodeId from = kAnyNode, to = kAnyNode;
  Span span{Time{}, kForever};
};

struct Options {
  MediumOptions medium;                 ///< The losses, the links' changes and the seed.
  Time slot = std::chrono::seconds(1);  ///< The unit in which `medium` counts time.
  std::vector<Cut> cuts;
  double delays = 0, repeats = 0;  ///< The chance that a datagram comes late on a link, and once more later,
  Time longest_delay{};            ///< by up to this much.
  /// For the accounts alone. These are 802.15.4's, with 37 bytes of preamble, header and tag.
  Time time_per_byte{32}, time_per_datagram{37 * 32};
};

/// A datagram on the air. All its listeners share it.
struct Packet {
  std::vector<std::uint8_t> bytes;
  mutable std::any decoded;  ///< Stations may keep here what they made of `bytes`, to decode it only once.
};
using SharedPacket = std::shared_ptr<const Packet>;

/// What a station has spent, in all its lives.
struct Usage {
  Time running{};
  Time radio_on{};  ///< Listening, or sending.
  Time sending{};
  std::uint64_t datagrams = 0, bytes = 0;
};

class VirtualRadio;

/// A program on a board with a clock, one alarm and a transceiver.
class Station {
 public:
  Station() = default;
  Station(const Station&) = delete;
  Station& operator=(const Station&) = delete;
  virtual ~Station() = default;

  bool is_running() const { return is_running_; }
  /// Up to now.
  Usage usage() const;

 protected:
  /// The power has come on. The clock reads 0, no alarm is set, and the receiver is on.
  virtual void boot() = 0;
  /// The alarm has rung, and is no longer set.
  virtual void wake() = 0;
  /// Only while the receiver is on.
  virtual void hear(const SharedPacket& packet) = 0;
  /// The power has gone.
  virtual void halt() {}

  VirtualRadio& air() const { return *air_; }
  NodeId node() const { return life_.node; }
  /// Its own time since the boot, which drifts.
  Time clock() const { return clock_at(true_time()); }
  /// Replaces the alarm. It rings once `clock()` has reached that time; `kForever` never does.
  void wake_at(Time clock_time);
  void set_receiver(bool on);
  /// The receiver need not be on.
  void broadcast(const SharedPacket& packet);
  void broadcast(std::span<const std::uint8_t> bytes);
  /// Ends this life early, and calls `halt`.
  void switch_off();

 private:
  friend class VirtualRadio;

  Time true_time() const;
  Time clock_at(Time time) const;
  void settle_accounts();

  VirtualRadio* air_ = nullptr;
  bool is_running_ = false, is_listening_ = false;
  Life life_;
  Time booted_{}, alarm_ = kForever, settled_{};
  Usage usage_;
};

class VirtualRadio {
 public:
  /// `links.probability` has each link's chance of delivery.
  VirtualRadio(const LinkModel& links, Options options);

  /// The station must outlive the run. It may be given more lives, one after another.
  void add(Station& station, const Life& life);
  /// Calls `action` at that moment, before any alarm of the same moment.
  void at(Time time, std::function<void()> action);
  /// Plays all that happens before `end`.
  void run_until(Time end);

  /// The true time, which no station's program should know.
  Time now() const { return now_; }
  /// For boot ids and jitter.
  Random& random() { return random_; }
  /// Hands a node a datagram that came over no link, such as a recording.
  void deliver(NodeId listener, const SharedPacket& packet);

 private:
  friend class Station;

  struct Alarm {
    Time time;
    std::uint64_t number;  ///< Of equal times, the one that was set first rings first.
    Station* station;
    bool operator<(const Alarm& other) const {
      return std::tie(time, number) > std::tie(other.time, other.number);
    }
  };

  void set_alarm(Station& station, Time time);
  void ring(const Alarm& alarm);
  void carry(NodeId sender, const SharedPacket& packet);
  bool is_cut(NodeId from, NodeId to) const;
  bool chance(double probability) { return probability > 0 && random_.uniform() < probability; }

  Options options_;
  Medium medium_;
  Random random_;
  std::vector<std::vector<Station*>> running_;  ///< By node.
  std::priority_queue<Alarm> alarms_;           ///< With those that have since been replaced.
  std::multimap<Time, std::function<void()>> actions_;
  std::uint64_t alarms_set_ = 0;
  Time now_{};
};

/// A station that takes one turn in each slot of its own clock, at a random moment, with its receiver on.
class SlotStation : public Station {
 protected:
  explicit SlotStation(Time slot) : slot_(slot) {}

  virtual void take_turn() = 0;
  /// A subclass with a `boot` of its own calls this one too.
  void boot() override { plan_turn(0); }

 private:
  void wake() final {
    plan_turn(clock() / slot_ + 1);
    take_turn();
  }
  void plan_turn(std::int64_t slot) { wake_at(slot * slot_ + Time(air().random().below(slot_.count()))); }

  Time slot_;
};

/// A sensor on a timer: reading k is taken at `phase` + k·`period` of the clock that is given to `take`.
struct Feed {
  Time period{}, phase{};  ///< With no period, a reading is taken whenever one is wanted.
  bool queued = false;  ///< Readings wait their turn, as lines in a pipe do. Otherwise only the last is kept.

  /// When the next reading was taken, if there is one by `now`. It is then used up.
  std::optional<Time> take(Time now) {
    if (period == Time{}) return now;
    if (now < phase) return std::nullopt;
    const Time taken = queued ? phase : now - (now - phase) % period;
    phase = taken + period;
    return taken;
  }
};

}  // namespace starling::air
