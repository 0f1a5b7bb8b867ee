#pragma once

#include <cstdint>
#include <span>

#include "node/radio/session/context.hpp"

namespace starling::radio {

/// What the two numbers in every Survey message take at most.
inline constexpr std::size_t kDepthAndHopsBytes = 2 * field_size(255);

/// Tells sources who listens to them, over links that may all be one-way. A listener knows from its source's
/// distances how many hops lie between the two. Every node that is nearer to the listener than that passes
/// the claim on, through a cache of fixed size.
class Claims {
 public:
  struct Claim {
    std::uint16_t source = 0;
    std::uint8_t distance = 0;  ///< From the listener to that source.
  };

  Claims(Arena& arena, Context& context);
  void begin_session();

  /// Starts a new try of this node's own, with the claims that `next` gives until it answers false. Any that
  /// do not fit a datagram must wait for a later try.
  template <class Next>
  void claim(Next next) {
    std::uint8_t& tries = tries_[context_.index];
    Writer writer(context_.scratch.first(longest_record_ - kHeadBytes));
    for (Claim claim; writer.room() >= kClaimBytes && next(claim);) {
      writer.fixed(claim.source, 2);
      writer.fixed(claim.distance, 1);
    }
    if (tries < kMaxTries && keep(context_.index, tries + 1, 0, bytes_of(writer.written()))) ++tries;
  }

  /// `distances` are this node's. False if the records are malformed.
  bool hear(Bytes records, Bytes distances);
  bool has_news() const { return unsent_ < end_; }
  bool empty() const { return begin_ == end_; }
  /// Those that it has not yet sent, and then the others in turn.
  void tell(Writer& writer);
  /// The datagrams that the cache fills.
  std::uint32_t datagrams_for_all() const {
    return static_cast<std::uint32_t>((end_ - begin_) / longest_record_);
  }

  /// The nodes that have claimed this one.
  const Bitmap& listeners() const { return listeners_; }

 private:
  static constexpr std::size_t kHeadBytes = 5;
  static constexpr std::size_t kClaimBytes = 3;
  static constexpr std::uint8_t kMaxTries = 255;

  Bytes record_at(std::size_t offset) const;
  bool keep(std::uint32_t listener, std::uint32_t number, std::uint8_t distance, Bytes claims);

  Context& context_;
  Bitmap listeners_;
  std::span<std::uint8_t> tries_;  ///< For each listener, the number of the last try that this node kept.
  std::span<std::uint8_t> cache_;  ///< Records as they travel, oldest first, from `begin_` to `end_`.
  std::size_t longest_record_;
  std::size_t begin_ = 0, turn_ = 0, unsent_ = 0, end_ = 0;
};

}  // namespace starling::radio
