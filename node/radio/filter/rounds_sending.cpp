// Which of its rounds a node sends next.
#include <algorithm>

#include "node/radio/filter/rounds.hpp"
#include "node/radio/filter/short_number.hpp"

namespace starling::radio {

std::uint32_t Rounds::datagrams_for_all() const {
  constexpr std::uint32_t kUsualLag = 4;
  return kUsualLag * (lanes_.count() - 1);
}

/// A window's interval spreads in its first H rounds, and a listener lags by at most one window.
Rounds::Range Rounds::range(std::uint32_t first, std::uint32_t last) const {
  return {first, last, first < window_start_ && first < last_window_start_ + plan_.hops,
          last >= window_start_ && first < window_start_ + plan_.hops};
}

/// Of the message with the present piece, without the list of relays.
std::size_t Rounds::size_of(const Range& range, bool with_hops) const {
  const Intervals::Lanes lanes = lanes_of(piece_);
  std::size_t size = field_size(range.first) + field_size(piece_) + context_.wrapper() +
                     (range.last - range.first + 1) * (lanes.end - lanes.first) * short_number::kBytes;
  if (const std::size_t windows = (range.last_window ? 1 : 0) + (range.present_window ? 1 : 0); windows > 0) {
    size += field_size(1) + context_.wrapper() + windows * intervals_.size(lanes);
  }
  if (range.first < plan_.hops) {
    size += (with_hops ? field_size(plan_.hops) : 0) + (census_.count() > 0 ? field_size(1) : 0);
  }
  return size;
}

Rounds::Range Rounds::longest_range(std::uint32_t last, std::size_t room, bool with_hops) const {
  std::uint32_t first = last;
  while (first > oldest_needed() && size_of(range(first - 1, last), with_hops) <= room) --first;
  return range(first, last);
}

/// New rounds come first. A node that has none repeats the newest, which a listener most often lacks, then
/// goes back through the older ones, and starts over.
void Rounds::begin_sweep(std::size_t room, bool with_hops) {
  const bool repeats_newest = !has_repeated_;
  is_sweep_new_ = unsent_ <= round();
  has_repeated_ = !is_sweep_new_;
  if (is_sweep_new_) {
    unsent_ = std::max(unsent_, oldest_needed());
    sweep_last_ = round();
    while (longest_range(sweep_last_, room, with_hops).first > unsent_) --sweep_last_;
    unsent_ = sweep_last_ + 1;
  } else {
    sweep_last_ = repeats_newest || sweep_first_ <= oldest_needed() ? round() : sweep_first_ - 1;
  }
  sweep_first_ = 0;
}

void Rounds::tell(Datagram& datagram, bool with_hops) {
  if (relay_pieces_due_ > 0) {
    --relay_pieces_due_;
    datagram.which_body = starling_air_Datagram_relays_tag;
    return census_.tell_piece(round(), datagram.relays);
  }
  if (sweep_last_ < oldest_needed()) piece_ = 0;  // all listeners have what this sweep was sending

  // The list of relays rides along if it takes at most half of what one round and one interval leave free.
  std::size_t room = context_.room_in(datagram);
  starling_air_Bytes relays{};
  bool relays_apart = false;
  if (oldest_needed() < plan_.hops && census_.count() > 0) {
    constexpr std::size_t kRoundFieldBytes = field_size(2 * kMaxHops);
    const std::size_t spare =
        room - std::min(room, size_of({0, 0, false, true}, with_hops) + kRoundFieldBytes);
    Writer list(context_.scratch.first(std::min<std::size_t>(spare / 2, 127)));
    relays_apart = !census_.tell_list(list);
    if (!relays_apart) relays = list.written();
    room -= relays.size;
  }

  if (piece_ == 0) begin_sweep(room, with_hops);
  const Range told = longest_range(sweep_last_, room, with_hops);
  const Intervals::Lanes lanes = lanes_of(piece_);
  Writer shares(context_.scratch.subspan(relays.size));
  for (std::uint32_t r = told.first; r <= told.last; ++r) {
    shares.bytes(sent_shares(r).subspan(lanes.first * short_number::kBytes,
                                        (lanes.end - lanes.first) * short_number::kBytes));
  }
  Writer intervals(context_.scratch.subspan(relays.size + shares.written().size));
  const std::uint32_t window = intervals_.window();
  if (told.last_window) intervals_.tell(window - 1, lanes, intervals);
  if (told.present_window) intervals_.tell(window, lanes, intervals);

  datagram.which_body = starling_air_Datagram_shares_tag;
  starling_air_Shares& message = datagram.shares;
  message = {
      .round = told.first, .piece = piece_, .shares = shares.written(), .intervals = intervals.written()};
  if (message.intervals.size > 0)
    message.window = (window - (told.last_window ? 1 : 0)) % Intervals::kWindowNames;
  const bool in_first_rounds = told.first < plan_.hops;
  if (in_first_rounds) {
    message.relays = relays;
    message.relays_apart = relays_apart;
    message.hops = with_hops ? plan_.hops : 0;
  }

  sweep_first_ = std::max(sweep_first_, told.first);
  piece_ = (piece_ + 1) % lanes_.count();
  if (piece_ > 0) return;
  is_sweep_new_ = false;
  if (in_first_rounds && relays_apart) relay_pieces_due_ = census_.pieces();
}

}  // namespace starling::radio
