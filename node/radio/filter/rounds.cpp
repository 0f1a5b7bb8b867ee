// The receiving side of Rounds, and its arithmetic. rounds_sending.cpp has the rest.
#include "node/radio/filter/rounds.hpp"

#include <algorithm>
#include <cassert>
#include <utility>

#include "node/radio/filter/short_number.hpp"

namespace starling::radio {
namespace {

/// As many lanes as leave room for one round and one interval, whatever else a Shares message must say.
Pieces cut_into_lanes(const Context& context) {
  constexpr std::size_t kFirstRoundsBytes = 2 * field_size(kMaxHops) + field_size(1);  // round, hops, relays
  constexpr std::size_t kLaneBytes = 3 * short_number::kBytes;
  const std::size_t room = context.least_room() - kFirstRoundsBytes - field_size(1) - 2 * context.wrapper();
  const std::size_t length = context.length();
  if (length * kLaneBytes + short_number::kBytes + 1 <= room) return {length + 1, length + 1};
  return {length + 1, (room - field_size(length)) / kLaneBytes};
}

}  // namespace

Rounds::Rounds(Arena& arena, Context& context, std::uint32_t most_sources)
    : context_(context),
      plan_(context.settings.plan),
      averager_(arena.take<double>(averaging::Averager::memory_size(plan_.length)).data()),
      lanes_(cut_into_lanes(context)),
      intervals_(arena, plan_.length),
      census_(arena, context, most_sources),
      frame_(arena.take<double>(plan_.frame_size()).data()),
      next_frame_(arena.take<double>(plan_.frame_size()).data()),
      source_frames_(arena.take<double>(most_sources * plan_.frame_size())),
      source_pointers_(arena.take<const double*>(most_sources)),
      kept_rounds_(std::min(context.settings.max_hops, plan_.nodes) + 1),
      sent_(arena.take<std::uint8_t>(kept_rounds_ * plan_.shares() * short_number::kBytes)),
      inbox_(arena.take<std::uint8_t>(most_sources * kInboxRounds * plan_.shares() * short_number::kBytes)),
      inbox_pieces_(arena, most_sources * kInboxRounds * lanes_.count()) {}

Intervals::Lanes Rounds::lanes_of(std::uint32_t piece) const {
  return {lanes_.offset(piece), lanes_.offset(piece) + lanes_.length(piece)};
}

std::span<std::uint8_t> Rounds::sent_shares(std::uint32_t round) const {
  const std::size_t size = plan_.shares() * short_number::kBytes;
  return sent_.subspan(round % kept_rounds_ * size, size);
}

std::span<double> Rounds::interval_in(double* frame) const {
  return {frame + plan_.shares(), frame + plan_.frame_size()};
}

void Rounds::begin_epoch(const Place& place, std::span<const double> reading) {
  place_ = place;
  place_.lag = std::min({place.lag, place.hops, kept_rounds_ - 1});
  plan_.hops = place.hops;
  for (std::uint32_t source = 0; source < place.sources; ++source) {
    double* frame = &source_frames_[source * plan_.frame_size()];
    Intervals::make_empty(interval_in(frame));  // the sources' intervals come through `intervals_`
    source_pointers_[source] = frame;
  }
  inbox_pieces_.clear();
  census_.begin_epoch(reading.empty());
  window_start_ = last_window_start_ = unsent_ = piece_ = relay_pieces_due_ = 0;
  is_sweep_new_ = false;

  averager_.start(plan_, reading, place.listeners, frame_);
  intervals_.begin_epoch(interval_in(frame_));
  keep_frame();
  advance();
}

/// Shortens the new shares, in the frame too, since the node must subtract just what its listeners add.
void Rounds::keep_frame() {
  Writer writer(sent_shares(round()));
  for (std::size_t lane = 0; lane < plan_.shares(); ++lane) {
    const std::uint64_t code = short_number::nearest(frame_[lane]);
    writer.fixed(code, short_number::kBytes);
    frame_[lane] = short_number::value(code);
  }
  context_.timers.note_progress();
}

bool Rounds::has_round_of(std::uint32_t source) const {
  const std::uint32_t first = (source * kInboxRounds + round() % kInboxRounds) * lanes_.count();
  for (std::uint32_t piece = 0; piece < lanes_.count(); ++piece) {
    if (!inbox_pieces_.has(first + piece)) return false;
  }
  return round() >= plan_.hops || census_.has_heard(source, round());
}

/// Through as many rounds as the inbox allows.
void Rounds::advance() {
  while (averager_.running()) {
    for (std::uint32_t source = 0; source < place_.sources; ++source) {
      if (!has_round_of(source)) return;
    }
    for (std::uint32_t source = 0; source < place_.sources; ++source) {
      const std::uint32_t bin = source * kInboxRounds + round() % kInboxRounds;
      const std::uint8_t* shares = &inbox_[bin * plan_.shares() * short_number::kBytes];
      for (std::size_t lane = 0; lane < plan_.shares(); ++lane, shares += short_number::kBytes) {
        source_frames_[source * plan_.frame_size() + lane] = short_number::value(short_number::load(shares));
      }
      for (std::uint32_t piece = 0; piece < lanes_.count(); ++piece) {
        inbox_pieces_.remove(bin * lanes_.count() + piece);
      }
    }
    std::copy(intervals_.present().begin(), intervals_.present().end(), interval_in(frame_).begin());
    averager_.advance(frame_, source_pointers_.first(place_.sources), next_frame_);
    std::swap(frame_, next_frame_);
    if (averager_.running() && averager_.place() == 0) {
      intervals_.open_next_window(interval_in(frame_));
      last_window_start_ = std::exchange(window_start_, round());
    }
    keep_frame();
  }
}

bool Rounds::hear(std::uint32_t source, const starling_air_Shares& message) {
  if (message.piece >= lanes_.count()) return false;
  const Intervals::Lanes lanes = lanes_of(message.piece);
  const std::size_t each = (lanes.end - lanes.first) * short_number::kBytes;
  const Bytes shares = bytes_of(message.shares);
  if (shares.empty() || shares.size() % each != 0) return false;
  for (std::size_t k = 0; k < shares.size(); k += short_number::kBytes) {
    if (!short_number::is_finite(&shares[k])) return false;
  }
  const std::uint64_t end = std::uint64_t{message.round} + shares.size() / each;
  // Old rounds may bear an old window's name, so their intervals are as useless as their shares.
  if (end <= round() || message.round >= round() + kInboxRounds) return true;

  if (!intervals_.hear(message.window, lanes, bytes_of(message.intervals))) return false;
  if (message.round < plan_.hops && !message.relays_apart &&
      !census_.hear_list(source, static_cast<std::uint32_t>(end - 1), bytes_of(message.relays))) {
    return false;
  }
  for (std::uint32_t r = std::max(message.round, round()); r < end && r < round() + kInboxRounds; ++r) {
    const std::uint32_t bin = source * kInboxRounds + r % kInboxRounds;
    if (!inbox_pieces_.add(bin * lanes_.count() + message.piece)) continue;
    std::copy_n(&shares[(r - message.round) * each], each,
                &inbox_[(bin * plan_.shares() + lanes.first) * short_number::kBytes]);
    context_.timers.note_progress();
  }
  if (has_round_of(source)) advance();
  return true;
}

bool Rounds::hear(std::uint32_t source, const starling_air_Relays& message) {
  if (!census_.hear_piece(source, message)) return false;
  advance();
  return true;
}

bool Rounds::conclude(Outcome& outcome) const {
  if (averager_.running()) return false;
  Outcome::Head head{.bound = averager_.bound(),
                     .rounds = round(),
                     .failure = failure_of(averager_.verdict()),
                     .filter_abandoned = averager_.filter_abandoned()};
  if (head.failure == Failure::too_fine) head.bound = averager_.finest_tolerance();
  if (head.failure == Failure::none) {
    const std::uint32_t present = context_.roster.present();
    head.readings = present - std::min(census_.count(), present);
    for (std::size_t k = 0; k < plan_.length; ++k) outcome.value()[k] = averager_.midpoint(k);
  }
  outcome.conclude(head);
  return true;
}

}  // namespace starling::radio
