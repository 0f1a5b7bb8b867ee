#pragma once

#include <starling/core.hpp>

#include "node/unicast/contact.hpp"
#include "node/unicast/hold_up.hpp"
#include "node/unicast/inbox.hpp"

namespace starling::unicast {

/// What a node knows of one neighbour.
struct Link {
  /// In this epoch. It only rises until the next.
  enum class Admission {
    open,
    dropped,  ///< Some attempt did not count the link. It comes back once the neighbour is in the epoch.
    barred    ///< The neighbour restarted, or was first heard after being dropped.
  };
  /// In this attempt. Once counted it only rises.
  enum class Agreement {
    uncounted,
    counted,    ///< This node uses the link.
    confirmed,  ///< The neighbour has said that it does too.
    verified    ///< The neighbour has passed its roll call.
  };

  const Neighbour* neighbour;
  std::size_t position;
  wire::Terms terms;  ///< As stated to it.
  Contact contact;
  wire::Status peer;    ///< Its newest status.
  std::string refusal;  ///< Why the two cannot work together, if so.
  bool other_version = false;
  Admission admission = Admission::open;
  Agreement agreement = Agreement::uncounted;
  bool shares_failure = false;  ///< It was counted in the attempt that ended this node's last epoch.
  Inbox inbox;
  std::optional<std::uint64_t> asked_for;  ///< The last round whose frame was asked for again.
  unsigned quiet_checks = 0;  ///< In a row, with a frame of a lane or a part awaited, and none heard.
  HoldUp hold_up;

  bool usable() const { return contact.alive() && refusal.empty(); }
  /// Of release 0.1, or not heard yet.
  bool older() const { return peer.terms().revision() == 0; }
  bool takes_pieces() const { return peer.terms().revision() >= 2; }
  /// Of its readings; 0 while it does not know.
  std::size_t length() const { return peer.long_length() != 0 ? peer.long_length() : peer.length(); }
  bool counted() const { return agreement != Agreement::uncounted; }
  bool barred() const { return admission == Admission::barred; }
  /// The network's epoch as the neighbour sees it. One that sits out epoch 4 states 5, but 4 may still run.
  std::uint64_t network_epoch() const { return peer.epoch() - (peer.sitting_out() ? 1 : 0); }
};

}  // namespace starling::unicast
