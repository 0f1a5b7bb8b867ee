#include "node/radio/filter/relay_census.hpp"

#include <algorithm>

namespace starling::radio {

RelayCensus::RelayCensus(Arena& arena, Context& context, std::uint32_t sources)
    : context_(context),
      relays_(arena, context.nodes()),
      pieces_(context.pieces_of(Bitmap::bytes_for(context.nodes()), field_size(kMaxHops))),
      rounds_heard_(arena.take<std::uint8_t>(std::size_t{sources} * pieces_.count())) {}

void RelayCensus::begin_epoch(bool is_relay) {
  relays_.clear();
  if (is_relay) relays_.add(context_.index);
  std::fill(rounds_heard_.begin(), rounds_heard_.end(), 0);
}

bool RelayCensus::has_heard(std::uint32_t source, std::uint32_t round) const {
  const auto heard = rounds_heard_.subspan(std::size_t{source} * pieces(), pieces());
  return *std::min_element(heard.begin(), heard.end()) > round;
}

void RelayCensus::note(std::uint32_t source, std::uint32_t piece, std::uint32_t round) {
  std::uint8_t& heard = rounds_heard_[source * pieces() + piece];
  const auto rounds = static_cast<std::uint8_t>(std::min(round, kMaxHops) + 1);
  if (rounds <= heard) return;
  heard = rounds;
  context_.timers.note_progress();
}

bool RelayCensus::hear_list(std::uint32_t source, std::uint32_t round, Bytes list) {
  if (!read_indices(list, relays_.size(), [&](std::uint32_t node) { relays_.add(node); })) return false;
  for (std::uint32_t piece = 0; piece < pieces(); ++piece) note(source, piece, round);
  return true;
}

bool RelayCensus::hear_piece(std::uint32_t source, const starling_air_Relays& message) {
  if (!pieces_.fits(message.piece, bytes_of(message.bits))) return false;
  relays_.add_bytes(pieces_.offset(message.piece), bytes_of(message.bits));
  note(source, message.piece, message.round);
  return true;
}

bool RelayCensus::tell_list(Writer& writer) const {
  std::uint32_t cursor = 0;
  return write_indices(relays_, cursor, writer);
}

void RelayCensus::tell_piece(std::uint32_t round, starling_air_Relays& message) {
  turn_ = (turn_ + 1) % pieces();
  message = {std::min(round, kMaxHops), turn_, field_of(pieces_.cut(relays_.bytes(), turn_))};
}

}  // namespace starling::radio
