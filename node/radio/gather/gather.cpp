#include "node/radio/gather/gather.hpp"

#include <bit>
#include <cmath>
#include <limits>

#include "node/averaging/compensated_sum.hpp"

namespace starling::radio {
namespace {

constexpr double kNoReading = std::numeric_limits<double>::quiet_NaN();
constexpr int kFractionBits = 52;
constexpr int kExponentBias = 1023;
constexpr int kLeastExponent = -1000;
constexpr int kGreatestExponent = 340;  // above that of kMaxMagnitude

/// Part of every bound, times the largest reading: ε/2 each for reading decimals into doubles, for the last
/// rounding of the sum and for the division, and the rest for the sum's other roundings.
constexpr double kSumAllowance = 2 * averaging::kEpsilon;

/// ⌊log₂|x|⌋, or less than kLeastExponent for 0.
int exponent_of(double number) {
  return static_cast<int>(std::bit_cast<std::uint64_t>(number) >> kFractionBits & 0x7FF) - kExponentBias;
}

double power_of_two(int exponent) {
  return std::bit_cast<double>(static_cast<std::uint64_t>(exponent + kExponentBias) << kFractionBits);
}

/// The nearest whole number of quanta. Every step is exact.
std::int64_t quanta_in(double number, int exponent) {
  const double scaled = number * power_of_two(-exponent);
  const auto whole = static_cast<std::int64_t>(scaled);
  const double rest = scaled - static_cast<double>(whole);
  return whole + (rest > 0.5 ? 1 : 0) - (rest < -0.5 ? 1 : 0);
}

std::uint64_t to_zigzag(std::int64_t number) {
  return static_cast<std::uint64_t>(number) << 1 ^ static_cast<std::uint64_t>(number >> 63);
}
std::int64_t from_zigzag(std::uint64_t code) {
  return static_cast<std::int64_t>(code >> 1) ^ -static_cast<std::int64_t>(code & 1);
}

}  // namespace

PackedNumber read_number(Reader& reader) {
  const std::uint64_t lead = reader.varint();
  const bool marked = lead % 2 == 1;
  const std::uint64_t shift = marked ? reader.varint() : 0;
  const bool no_reading = marked && shift == 0;
  return {lead / 2, shift, no_reading ? 0 : from_zigzag(reader.varint()), no_reading};
}

Gather::Gather(Arena& arena, Context& context)
    : context_(context),
      numbers_(arena.take<double>(std::size_t{context.nodes()} * context.length())),
      held_(arena, context.nodes() * context.length()),
      rumours_(arena, held_.size()),
      least_exponent_(std::max(exponent_of(context.settings.plan.tolerance), kLeastExponent)),
      fraction_bits_(std::min(-exponent_of(context.settings.plan.relative_tolerance), kFractionBits)) {}

/// A number is rounded to a multiple of 2^this, which is within the tolerance, or within the relative
/// tolerance of the number, or the number's own last place. It never falls as the number grows.
int Gather::quantum_exponent(double number) const {
  return std::max(least_exponent_, exponent_of(number) - fraction_bits_);
}

std::uint32_t Gather::datagrams_for_all() const {
  constexpr std::size_t kUsualBytesOfNumber = 6;
  return static_cast<std::uint32_t>(held_.size() * kUsualBytesOfNumber / context_.least_room());
}

void Gather::begin_epoch(std::span<const double> reading) {
  open_ = true;
  held_.clear();
  rumours_.clear();
  for (std::uint32_t k = 0; k < context_.length(); ++k) {
    double rounded = kNoReading;
    if (!reading.empty()) {
      const int exponent = quantum_exponent(reading[k]);
      rounded = static_cast<double>(quanta_in(reading[k], exponent)) * power_of_two(exponent);
    }
    hold(context_.index * context_.length() + k, rounded);
  }
}

void Gather::hold(std::uint32_t cell, double number) {
  held_.add(cell);
  numbers_[cell] = number;
  rumours_.add(cell);
  context_.timers.note_progress();
}

bool Gather::hear(const Datagram& datagram, bool same_epoch) {
  if (body_of(datagram) != Body::readings) return false;
  if (!open_ || !same_epoch) return true;
  Gaps gaps(held_.size());
  for (Reader reader(bytes_of(datagram.readings.numbers)); reader.more();) {
    const auto [gap, shift, quanta, no_reading] = read_number(reader);
    if (reader.broken() || gap >= held_.size()) return false;
    const std::uint32_t cell = gaps.index_after(gap);
    if (held_.has(cell)) continue;

    if (shift > static_cast<std::uint64_t>(kGreatestExponent - least_exponent_)) return false;
    const double number =
        static_cast<double>(quanta) * power_of_two(least_exponent_ + static_cast<int>(shift));
    if (exponent_of(number) > kGreatestExponent) return false;
    if (!context_.roster.is_present(cell / context_.length())) return false;
    hold(cell, no_reading ? kNoReading : number);
  }
  return true;
}

bool Gather::write(std::uint32_t cell, Gaps& gaps, Writer& writer) const {
  const double number = numbers_[cell];
  const bool no_reading = std::isnan(number);
  const int exponent = no_reading ? least_exponent_ : quantum_exponent(number);
  const auto shift = static_cast<std::uint64_t>(exponent - least_exponent_);
  const bool marked = no_reading || shift > 0;
  const std::uint64_t lead = 2 * std::uint64_t{gaps.gap_to(cell)} + (marked ? 1 : 0);
  const std::uint64_t code = no_reading ? 0 : to_zigzag(quanta_in(number, exponent));
  const std::size_t size =
      varint_size(lead) + (marked ? varint_size(shift) : 0) + (no_reading ? 0 : varint_size(code));
  if (size > writer.room()) return false;
  writer.varint(lead);
  if (marked) writer.varint(shift);
  if (!no_reading) writer.varint(code);
  return true;
}

void Gather::tell(Datagram& datagram) {
  if (!open_) return;
  Writer writer = context_.writer_for(datagram, 0);
  Gaps gaps(held_.size());
  rumours_.tell(context_.random, [&](std::uint32_t cell) { return write(cell, gaps, writer); });
  datagram.which_body = starling_air_Datagram_readings_tag;
  datagram.readings = {writer.written()};
}

Failure Gather::tick() {
  if (!open_ || !context_.timers.has_waited()) return Failure::none;
  const std::uint32_t length = context_.length();
  const bool went_on = context_.roster.give_up_on([&](std::uint32_t node) {
    for (std::uint32_t k = 0; k < length; ++k) {
      if (!held_.has(node * length + k)) return true;
    }
    return false;
  });
  return went_on ? Failure::none : Failure::no_majority;
}

bool Gather::conclude(Outcome& outcome) {
  const std::uint32_t length = context_.length();
  if (!open_ || held_.count() < context_.roster.present() * length) return false;

  Outcome::Head head;
  double largest = 0;
  for (std::uint32_t k = 0; k < length; ++k) {
    averaging::CompensatedSum sum;
    head.readings = 0;
    for (std::uint32_t cell = k; cell < held_.size(); cell += length) {
      if (!held_.has(cell) || std::isnan(numbers_[cell])) continue;
      sum.add(numbers_[cell]);
      largest = std::max(largest, std::abs(numbers_[cell]));
      ++head.readings;
    }
    outcome.value()[k] = (sum.high + sum.low) / std::max(head.readings, std::uint32_t{1});
  }

  const averaging::Plan& plan = context_.settings.plan;
  head.bound =
      power_of_two(quantum_exponent(largest)) * (0.5 + averaging::kEpsilon) + kSumAllowance * largest;
  if (head.readings == 0) {
    head = {.failure = Failure::no_readings};
  } else if (head.bound > std::max(plan.tolerance, plan.relative_tolerance * largest)) {
    head = {.bound = 2 * head.bound, .failure = Failure::too_fine};
  }
  outcome.conclude(head);
  return true;
}

}  // namespace starling::radio
