#include "node/radio_host/datagram_text.hpp"

#include <fmt/core.h>

#include "node/radio/gather/gather.hpp"
#include "node/radio/session/entry.hpp"
#include "proto/radio_rules.hpp"

namespace starling::radio {
namespace {

/// Hashes and tags are cut to their first four digits.
std::string short_hash(std::uint32_t hash) {
  return fmt::format("{:04x}", hash >> 16);
}

std::string roster_text(Bytes entries, std::uint32_t nodes) {
  std::string text = "roster";
  const bool is_sound = read_roster(entries, nodes, [&](std::uint32_t node, Entry entry) {
    text += fmt::format(" {}={}/{}{}", node, short_hash(entry.tag()), entry.generation(),
                        entry.is_bar()    ? "/barred"
                        : entry.is_gone() ? "/gone"
                                          : "");
  });
  return is_sound ? text : text + " (malformed)";
}

std::string indices_text(Bytes list, std::uint32_t nodes) {
  std::string text;
  const bool is_sound =
      read_indices(list, nodes, [&](std::uint32_t node) { text += fmt::format(" {}", node); });
  return is_sound ? text : text + " (malformed)";
}

/// Of a piece of a bitmap, counted from the piece's start.
std::string bits_text(Bytes bits) {
  std::string text;
  for (std::size_t k = 0; k < 8 * bits.size(); ++k)
    text += (bits[k / 8] >> k % 8 & 1) != 0 ? fmt::format(" {}", k) : "";
  return text;
}

std::string survey_text(const starling_air_Survey& survey, std::uint32_t nodes) {
  std::string text = fmt::format("survey, depth {}, hops {}", survey.depth, survey.hops);
  if (survey.distances.size > 0) text += fmt::format(", piece {} of the distances:", survey.piece);
  for (const std::uint8_t distance : bytes_of(survey.distances))
    text += distance == 255 ? " ?" : fmt::format(" {}", distance);
  if (survey.claims.size > 0) text += fmt::format(", {} bytes of claims", survey.claims.size);
  if (survey.listeners.size > 0) text += ", listeners" + indices_text(bytes_of(survey.listeners), nodes);
  return text;
}

std::string readings_text(Bytes numbers, const averaging::Plan& plan) {
  const auto cells = static_cast<std::uint32_t>(plan.nodes * plan.length);
  std::string text = "readings of";
  Gaps gaps(cells);
  for (Reader reader(numbers); reader.more();) {
    const PackedNumber number = read_number(reader);
    if (reader.broken() || number.gap >= cells) return text + " (malformed)";
    const std::uint32_t cell = gaps.index_after(number.gap);
    text += fmt::format(" {}", cell / plan.length);
    if (plan.length > 1) text += fmt::format("[{}]", cell % plan.length);
    if (number.is_no_reading) text += "(none)";
  }
  return text;
}

std::string body_text(const Datagram& datagram, const averaging::Plan& plan) {
  switch (body_of(datagram)) {
    case Body::roster:
      return roster_text(bytes_of(datagram.roster.entries), plan.nodes);
    case Body::readings:
      return readings_text(bytes_of(datagram.readings.numbers), plan);
    case Body::survey:
      return survey_text(datagram.survey, plan.nodes);
    case Body::shares:
      return fmt::format("{} shares from round {}, piece {}",
                         datagram.shares.shares.size / rules::kShareBytes, datagram.shares.round,
                         datagram.shares.piece);
    case Body::relays:
      return fmt::format("relays at round {}, piece {}:{}", datagram.relays.round, datagram.relays.piece,
                         bits_text(bytes_of(datagram.relays.bits)));
    case Body::outcome:
      return fmt::format("last result, of session {}, piece {}", short_hash(datagram.outcome.session),
                         datagram.outcome.piece);
    case Body::holdup:
      return fmt::format("node {} holds up the epoch, note {}", datagram.holdup.node, datagram.holdup.beat);
    case Body::finished:
      return fmt::format("finished, piece {}:{}", datagram.finished.piece,
                         bits_text(bytes_of(datagram.finished.bits)));
    case Body::none:
      break;
  }
  return "nothing";
}

}  // namespace

std::string to_string(const Datagram& datagram, const Settings& settings) {
  const Stage stage = stage_of(datagram);
  return fmt::format("node {}, session {}, {} epoch {}: {}", datagram.sender, short_hash(datagram.session),
                     stage.has_reading ? "in" : "before", stage.epoch, body_text(datagram, settings.plan));
}

}  // namespace starling::radio
