#pragma once

#include <cstdint>
#include <span>

#include "node/averaging/averager.hpp"
#include "node/radio/filter/intervals.hpp"
#include "node/radio/filter/relay_census.hpp"
#include "node/radio/session/outcome.hpp"

namespace starling::radio {

/// One epoch of filtered consensus, in lockstep, over links that lose datagrams and carry no
/// acknowledgements. A node cannot run far ahead of a listener, whose shares must come round to it. So it
/// keeps its last few rounds, and repeats them.
class Rounds {
 public:
  /// What the survey found.
  struct Place {
    std::uint32_t sources = 0;
    std::uint32_t listeners = 0;
    std::uint32_t hops = 1;
    std::uint32_t lag = 0;  ///< The most rounds that a listener can be behind.
  };

  Rounds(Arena& arena, Context& context, std::uint32_t most_sources);
  void begin_epoch(const Place& place, std::span<const double> reading);

  std::uint32_t round() const { return static_cast<std::uint32_t>(averager_.round()); }
  std::uint32_t datagrams_for_all() const;
  bool conclude(Outcome& outcome) const;

  /// `source` is a position among the sources. False if the message is malformed.
  bool hear(std::uint32_t source, const starling_air_Shares& message);
  bool hear(std::uint32_t source, const starling_air_Relays& message);
  bool has_news() const { return unsent_ <= round() || is_sweep_new_ || relay_pieces_due_ > 0; }
  /// `with_hops` adds H to the first rounds, for listeners that may not have finished the survey.
  void tell(Datagram& datagram, bool with_hops);

 private:
  /// The rounds of each source that a node keeps ahead of its own.
  static constexpr std::uint32_t kInboxRounds = 8;

  /// The rounds from `first` to `last`, and the intervals that they spread.
  struct Range {
    std::uint32_t first = 0, last = 0;
    bool last_window = false, present_window = false;
  };

  Intervals::Lanes lanes_of(std::uint32_t piece) const;
  std::span<std::uint8_t> sent_shares(std::uint32_t round) const;
  std::span<double> interval_in(double* frame) const;
  void keep_frame();
  bool has_round_of(std::uint32_t source) const;
  void advance();

  std::uint32_t oldest_needed() const { return round() - std::min(round(), place_.lag); }
  Range range(std::uint32_t first, std::uint32_t last) const;
  std::size_t size_of(const Range& range, bool with_hops) const;
  Range longest_range(std::uint32_t last, std::size_t room, bool with_hops) const;
  void begin_sweep(std::size_t room, bool with_hops);

  Context& context_;
  averaging::Plan plan_;
  averaging::Averager averager_;
  Pieces lanes_;
  Intervals intervals_;
  RelayCensus census_;
  Place place_;

  double* frame_;
  double* next_frame_;
  std::span<double> source_frames_;
  std::span<const double*> source_pointers_;
  std::uint32_t kept_rounds_;
  std::span<std::uint8_t> sent_;         ///< Its own shares of the last `kept_rounds_` rounds.
  std::span<std::uint8_t> inbox_;        ///< The sources' shares, in a bin for each source and round, …
  Bitmap inbox_pieces_;                  ///< … and the pieces of those that have come.
  std::uint32_t window_start_ = 0;       ///< The first round of the present window, …
  std::uint32_t last_window_start_ = 0;  ///< … and of the one before.

  // A *sweep* sends every piece of one range of rounds.
  std::uint32_t unsent_ = 0;  ///< The oldest round that no sweep has held.
  std::uint32_t sweep_first_ = 0, sweep_last_ = 0, piece_ = 0;
  std::uint32_t relay_pieces_due_ = 0;
  bool is_sweep_new_ = false;
  bool has_repeated_ = false;  ///< A sweep of old rounds has followed the last new one.
};

}  // namespace starling::radio
