#pragma once

#include <compare>
#include <cstddef>
#include <cstdint>
#include <span>

#include "proto/radio.pb.h"

namespace starling::radio {

/// A message of proto/radio.proto. Its `bytes` fields point into the buffer that it was decoded from.
using Datagram = starling_air_Datagram;

enum class Body : std::uint8_t {
  none = 0,
  roster = starling_air_Datagram_roster_tag,
  readings = starling_air_Datagram_readings_tag,
  survey = starling_air_Datagram_survey_tag,
  shares = starling_air_Datagram_shares_tag,
  relays = starling_air_Datagram_relays_tag,
  outcome = starling_air_Datagram_outcome_tag,
  holdup = starling_air_Datagram_holdup_tag,
  finished = starling_air_Datagram_finished_tag
};

inline Body body_of(const Datagram& datagram) {
  return static_cast<Body>(datagram.which_body);
}

/// How far a node has come. A later stage compares greater.
struct Stage {
  std::uint64_t epoch = 0;
  bool has_reading = false;

  constexpr std::uint64_t code() const { return 2 * epoch + (has_reading ? 1 : 0); }
  auto operator<=>(const Stage&) const = default;  // NOLINT(modernize-use-nullptr)
};

inline Stage stage_of(const Datagram& datagram) {
  return {datagram.stage / 2, datagram.stage % 2 == 1};
}

/// Its code takes 6 bytes. A datagram may name only the first half of the epochs, so no node comes to the
/// last.
inline constexpr Stage kLastStage{.epoch = (std::uint64_t{1} << 41) - 1, .has_reading = true};

/// Any bytes are safe. False if they are not a datagram.
bool decode(std::span<const std::uint8_t> bytes, Datagram& datagram);
/// The bytes written, or 0 if they do not fit.
std::size_t encode(const Datagram& datagram, std::span<std::uint8_t> buffer);

}  // namespace starling::radio
