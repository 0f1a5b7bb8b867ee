#include "node/timed/table.hpp"

#include <algorithm>
#include <limits>

#ifdef __FAST_MATH__
#error "The timed method marks a missing number with NaN, so it cannot be compiled with -ffast-math."
#endif

namespace starling::timed {
namespace {

constexpr std::uint8_t kMaxSends = 254;
/// The weight of the last window in a neighbour's `delivery`, and the least that is worth keeping.
constexpr float kDeliveryWeight = 0.25F, kLeastDelivery = 0.01F;

}  // namespace

Table::Table(radio::Arena& arena, const Settings& settings, std::uint32_t own_index)
    : capacity_(settings.nodes),
      length_(settings.length),
      own_index_(own_index),
      quanta_per_unit_(1 / settings.tolerance),
      rows_(arena.take<Row>(capacity_ + 2)),
      quanta_(arena.take<std::int64_t>(std::size_t{capacity_ + 3} * length_)) {}

void Table::open() {
  for (std::size_t place = size_; place-- > 0;) {
    Row& row = rows_[place];
    row.heard = row.serial = 0;
    if (++row.age > kLately) erase(place);
  }
  set_size_ = hash_sum_ = 0;
  full_ = false;
}

bool Table::submit(std::span<const double> reading) {
  bool valid = reading.empty() || reading.size() == length_;
  for (std::size_t k = 0; k < length_; ++k) {
    scratch()[k] = kNoNumber;
    if (reading.size() != length_) continue;
    const double exact = reading[k] * quanta_per_unit_, size = exact < 0 ? -exact : exact;
    if (size <= kMaxQuanta) scratch()[k] = static_cast<std::int64_t>(exact + (exact < 0 ? -0.5 : 0.5));
    if (size > kMaxQuanta) valid = false;  // NaN is neither
  }
  add({own_index_, /*twin=*/false, scratch()});
  return valid;
}

bool Table::merge(std::span<const std::uint8_t> entries) {
  EntryReader reader(entries, scratch());
  for (Entry entry; reader.read(entry);) add(entry);
  return !reader.broken();
}

void Table::add(const Entry& entry) {
  const std::size_t place = find_or_insert(entry.index);
  Row& row = rows_[place];
  const std::span<std::int64_t> held = quanta(place);
  const bool known = row.in_set();
  if (known) {
    if (row.part == Part::twin) return;
    if (!entry.twin && std::mismatch(held.begin(), held.end(), entry.quanta.begin()).first == held.end())
      return;
    hash_sum_ -= hash(place);
  }
  row.part = known || entry.twin ? Part::twin : Part::relay;
  for (std::size_t k = 0; k < length_; ++k) {
    held[k] = row.part == Part::twin ? kNoNumber : entry.quanta[k];
    if (held[k] != kNoNumber) row.part = Part::member;
  }
  row.age = row.sends = 0;
  hash_sum_ += hash(place);
  if (known || ++set_size_ <= capacity_) return;

  full_ = true;
  std::size_t last = last_in_set(size_);
  if (rows_[last].index == own_index_) {
    if (set_size_ == capacity_ + 1) return;
    last = last_in_set(last);
  }
  hash_sum_ -= hash(last);
  --set_size_;
  erase(last);
}

void Table::note(std::uint32_t sender, std::uint32_t serial, std::uint32_t digest, bool full) {
  full_ = full_ || (full && set_size_ >= capacity_);
  Row& row = rows_[find_or_insert(sender)];
  if (serial < row.serial) return;
  if (serial > row.serial) ++row.heard;
  row.serial = static_cast<std::uint8_t>(serial);
  row.digest = digest;
}

std::span<const std::uint8_t> Table::tell(radio::Random& random, std::span<std::uint8_t> buffer) {
  EntryWriter writer(buffer);
  bool room = true;
  for (unsigned sends = 0, next = 0; room && sends <= kMaxSends; sends = next) {
    next = kMaxSends + 1;
    // Neighbours hold much the same entries, so each starts at a random one.
    std::size_t place = random.below(static_cast<std::uint32_t>(size_));
    for (std::size_t left = size_; room && left > 0; --left, place = place + 1 < size_ ? place + 1 : 0) {
      Row& row = rows_[place];
      if (!row.in_set()) continue;
      if (row.sends > sends) next = std::min<unsigned>(next, row.sends);
      if (row.sends == sends)
        room = row.packed = writer.write({row.index, row.part == Part::twin, quanta(place)});
    }
  }
  for (Row& row : rows()) {
    if (row.packed && row.sends < kMaxSends) ++row.sends;
    row.packed = false;
  }
  return writer.finish();
}

void Table::close(Result& result) {
  const std::uint32_t own_digest = digest();
  if (set_size_ > capacity_) {
    erase(last_in_set(size_));
    --set_size_;
    hash_sum_ = own_digest;
  }
  result.full = full_;
  result.agreed = true;
  for (std::size_t place = 0; place < size_; ++place) {
    Row& row = rows_[place];
    const Part part = peer(place).part;
    result.readings += part == Part::member ? 1 : 0;
    result.missing += part == Part::missing ? 1 : 0;
    result.twins += part == Part::twin ? 1 : 0;
    if (row.heard > 0 && row.digest != own_digest) result.agreed = false;
    const float share = row.heard > 0 ? static_cast<float>(row.heard) / static_cast<float>(row.serial) : 0;
    row.delivery =
        row.delivery < kLeastDelivery ? share : row.delivery + kDeliveryWeight * (share - row.delivery);
  }
}

std::uint32_t Table::digest() const {
  return set_size_ > capacity_ ? hash_sum_ - hash(last_in_set(size_)) : hash_sum_;
}

bool Table::has_news() const {
  return std::ranges::any_of(rows(), [](const Row& row) { return row.in_set() && row.sends == 0; });
}

Peer Table::peer(std::size_t place) const {
  const Row& row = rows_[place];
  return {row.index, row.age > 0 && row.part != Part::heard ? Part::missing : row.part, row.age,
          row.delivery};
}

std::int64_t Table::member_quanta(std::size_t place, std::size_t component) const {
  return rows_[place].in_set() ? quanta(place)[component] : kNoNumber;
}

double Table::number(std::size_t place, std::size_t component) const {
  const std::int64_t count = quanta(place)[component];
  if (count == kNoNumber) return std::numeric_limits<double>::quiet_NaN();
  return static_cast<double>(count) / quanta_per_unit_;
}

std::uint32_t Table::hash(std::size_t place) const {
  std::uint64_t bits = 2 * std::uint64_t{rows_[place].index} + (rows_[place].part == Part::twin ? 1 : 0);
  for (const std::int64_t count : quanta(place))
    bits = radio::scramble(bits) + static_cast<std::uint64_t>(count);
  return static_cast<std::uint32_t>(radio::scramble(bits));
}

std::size_t Table::lower_bound(std::uint32_t index) const {
  if (index < size_ && rows_[index].index == index) return index;  // a fleet that is numbered from 0
  return std::ranges::lower_bound(rows(), index, {}, &Row::index) - rows().begin();
}

std::size_t Table::last_in_set(std::size_t end) const {
  while (!rows_[end - 1].in_set()) --end;
  return end - 1;
}

std::size_t Table::find_or_insert(std::uint32_t index) {
  std::size_t place = lower_bound(index);
  if (place < size_ && rows_[place].index == index) return place;
  if (size_ == rows_.size()) {
    const auto staleness = [](const Row& row) { return row.in_set() ? 0 : 1 + row.age; };
    erase(std::ranges::max_element(rows(), {}, staleness) - rows().begin());
    place = lower_bound(index);
  }
  std::copy_backward(&rows_[place], &rows_[size_], &rows_[size_] + 1);
  std::copy_backward(quanta(place).data(), quanta(size_).data(), quanta(size_ + 1).data());
  ++size_;
  rows_[place] = {.index = index, .part = Part::heard};
  std::ranges::fill(quanta(place), kNoNumber);
  return place;
}

void Table::erase(std::size_t place) {
  std::copy(&rows_[place] + 1, rows_.data() + size_, &rows_[place]);
  std::copy(quanta(place + 1).data(), quanta(size_).data(), quanta(place).data());
  --size_;
}

}  // namespace starling::timed
