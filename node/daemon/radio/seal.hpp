#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <span>
#include <string_view>

namespace starling {

/// What sealing adds to a datagram.
inline constexpr std::size_t kSealBytes = 36;

/// Encrypts and authenticates datagrams under a network's key, with libsodium's XChaCha20-Poly1305.
///
/// A sealed datagram is the sender's index (2 bytes), its boot id (10), a counter (8), the ciphertext and the
/// tag (16). Numbers are little-endian. The first 20 bytes, then four zeros, are the nonce. The boot id is
/// drawn at random by each `Seal`, so a nonce repeats neither on another node nor after a restart, and
/// nothing needs to be stored. A recorded datagram opens again: telling old data from new is the protocol's
/// job.
///
/// The timed method's indices have 32 bits. Their upper half replaces the last two bytes of the boot id.
class Seal {
 public:
  static constexpr std::size_t kNonceBytes = 20;
  using BootId = std::array<std::uint8_t, 10>;

  /// Each use has a cipher key of its own, so neither opens the other's datagrams.
  enum class Use { sessions, timed };

  struct Sender {
    std::uint32_t index = 0;
    BootId boot{};
    bool operator==(const Sender&) const = default;
  };

  /// `network_key` is the text of the key file, without white space. For sessions, `index` is below 65,536.
  Seal(std::string_view network_key, std::uint32_t index, Use use = Use::sessions);
  Seal(const Seal&) = delete;  // a copy would repeat the nonces
  ~Seal();

  const Sender& own() const { return own_; }
  /// Returns the part of `room` that it filled: `kSealBytes` more than `plain`, which must fit.
  std::span<std::uint8_t> seal(std::span<const std::uint8_t> plain, std::span<std::uint8_t> room);
  /// Decrypts in place, and returns that part of `sealed`. None if it was changed or made with another key.
  std::optional<std::span<std::uint8_t>> open(std::span<std::uint8_t> sealed) const;
  /// Who a datagram says that it is from, which only `open` proves. None if it is too short to be sealed.
  static std::optional<Sender> sender_of(std::span<const std::uint8_t> sealed, Use use = Use::sessions);
  /// How many datagrams that sender had sealed before this one, which has a sender.
  static std::uint64_t counter_of(std::span<const std::uint8_t> sealed);

 private:
  std::array<std::uint8_t, 32> key_{};
  Sender own_;
  std::uint64_t counter_ = 0;
};

}  // namespace starling
