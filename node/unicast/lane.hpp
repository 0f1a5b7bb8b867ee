#pragma once

#include <array>
#include <optional>
#include <span>
#include <starling/core.hpp>
#include <string>
#include <utility>
#include <vector>

#include "proto/wire.pb.h"

namespace starling::unicast {

/// Rounds that run beside an attempt's own, over its links. In each a node sends every member one frame, if
/// only an empty one, and waits for one from each. So no member is ever more than a round ahead, and two
/// rounds are all that is kept. Links go by their position in CoreOptions::neighbours.
class Lane {
 public:
  using Frame = std::span<const double>;
  /// The epoch and the attempt whose links it uses.
  using Id = std::pair<std::uint64_t, std::uint32_t>;

  /// `blank` has the fields of every message, and the lane's number.
  Lane(wire::Message blank, std::size_t links) : message_(std::move(blank)), links_(links) {}

  void open(Id id, std::vector<std::size_t> members);
  /// Takes no more frames, but can still send its last ones again.
  void finish() { open_ = false; }
  /// Takes no more frames, and gives back its memory.
  void close();
  const std::vector<std::size_t>& members() const { return members_; }

  /// Sends this round's frames, and returns their bytes. A member gets `frame` if its place in `takers` is
  /// set, and otherwise an empty one.
  std::size_t send(Frame frame, const std::vector<bool>& takers, Transport& transport);
  /// Takes the numbers out of the message. False for one that is of no use. The first frame of a later
  /// attempt is kept, since a neighbour may get there first.
  bool take(std::size_t link, wire::Message& message);
  /// The members' frames, once all have come, which ends the round. They last until the next `take`.
  std::optional<std::span<const Frame>> finish_round();

  /// Adds to a status the frame that is awaited from this link, if there is one.
  void ask(std::size_t link, wire::Status& status) const;
  /// What a neighbour has asked for, if this lane has it.
  std::optional<std::string_view> sent(std::size_t link, const wire::Wanted& wanted) const;
  bool awaits(std::size_t link) const;

 private:
  struct Slot {
    Id id;
    std::optional<std::uint64_t> round;
    google::protobuf::RepeatedField<double> numbers;
  };
  struct Sent {
    std::optional<std::uint64_t> round;
    std::string full, empty;
    std::vector<bool> takers;
  };

  wire::Message message_;
  std::size_t links_;
  bool open_ = false;
  Id id_;
  std::uint64_t round_ = 0;
  std::vector<std::size_t> members_;
  std::vector<std::array<Slot, 2>> inbox_;  ///< By link and the round's parity; empty until it is needed.
  std::array<Sent, 2> sent_;
  std::vector<Frame> heard_;
};

}  // namespace starling::unicast
