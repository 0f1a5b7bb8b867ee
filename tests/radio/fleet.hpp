#pragma once

#include <cstdint>
#include <functional>
#include <limits>
#include <map>
#include <optional>
#include <string>
#include <vector>

#include "sim/medium/session_station.hpp"

/// Radio nodes on a medium that can go wrong in every way that the protocol must bear. One seed replays a
/// run.
namespace starling::test {

using Slot = std::uint32_t;
inline constexpr Slot kNever = std::numeric_limits<Slot>::max();

inline constexpr air::Time kSlot = std::chrono::seconds(1);

/// An air::Span in slots.
struct Period {
  Slot start = 0, end = 0, every = 0;
  air::Span span() const { return {start * kSlot, end * kSlot, every * kSlot}; }
  bool holds(Slot slot) const { return span().holds(slot * kSlot); }
};

struct RadioLink {
  std::uint32_t from = 0, to = 0;
  double delivery = 1;
  Period down;
};

/// One run of a node's program, from its boot to its death.
struct Life {
  std::uint32_t node = 0;
  Period running{0, kNever};
  bool says_goodbye = false;  ///< It is stopped, and not killed.
  double pace = 1;            ///< Its slots in one of the medium's.
  Period asleep;
  Period deaf;
  Period without_readings;
  air::Feed feed;                    ///< On the true time: `{40 * kSlot}` is a reading in every 40th slot.
  std::optional<Slot> startup_wait;  ///< In place of the scenario's.
  std::optional<double> other_tolerance;  ///< It has another bundle.
};

struct RadioScenario {
  Terms terms;
  radio::Method method = radio::Method::gather;
  std::size_t length = 1;
  std::uint32_t datagram = 100, max_sources = 16, max_hops = radio::kMaxHops;
  Slot timeout = 100, startup_wait = 300;

  std::vector<RadioLink> links;
  std::vector<Life> lives;
  /// The reading of a life for an epoch; empty for a relay. By default a seeded one in [−50, 50].
  std::function<std::vector<double>(std::size_t life, std::uint64_t epoch)> reading;
  /// The nodes run at least this many, and go on until all that have started or woken have had a result.
  std::uint64_t epochs = 1;
  Slot duration = 0;  ///< If set, the run is cut off after this many slots instead.
  /// The nodes get an epoch's readings together, once the last has finished the one before.
  bool in_step = false;

  std::uint64_t seed = 0;
  double burst = 1;  ///< The mean length of a run of losses on a link, if longer than chance makes it.
  double repeats = 0, delays = 0;  ///< The chance of each, for a datagram on a link.
  Slot longest_delay = 1;
  std::vector<std::vector<std::uint8_t>> recording;  ///< Played to all nodes, a few in each slot of `replay`.
  Period replay;
  /// Sees each datagram on each link, and may change it. False drops it.
  std::function<bool(Slot, std::uint32_t to, radio::Datagram&)> meddle;
  Slot limit = 400'000;

  /// Gives it that many nodes, each with one undisturbed life.
  void set_nodes(std::uint32_t nodes);
  /// Each node is heard by those that are these many places further round a ring.
  void add_ring(std::initializer_list<std::uint32_t> strides, double delivery = 1);
};

/// What became of a life.
struct Biography {
  /// A reading, and the epochs for which it was offered. Only a life's first may move to later ones.
  struct Offer {
    std::vector<double> reading;
    std::uint64_t first_epoch = 0, last_epoch = 0;
    Slot slot = 0, taken = 0;  ///< When the node was given it, and when its feed took it.
  };
  std::vector<Offer> offers;
  std::vector<Result> results;
  std::vector<Slot> result_slots;
  std::vector<std::string> log;
  radio::Health health;
  Slot left = kNever;  ///< When it was done.
};

struct RadioRun {
  /// A life's sources in one session.
  struct Choice {
    std::size_t life = 0;
    std::vector<std::uint16_t> sources;
  };
  std::vector<Biography> lives;
  std::map<std::uint32_t, std::map<std::uint32_t, Choice>> choices;  ///< By session and node.
  std::vector<std::vector<std::uint8_t>> first_datagrams;
  Slot slots = 0;
  std::size_t longest_datagram = 0;
  bool hung = false;
};

using RadioLog = std::function<void(Slot, std::uint32_t node, const std::string& line)>;
RadioRun run_fleet(const RadioScenario& scenario, const RadioLog& log = {});

/// Empty if the run kept the protocol's promise; otherwise the first thing that was wrong.
/// `ages` gets, for each value, the slots from its oldest reading to the result.
std::string find_violation(const RadioScenario& scenario, const RadioRun& run,
                           std::vector<Slot>* ages = nullptr);

}  // namespace starling::test
