#pragma once

#include <algorithm>
#include <bit>
#include <cstdint>
#include <span>

#include "node/radio/containers/bitmap.hpp"
#include "proto/radio_bytes.h"

/// What goes inside the `bytes` fields of proto/radio.proto.
namespace starling::radio {

using Bytes = std::span<const std::uint8_t>;

inline Bytes bytes_of(const starling_air_Bytes& field) {
  return {field.data, field.size};
}
inline starling_air_Bytes field_of(Bytes bytes) {
  return {bytes.data(), bytes.size()};
}

constexpr std::size_t varint_size(std::uint64_t number) {
  return (std::bit_width(number | 1) + 6) / 7;
}
/// What a number takes as a field of a message, which leaves out zeros.
constexpr std::size_t field_size(std::uint64_t number) {
  return number == 0 ? 0 : 1 + varint_size(number);
}

/// The caller checks `room` before it writes.
class Writer {
 public:
  explicit Writer(std::span<std::uint8_t> buffer) : buffer_(buffer) {}

  std::size_t room() const { return buffer_.size() - used_; }
  starling_air_Bytes written() const { return {buffer_.data(), used_}; }

  void varint(std::uint64_t number);
  void fixed(std::uint64_t number, std::size_t size);
  void bytes(Bytes part);

 private:
  std::span<std::uint8_t> buffer_;
  std::size_t used_ = 0;
};

/// Reading past the end gives zeros and makes it `broken`.
class Reader {
 public:
  explicit Reader(Bytes bytes) : next_(bytes.data()), end_(bytes.data() + bytes.size()) {}

  bool more() const { return next_ != end_; }
  bool broken() const { return broken_; }

  std::uint64_t varint() {
    std::uint64_t number = 0;
    for (unsigned shift = 0; shift < 64 && more(); shift += 7) {
      const std::uint8_t byte = *next_++;
      number |= std::uint64_t{byte & 0x7FU} << shift;
      if (byte < 0x80) return number;
    }
    broken_ = true;
    return 0;
  }

  std::uint64_t fixed(std::size_t size) {
    std::uint64_t number = 0;
    for (std::size_t k = 0; k < size; ++k) {
      if (more()) {
        number |= std::uint64_t{*next_++} << 8 * k;
      } else {
        broken_ = true;
      }
    }
    return number;
  }

 private:
  const std::uint8_t* next_;
  const std::uint8_t* end_;
  bool broken_ = false;
};

/// Turns a list of indices into gaps, or back. Of 10 indices, 3, 4, 1 have the gaps 3, 0, 6.
class Gaps {
 public:
  explicit Gaps(std::uint32_t size) : size_(size) {}

  std::uint32_t gap_to(std::uint32_t index) {
    const std::uint32_t gap = index >= next_ ? index - next_ : index + size_ - next_;
    next_ = index + 1;
    return gap;
  }

  /// Needs a gap below the size.
  std::uint32_t index_after(std::uint64_t gap) {
    const std::uint32_t sum = next_ + static_cast<std::uint32_t>(gap);
    next_ = (sum >= size_ ? sum - size_ : sum) + 1;
    return next_ - 1;
  }

 private:
  std::uint32_t size_;
  std::uint32_t next_ = 0;
};

/// Writes the set's indices from `cursor` on, wrapping round, and moves the cursor. Whether all of them fit.
bool write_indices(const Bitmap& set, std::uint32_t& cursor, Writer& writer);

/// Calls `take` with each index of such a list. False if the list is malformed.
template <class Take>
bool read_indices(Bytes list, std::uint32_t size, Take take) {
  Gaps gaps(size);
  for (Reader reader(list); reader.more();) {
    const std::uint64_t gap = reader.varint();
    if (reader.broken() || gap >= size) return false;
    take(gaps.index_after(gap));
  }
  return true;
}

/// Something of `total` bytes or lanes, cut into pieces of `size`. The last may be shorter.
struct Pieces {
  std::size_t total = 0;
  std::size_t size = 1;

  std::uint32_t count() const { return static_cast<std::uint32_t>((total + size - 1) / size); }
  std::size_t offset(std::uint32_t piece) const { return piece * size; }
  std::size_t length(std::uint32_t piece) const { return std::min(size, total - offset(piece)); }
  Bytes cut(Bytes whole, std::uint32_t piece) const { return whole.subspan(offset(piece), length(piece)); }
  bool fits(std::uint32_t piece, Bytes part) const { return piece < count() && part.size() == length(piece); }
};

}  // namespace starling::radio
