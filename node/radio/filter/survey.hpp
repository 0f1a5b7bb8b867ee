#pragma once

#include <cstdint>
#include <span>

#include "node/radio/filter/claims.hpp"
#include "node/radio/filter/links.hpp"

namespace starling::radio {

/// Once a session, finds links over which every node reaches every other, tells each source of its listeners,
/// and measures H, the greatest distance. No node learns the graph.
class Survey {
 public:
  enum class State : std::uint8_t {
    listening,  ///< It counts whom it hears.
    measuring,  ///< It learns each node's distance, and adds links until all are known.
    claiming,   ///< Its sources are fixed. It waits until each of them lists it.
    ready,      ///< It waits until all nodes are.
    finished,   ///< All nodes are ready, and all know H.
    too_long    ///< Some distance is above `max_hops`.
  };

  Survey(Arena& arena, Context& context, Links& links);
  void begin_session();

  State state() const { return state_; }
  bool is_choosing() const { return state_ <= State::measuring; }
  /// The nodes with a known distance, itself included. Each of those has been in this session.
  std::uint32_t reached_by() const {
    return state_ == State::listening ? 1 : context_.roster.present() - unknown_;
  }
  std::uint32_t hops() const { return std::max<std::uint32_t>(hops_, 1); }
  /// Once it has finished: how many nodes take this one's shares, and how many rounds they can lag behind.
  std::uint32_t listeners() const { return claims_.listeners().count(); }
  std::uint32_t lag() const;
  std::uint32_t datagrams_for_all() const { return pieces_.count(); }

  /// It may give up on nodes, or name a failure.
  Failure tick();
  bool hear(std::uint32_t sender, const starling_air_Survey& message);
  /// Some node has finished the survey, which shows that all are ready.
  void hear_of_finish(std::uint32_t hops);
  bool has_news() const { return news_ > 0 || (state_ < State::finished && claims_.has_news()); }
  void tell(Datagram& datagram);

 private:
  struct Source {
    std::uint8_t depth;
    std::uint8_t distance;  ///< From this node to it, or 0 while that is unknown.
    bool lists_this_node;
  };

  std::span<Source> sources() const { return sources_.first(links_.sources().size()); }
  void become_measuring();
  void become_claiming();
  void become(State state);
  void measure();
  void claim();
  void deepen();
  void note_hops(std::uint32_t hops);
  void merge_distances(Source& source, std::uint32_t piece, Bytes distances);
  Failure give_up();

  Context& context_;
  Links& links_;
  Claims claims_;
  std::span<std::uint8_t> distances_;  ///< Each node's hops to this one, over the chosen links.
  std::span<Source> sources_;
  Pieces pieces_;
  State state_ = State::listening;
  std::uint8_t furthest_ = 0;  ///< The greatest of the distances when the sources were fixed.
  std::uint8_t hops_ = 0;      ///< The greatest `furthest_` that it has heard of.
  std::uint8_t depth_ = 0;
  bool takes_any_link_ = false;
  std::uint32_t unknown_ = 0;    ///< Present nodes with no known distance.
  std::uint32_t unchanged_ = 0;  ///< Slots since a distance or a source changed.
  std::uint32_t next_try_ = 0;   ///< Slots until it claims again.
  std::uint32_t news_ = 0;       ///< Datagrams that it takes to tell the latest change.
  std::uint32_t turn_ = 0, piece_ = 0, listed_ = 0;
};

}  // namespace starling::radio
