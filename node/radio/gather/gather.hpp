#pragma once

#include <cstdint>
#include <span>

#include "node/radio/containers/rumours.hpp"
#include "node/radio/session/averaging_method.hpp"

namespace starling::radio {

/// One number of a Readings message. proto/radio.proto has the format.
struct PackedNumber {
  std::uint64_t gap = 0, shift = 0;
  std::int64_t quanta = 0;
  bool is_no_reading = false;
};
PackedNumber read_number(Reader& reader);

/// Passes the readings round until this node holds them all. Each is first rounded to a multiple of a power
/// of two, which makes it short, and all nodes add the same numbers in the same order.
class Gather final : public AveragingMethod {
 public:
  Gather(Arena& arena, Context& context);

  void begin_epoch(std::span<const double> reading) override;
  void end_epoch() override { open_ = false; }
  bool conclude(Outcome& outcome) override;
  Failure tick() override;
  bool hear(const Datagram& datagram, bool same_epoch) override;
  bool has_news() const override { return open_ && rumours_.has_news(); }
  void tell(Datagram& datagram) override;
  std::uint32_t nodes_in_touch() const override { return open_ ? held_.count() / context_.length() : 1; }
  std::uint32_t datagrams_for_all() const override;

 private:
  int quantum_exponent(double number) const;
  void hold(std::uint32_t cell, double number);
  bool write(std::uint32_t cell, Gaps& gaps, Writer& writer) const;

  Context& context_;
  std::span<double> numbers_;  ///< By node × length + component, a *cell*. NaN is "no reading".
  Bitmap held_;
  Rumours rumours_;
  int least_exponent_;  ///< Of the greatest power of two within the tolerance.
  int fraction_bits_;   ///< Those that the relative tolerance needs; all 52 without one.
  bool open_ = false;
};

}  // namespace starling::radio
