#include "node/daemon/radio/seal.hpp"

#include <sodium.h>

#include <algorithm>
#include <stdexcept>
#include <string>

namespace starling {
namespace {

constexpr std::size_t kIndexBytes = 2, kCounterBytes = 8;
static_assert(Seal::kNonceBytes == kIndexBytes + sizeof(Seal::BootId) + kCounterBytes);
static_assert(kSealBytes == Seal::kNonceBytes + crypto_aead_xchacha20poly1305_ietf_ABYTES);

auto nonce_of(std::span<const std::uint8_t> sealed) {
  std::array<std::uint8_t, crypto_aead_xchacha20poly1305_ietf_NPUBBYTES> nonce{};
  std::copy_n(sealed.begin(), Seal::kNonceBytes, nonce.begin());
  return nonce;
}

void put_little_endian(std::uint64_t number, std::span<std::uint8_t> bytes) {
  for (std::size_t i = 0; i < bytes.size(); ++i) bytes[i] = static_cast<std::uint8_t>(number >> 8 * i);
}

std::uint64_t little_endian(std::span<const std::uint8_t> bytes) {
  std::uint64_t number = 0;
  for (std::size_t i = 0; i < bytes.size(); ++i) number |= std::uint64_t{bytes[i]} << 8 * i;
  return number;
}

}  // namespace

Seal::Seal(std::string_view network_key, std::uint32_t index, Use use) : own_{index} {
  if (sodium_init() < 0) throw std::runtime_error("libsodium cannot start");
  // The hash gives this use a key of its own, should the same file ever serve as a CURVE key.
  std::string text = use == Use::timed ? "starling timed 1 " : "starling radio 1 ";
  text += network_key;
  crypto_generichash(key_.data(), key_.size(), reinterpret_cast<const std::uint8_t*>(text.data()),
                     text.size(), nullptr, 0);
  randombytes_buf(own_.boot.data(), own_.boot.size());
  if (use == Use::timed) put_little_endian(index >> 8 * kIndexBytes, std::span(own_.boot).last(kIndexBytes));
}

Seal::~Seal() {
  sodium_memzero(key_.data(), key_.size());
}

std::span<std::uint8_t> Seal::seal(std::span<const std::uint8_t> plain, std::span<std::uint8_t> room) {
  if (room.size() < plain.size() + kSealBytes) throw std::logic_error("no room to seal a datagram");
  put_little_endian(own_.index, room.first(kIndexBytes));
  std::copy(own_.boot.begin(), own_.boot.end(), room.begin() + kIndexBytes);
  put_little_endian(counter_++, room.subspan(kNonceBytes - kCounterBytes, kCounterBytes));
  crypto_aead_xchacha20poly1305_ietf_encrypt(&room[kNonceBytes], nullptr, plain.data(), plain.size(), nullptr,
                                             0, nullptr, nonce_of(room).data(), key_.data());
  return room.first(plain.size() + kSealBytes);
}

std::optional<std::span<std::uint8_t>> Seal::open(std::span<std::uint8_t> sealed) const {
  if (sealed.size() < kSealBytes) return std::nullopt;
  const std::span<std::uint8_t> body = sealed.subspan(kNonceBytes);
  if (crypto_aead_xchacha20poly1305_ietf_decrypt(body.data(), nullptr, nullptr, body.data(), body.size(),
                                                 nullptr, 0, nonce_of(sealed).data(), key_.data()) != 0) {
    return std::nullopt;
  }
  return body.first(sealed.size() - kSealBytes);
}

std::optional<Seal::Sender> Seal::sender_of(std::span<const std::uint8_t> sealed, Use use) {
  if (sealed.size() < kSealBytes) return std::nullopt;
  Sender sender{static_cast<std::uint32_t>(little_endian(sealed.first(kIndexBytes)))};
  std::copy_n(sealed.begin() + kIndexBytes, sender.boot.size(), sender.boot.begin());
  if (use == Use::timed)
    sender.index |= little_endian(std::span(sender.boot).last(kIndexBytes)) << 8 * kIndexBytes;
  return sender;
}

std::uint64_t Seal::counter_of(std::span<const std::uint8_t> sealed) {
  return little_endian(sealed.subspan(kNonceBytes - kCounterBytes, kCounterBytes));
}

}  // namespace starling
