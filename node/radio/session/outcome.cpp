#include "node/radio/session/outcome.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

namespace starling::radio {

constexpr std::size_t kPackedHeadBytes = 24;

Outcome::Outcome(Arena& arena, const Context& context)
    : context_(context),
      record_(arena.take<std::uint8_t>(kPackedHeadBytes).data()),
      value_(arena.take<double>(context.length())),
      missing_(arena.take<std::uint32_t>((context.nodes() + 31) / 32)),
      held_(arena, cut(/*degraded=*/true).count()) {}

Pieces Outcome::cut(bool degraded) const {
  const std::size_t bitmap = degraded ? Bitmap::bytes_for(context_.nodes()) : 0;
  return context_.pieces_of(kPackedHeadBytes + context_.length() * sizeof(double) + bitmap,
                            kFixed32Field + field_size(1));
}

Outcome::Head Outcome::head() const {
  Reader reader({record_, kPackedHeadBytes});
  const auto count = [&] { return static_cast<std::uint32_t>(reader.fixed(4)); };
  return {std::bit_cast<double>(reader.fixed(8)),
          count(),
          count(),
          count(),
          static_cast<Failure>(reader.fixed(2)),
          reader.fixed(2) != 0};
}

void Outcome::set(const Head& head) {
  Writer writer({record_, kPackedHeadBytes});
  writer.fixed(std::bit_cast<std::uint64_t>(head.bound), 8);
  for (const std::uint32_t count : {head.readings, head.rounds, head.missing}) writer.fixed(count, 4);
  writer.fixed(static_cast<std::uint16_t>(head.failure), 2);
  writer.fixed(head.filter_abandoned ? 1 : 0, 2);
}

void Outcome::conclude(Head head) {
  const Bitmap& gone = context_.roster.gone();
  head.missing = gone.count();
  set(head);
  std::copy(gone.words().begin(), gone.words().end(), missing_.begin());
  if (head.failure != Failure::none) std::fill(value_.begin(), value_.end(), 0);
  session_ = context_.roster.session();
  shared_ = true;
  held_.clear();
}

void Outcome::fail(Failure failure) {
  set({.failure = failure});
  withdraw();
}

void Outcome::withdraw() {
  shared_ = false;
  held_.clear();
}

Result Outcome::result(std::uint64_t epoch) const {
  const Head known = head();
  return {.epoch = epoch,
          .failure = known.failure,
          .value = known.failure == Failure::none ? value_ : std::span<double>(),
          .bound = known.bound,
          .readings = known.readings,
          .rounds = known.rounds,
          .filter_abandoned = known.filter_abandoned,
          .missing = known.missing,
          .missing_bits = missing_};
}

void Outcome::tell(starling_air_Outcome& message) {
  const bool degraded = head().missing > 0;
  const Pieces all = cut(degraded);
  turn_ = (turn_ + 1) % all.count();
  message = {session_, turn_, degraded, field_of(all.cut({record_, all.total}, turn_))};
}

void Outcome::begin_epoch() {
  offers_ = 0;
  held_.clear();
}

void Outcome::note_offer() {
  offered_[offers_++ % offered_.size()] = context_.roster.session();
}

Outcome::Heard Outcome::hear(const starling_air_Outcome& message) {
  const auto offered = std::span(offered_).first(std::min(offers_, offered_.size()));
  if (std::find(offered.begin(), offered.end(), message.session) == offered.end()) return Heard::foreign;
  if (std::exchange(overhearing_, false)) held_.clear();
  return collect(message);
}

Outcome::Heard Outcome::overhear(const starling_air_Outcome& message) {
  if (shared_ || (held_.count() > 0 && !overhearing_)) return Heard::foreign;
  overhearing_ = true;
  return collect(message);
}

Outcome::Heard Outcome::collect(const starling_air_Outcome& message) {
  const Pieces all = cut(message.degraded);
  const Bytes part = bytes_of(message.record);
  if (!all.fits(message.piece, part)) return Heard::malformed;
  // Two sessions may each have given a result. The first to be heard is kept, unless the other is the
  // present.
  if (held_.count() > 0 && message.session != session_) {
    if (message.session != context_.roster.session()) return Heard::part;
    held_.clear();
  }
  session_ = message.session;
  shared_ = false;
  held_.add(message.piece);
  std::copy(part.begin(), part.end(), record_ + all.offset(message.piece));
  if (held_.count() < all.count()) return Heard::part;

  held_.clear();
  shared_ = is_sound(message.degraded);
  return shared_ ? Heard::whole : Heard::malformed;
}

bool Outcome::is_sound(bool degraded) const {
  const Head known = head();
  return known.failure <= Failure::too_many_hops && degraded == (known.missing > 0) &&
         known.missing < context_.nodes() && known.readings <= context_.nodes() && known.bound >= 0 &&
         std::all_of(value_.begin(), value_.end(), [](double number) { return std::isfinite(number); });
}

}  // namespace starling::radio
