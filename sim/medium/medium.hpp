#pragma once

#include <cstdint>
#include <functional>
#include <starling/network.hpp>
#include <vector>

#include "network/files/trace.hpp"
#include "network/models/random.hpp"

namespace starling {

/// What a medium does beyond each link's own chance of delivery.
struct MediumOptions {
  double loss = 0;   ///< Each chance of delivery is multiplied by 1 − loss.
  double burst = 1;  ///< A link loses this many datagrams in a row on average, or more if it is that poor.
  std::vector<DeliveryChange> trace;  ///< How the links change over time. It starts over at its end.
  double trace_step = 1;              ///< The trace's seconds in a slot.
  std::uint64_t seed = 1;
  /// For nodes that move, in place of a trace: the links in a slot. It is asked only for slots in which
  /// something is sent, and its answer holds for `links_hold` slots.
  std::function<LinkModel(std::uint64_t slot)> links_at;
  std::uint64_t links_hold = 1;
};

/// Decides which datagrams arrive. Both of the radio's engines use it.
class Medium {
 public:
  /// `links.probability` has each link's chance of delivery.
  Medium(const LinkModel& links, MediumOptions options);

  /// Changes the links up to that slot, which must not be before the last one.
  void advance_to(std::uint64_t slot);

  /// Sends one datagram: calls `hear(NodeId)` for each node at which it arrives.
  template <class Hear>
  void broadcast(NodeId sender, Hear&& hear) {
    for (const OutLink& out : out_links_[sender]) {
      State& state = links_[out.link];
      state.delivered = random_.uniform() < (state.delivered ? state.after_delivery : state.after_loss);
      if (state.delivered) hear(out.listener);
    }
  }

 private:
  struct OutLink {
    NodeId listener;
    std::uint32_t link;  ///< A position in LinkModel::probability.
  };
  /// Gilbert's two-state model, with the chance of delivery in each state.
  struct State {
    float after_delivery, after_loss;
    bool delivered;
  };

  void set_links(const LinkModel& links);
  void set_delivery(std::size_t link, double delivery);

  MediumOptions options_;
  Random random_;
  std::vector<std::vector<OutLink>> out_links_;
  std::vector<State> links_;
  std::uint64_t next_move_ = 0;
  std::size_t next_change_ = 0;
  double trace_start_ = 0;  ///< The slot at which the trace last started over.
};

}  // namespace starling
