#pragma once

#include <cstdint>

#include "node/radio/session/context.hpp"

namespace starling::radio {

/// Keeps out a node that starts one session after another, and lets it in again once it has been steady.
///
/// The others *bar* it in the roster, where it finds the bar again after every reboot. When it has run for
/// the bar's term, and hears some node well, it *knocks*. A node that hears the knocks well lifts the bar.
class Probation {
 public:
  explicit Probation(Context& context) : context_(context) {}

  /// `may_judge`: this node has been in a session, so the roster's changes are no longer just its roll call.
  void tick(bool may_judge);
  enum class Hearing : std::uint8_t { enough, poor, none };
  /// For each slot in which the node works on an epoch. Any is enough for a node that the majority needs.
  Hearing check_hearing();
  void hear(const Datagram& datagram, bool is_at_work);
  bool is_knocking() const { return knocks_due_ > 0; }

 private:
  /// Counts one sender's datagrams at a time, for half a timeout.
  struct Watch {
    std::uint32_t sender = 0, count = 0, slots_left = 0;
  };
  bool is_heard_well(Watch& watch, std::uint32_t sender) const;
  std::uint32_t watch_slots() const { return context_.settings.timeout / 2; }
  void review_suspects(bool may_judge);
  void serve_term();

  Context& context_;
  Watch source_, knocker_;
  std::uint32_t age_ = 0;
  std::uint32_t bar_ = 0;     ///< The generation of this node's own bar, …
  std::uint32_t served_ = 0;  ///< … and the slots since it learnt of that.
  std::uint32_t knocks_due_ = 0;
  std::uint32_t slots_at_work_ = 0, heard_at_work_ = 0;  ///< Since its hearing was last judged.
  std::uint32_t unheard_at_work_ = 0;                    ///< Such slots since it heard anyone.
  bool hears_well_ = false;                              ///< Since it last knocked.
};

}  // namespace starling::radio
