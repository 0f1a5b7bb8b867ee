#pragma once

#include <array>
#include <cstdint>
#include <span>

#include "node/radio/session/context.hpp"

namespace starling::radio {

/// The result of the last epoch. A node repeats it for those that are still at work, and takes it over from
/// one that has finished, since all who took part in a session come to the same result.
class Outcome {
 public:
  /// What a result holds besides its value and its missing nodes.
  struct Head {
    double bound = 0;
    std::uint32_t readings = 0;
    std::uint32_t rounds = 0;
    std::uint32_t missing = 0;
    Failure failure = Failure::none;
    bool filter_abandoned = false;
  };

  Outcome(Arena& arena, const Context& context);

  /// A method writes the value, and then concludes. Who is missing comes from the roster.
  std::span<double> value() { return value_; }
  void conclude(Head head);
  /// For a failure of this node alone, which the others have no use for.
  void fail(Failure failure);
  Result result(std::uint64_t epoch) const;

  /// Whether it holds a result that others may take over.
  bool shared() const { return shared_; }
  /// The node has skipped epochs, so this is no longer the result of the one before its own.
  void withdraw();
  std::uint32_t session() const { return session_; }
  std::uint32_t pieces() const { return cut(head().missing > 0).count(); }
  void tell(starling_air_Outcome& message);

  void begin_epoch();
  /// This node has offered its reading in the roster's present session.
  void note_offer();
  bool was_offered() const { return offers_ > 0; }
  enum class Heard : std::uint8_t { malformed, foreign, part, whole };
  /// For a piece of the open epoch's result. It is `foreign` unless this boot offered its reading to the
  /// session that gave it: that proves it to be no recording, and to include the reading.
  Heard hear(const starling_air_Outcome& message);
  /// For a piece of the last epoch's result, where this node had no part in that. It passes the result on
  /// nonetheless, for listeners that did, and may hear nobody else.
  Heard overhear(const starling_air_Outcome& message);

 private:
  Pieces cut(bool degraded) const;
  Head head() const;
  void set(const Head& head);
  Heard collect(const starling_air_Outcome& message);
  bool is_sound(bool degraded) const;

  const Context& context_;
  std::uint8_t* record_;  ///< As proto/radio.proto has it: the packed head, and then the next two arrays.
  std::span<double> value_;
  std::span<std::uint32_t> missing_;
  Bitmap held_;                             ///< The pieces of a result that is being taken over.
  std::array<std::uint32_t, 8> offered_{};  ///< The last sessions that were offered this epoch's reading.
  std::size_t offers_ = 0;
  std::uint32_t session_ = 0;
  std::uint32_t turn_ = 0;
  bool shared_ = false;
  bool overhearing_ = false;  ///< The pieces held are of the last epoch's result.
};

}  // namespace starling::radio
