#include "node/timed/entries.hpp"

#include <algorithm>
#include <bit>

#include "node/timed/settings.hpp"

namespace starling::timed {
namespace {

constexpr int kMaxCodeWidth = 43;  // of a step from −kMaxQuanta to kMaxQuanta
constexpr int kMaxGammaZeros = 6;

std::uint64_t zigzag(std::int64_t number) {
  return static_cast<std::uint64_t>(number) << 1 ^ static_cast<std::uint64_t>(number >> 63);
}

std::int64_t unzigzag(std::uint64_t code) {
  return static_cast<std::int64_t>(code >> 1) ^ -static_cast<std::int64_t>(code & 1);
}

std::uint64_t lowest(std::uint64_t bits, int count) {
  return bits & ((std::uint64_t{1} << count) - 1);
}

std::int64_t or_zero(std::int64_t quanta) {
  return quanta == kNoNumber ? 0 : quanta;
}

}  // namespace

void EntryWriter::put(std::uint64_t bits, int count) {
  pending_ |= lowest(bits, count) << pending_bits_;
  for (pending_bits_ += count; pending_bits_ >= 8; pending_bits_ -= 8, pending_ >>= 8, ++used_) {
    if (used_ < buffer_.size()) buffer_[used_] = static_cast<std::uint8_t>(pending_);
  }
}

void EntryWriter::put_code(std::uint64_t code, int& last_width) {
  const auto width = static_cast<int>(std::bit_width(code));
  const std::uint64_t change = 1 + zigzag(width - last_width);
  const int zeros = static_cast<int>(std::bit_width(change)) - 1;
  put((2 * change + 1) << zeros, 2 * zeros + 1);
  if (width > 1) put(code, width - 1);
  last_width = width;
}

bool EntryWriter::write(const Entry& entry) {
  EntryWriter next = *this;
  next.put_code(2 * zigzag(entry.index - last_index_ - 1) + (entry.twin ? 1 : 0), next.index_width_);
  next.last_index_ = entry.index;
  for (std::size_t k = 0; !entry.twin && k < entry.quanta.size(); ++k) {
    const std::int64_t last = last_quanta_.empty() ? 0 : or_zero(last_quanta_[k]);
    next.put_code(entry.quanta[k] == kNoNumber ? 0 : 1 + zigzag(entry.quanta[k] - last), next.number_width_);
  }
  if (!entry.twin) next.last_quanta_ = entry.quanta;
  if (next.used_ + (next.pending_bits_ > 0 ? 1 : 0) > buffer_.size()) return false;
  *this = next;
  return true;
}

std::span<const std::uint8_t> EntryWriter::finish() {
  if (pending_bits_ > 0) put(0, 8 - pending_bits_);
  return buffer_.first(used_);
}

EntryReader::EntryReader(std::span<const std::uint8_t> bytes, std::span<std::int64_t> quanta)
    : bytes_(bytes), quanta_(quanta) {
  std::fill(quanta.begin(), quanta.end(), 0);
}

inline void EntryReader::refill() {
  for (; pending_bits_ <= 56 && used_ < bytes_.size(); pending_bits_ += 8) {
    pending_ |= std::uint64_t{bytes_[used_++]} << pending_bits_;
  }
}

inline std::uint64_t EntryReader::take(int count) {
  const std::uint64_t bits = lowest(pending_, count);
  broken_ = broken_ || count > pending_bits_;
  pending_ >>= count;
  pending_bits_ = std::max(0, pending_bits_ - count);
  return bits;
}

inline std::uint64_t EntryReader::take_code(int& last_width) {
  refill();  // enough for the longest code
  const int zeros = std::countr_zero(static_cast<std::uint32_t>(pending_) | 2U << kMaxGammaZeros);
  const std::uint64_t change = std::uint64_t{1} << zeros | take(2 * zeros + 1) >> (zeros + 1);
  const auto width = static_cast<int>(last_width + unzigzag(change - 1));
  broken_ = broken_ || width < 0 || width > kMaxCodeWidth;
  if (broken_) return 0;
  last_width = width;
  return width == 0 ? 0 : std::uint64_t{1} << (width - 1) | take(width - 1);
}

bool EntryReader::read(Entry& entry) {
  refill();
  if (pending_ == 0 && used_ == bytes_.size()) return false;
  const std::uint64_t code = take_code(index_width_);
  last_index_ += unzigzag(code / 2) + 1;
  entry = {static_cast<std::uint32_t>(last_index_), code % 2 == 1, quanta_};
  broken_ = broken_ || entry.index != last_index_;
  for (std::size_t k = 0; !entry.twin && k < quanta_.size(); ++k) {
    const std::uint64_t step = take_code(number_width_);
    quanta_[k] = step == 0 ? kNoNumber : or_zero(quanta_[k]) + unzigzag(step - 1);
    broken_ = broken_ || or_zero(quanta_[k]) < -kMaxQuanta || quanta_[k] > kMaxQuanta;
  }
  return !broken_;
}

}  // namespace starling::timed
