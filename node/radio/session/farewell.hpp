#pragma once

#include <cstdint>

#include "node/radio/session/outcome.hpp"

namespace starling::radio {

/// What a node does after its last result. A listener may hear this node alone, so it repeats the result
/// until all who took part are known to have it, or for its patience.
class Farewell {
 public:
  Farewell(Arena& arena, Context& context, Outcome& outcome)
      : context_(context),
        outcome_(outcome),
        finished_(arena, context.nodes()),
        pieces_(context.pieces_of(Bitmap::bytes_for(context.nodes()), 0)) {}

  void begin() { note(context_.index); }
  /// For a datagram of the result's session, from a node that has finished that epoch. False if malformed.
  bool hear(const Datagram& datagram) {
    note(datagram.sender);
    if (body_of(datagram) != Body::finished) return true;
    const starling_air_Finished& message = datagram.finished;
    if (!pieces_.fits(message.piece, bytes_of(message.bits))) return false;
    if (finished_.add_bytes(pieces_.offset(message.piece), bytes_of(message.bits)))
      context_.timers.note_progress();
    return true;
  }

  void tell(Datagram& datagram) {
    datagram.session = outcome_.session();
    if (++turn_ % 2 == 1 && !all_finished()) {
      datagram.which_body = starling_air_Datagram_outcome_tag;
      return outcome_.tell(datagram.outcome);
    }
    piece_ = (piece_ + 1) % pieces_.count();
    datagram.which_body = starling_air_Datagram_finished_tag;
    datagram.finished = {piece_, field_of(pieces_.cut(finished_.bytes(), piece_))};
  }

  void tick() { ++age_; }
  /// Once all have finished it stays a little, so that they learn that too.
  bool is_over() const {
    constexpr std::uint32_t kLastRepeats = 12;
    return age_ >= context_.timers.patience() ||
           (all_finished() && context_.timers.quiet() >= kLastRepeats * pieces_.count());
  }

 private:
  void note(std::uint32_t node) {
    if (finished_.add(node)) context_.timers.note_progress();
  }
  bool all_finished() const { return finished_.count() + outcome_.result(0).missing >= context_.nodes(); }

  Context& context_;
  Outcome& outcome_;
  Bitmap finished_;
  Pieces pieces_;
  std::uint32_t turn_ = 0, piece_ = 0, age_ = 0;
};

}  // namespace starling::radio
