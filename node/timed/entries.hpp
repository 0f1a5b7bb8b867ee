#pragma once

#include <cstddef>
#include <cstdint>
#include <limits>
#include <span>

/// The `readings` of a datagram: a stream of bits, from each byte's lowest up, padded with zeros.
///
/// An entry is a code for its index, and unless it is a twin's, a code for each of its numbers:
///
///     index    2 × zigzag(index − the index before − 1), plus 1 for a twin; before the first stands −1
///     number   0 if it is missing, or else 1 + zigzag(its quanta − those of the entry before, or − 0)
///
/// A code of w bits is written as 1 + zigzag(w − v) in Elias's gamma code, where v is the width of the last
/// code of its kind, and then its lower w − 1 bits. A temperature to 0.01 takes under two bytes with its
/// index.
namespace starling::timed {

/// In place of a count of quanta.
inline constexpr std::int64_t kNoNumber = std::numeric_limits<std::int64_t>::min();
/// The most that the first entry of a datagram can take.
inline constexpr std::uint32_t kMaxIndexBytes = 6, kMaxNumberBytes = 7;

struct Entry {
  std::uint32_t index = 0;
  bool twin = false;
  std::span<const std::int64_t> quanta;  ///< Means nothing for a twin.
};

class EntryWriter {
 public:
  explicit EntryWriter(std::span<std::uint8_t> buffer) : buffer_(buffer) {}

  /// False, with nothing written, if it does not fit. Its quanta must stay until the next one is written.
  bool write(const Entry& entry);
  std::span<const std::uint8_t> finish();

 private:
  void put(std::uint64_t bits, int count);
  void put_code(std::uint64_t code, int& last_width);

  std::span<std::uint8_t> buffer_;
  std::size_t used_ = 0;
  std::uint64_t pending_ = 0;
  int pending_bits_ = 0, index_width_ = 0, number_width_ = 0;
  std::int64_t last_index_ = -1;
  std::span<const std::int64_t> last_quanta_;
};

class EntryReader {
 public:
  /// `quanta` has the length of a reading, and is where each entry's numbers are put.
  EntryReader(std::span<const std::uint8_t> bytes, std::span<std::int64_t> quanta);

  /// False at the end, and at an entry that is malformed.
  bool read(Entry& entry);
  bool broken() const { return broken_; }

 private:
  void refill();
  std::uint64_t take(int count);
  std::uint64_t take_code(int& last_width);

  std::span<const std::uint8_t> bytes_;
  std::span<std::int64_t> quanta_;
  std::size_t used_ = 0;
  std::uint64_t pending_ = 0;
  int pending_bits_ = 0, index_width_ = 0, number_width_ = 0;
  std::int64_t last_index_ = -1;
  bool broken_ = false;
};

}  // namespace starling::timed
