#include "node/radio/filter/claims.hpp"

#include <algorithm>

namespace starling::radio {
namespace {

std::size_t claim_cache_size(const Context& context) {
  return std::max<std::size_t>(8 * context.nodes(), 2 * context.settings.datagram + 256);
}

}  // namespace

Claims::Claims(Arena& arena, Context& context)
    : context_(context),
      listeners_(arena, context.nodes()),
      tries_(arena.take<std::uint8_t>(context.nodes())),
      cache_(arena.take<std::uint8_t>(claim_cache_size(context))),
      longest_record_(
          std::min(context.pieces_of(0, kDepthAndHopsBytes).size, kHeadBytes + 255 * kClaimBytes)) {}

void Claims::begin_session() {
  listeners_.clear();
  std::fill(tries_.begin(), tries_.end(), 0);
  begin_ = turn_ = unsent_ = end_ = 0;
}

Bytes Claims::record_at(std::size_t offset) const {
  return cache_.subspan(offset, kHeadBytes + kClaimBytes * cache_[offset + kHeadBytes - 1]);
}

/// Keeps the claims whose sources lie further from the listener than this node does. When the cache is full,
/// records that have been sent make room, oldest first. False if there is no room even so.
bool Claims::keep(std::uint32_t listener, std::uint32_t number, std::uint8_t distance, Bytes claims) {
  std::size_t further = 0;
  for (std::size_t k = 0; k < claims.size(); k += kClaimBytes) further += claims[k + 2] > distance ? 1 : 0;
  if (further == 0) return listener != context_.index;

  const std::size_t size = kHeadBytes + kClaimBytes * further;
  if (end_ + size > cache_.size()) {
    // Moving the cache costs time, so an eighth of it is freed at once if it can be.
    while (begin_ < unsent_ && begin_ < size + cache_.size() / 8) begin_ += record_at(begin_).size();
    if (end_ - begin_ + size > cache_.size()) return false;
    std::copy(cache_.data() + begin_, cache_.data() + end_, cache_.data());
    turn_ = std::max(turn_, begin_) - begin_;
    unsent_ -= begin_;
    end_ -= begin_;
    begin_ = 0;
  }
  Writer writer(cache_.subspan(end_));
  writer.fixed(listener, 2);
  writer.fixed(number, 1);
  writer.fixed(distance, 1);
  writer.fixed(further, 1);
  for (std::size_t k = 0; k < claims.size(); k += kClaimBytes) {
    if (claims[k + 2] > distance) writer.bytes(claims.subspan(k, kClaimBytes));
  }
  end_ += size;
  return true;
}

bool Claims::hear(Bytes records, Bytes distances) {
  while (!records.empty()) {
    Reader reader(records);
    const auto listener = static_cast<std::uint32_t>(reader.fixed(2));
    const auto number = static_cast<std::uint8_t>(reader.fixed(1));
    const std::uint64_t senders_distance = reader.fixed(1);
    const std::size_t size = kHeadBytes + kClaimBytes * reader.fixed(1);
    if (reader.broken() || size > std::min(records.size(), longest_record_)) return false;
    if (listener >= context_.nodes() || !context_.roster.is_present(listener)) return false;
    const Bytes claims = records.subspan(kHeadBytes, size - kHeadBytes);
    records = records.subspan(size);
    if (listener == context_.index || number <= tries_[listener]) continue;

    for (std::size_t k = 0; k < claims.size(); k += kClaimBytes) {
      const std::uint32_t source = claims[k] | claims[k + 1] << 8;
      if (source == context_.index && listeners_.add(listener)) context_.timers.note_progress();
    }
    // A sender that is no nearer to the listener may have dropped claims that this node must pass on.
    if (senders_distance < distances[listener] && keep(listener, number, distances[listener], claims)) {
      tries_[listener] = number;
      if (number == 1) context_.timers.note_progress();
    }
  }
  return true;
}

void Claims::tell(Writer& writer) {
  const std::size_t sent = unsent_;
  while (unsent_ < end_ && record_at(unsent_).size() <= writer.room()) {
    writer.bytes(record_at(unsent_));
    unsent_ += record_at(unsent_).size();
  }
  for (std::size_t repeated = 0; repeated < sent - begin_;) {
    if (turn_ < begin_ || turn_ >= sent) turn_ = begin_;
    const Bytes record = record_at(turn_);
    if (record.size() > writer.room()) return;
    writer.bytes(record);
    turn_ += record.size();
    repeated += record.size();
  }
}

}  // namespace starling::radio
