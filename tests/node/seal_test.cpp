#include "node/daemon/radio/seal.hpp"

#include <doctest/doctest.h>

#include <algorithm>
#include <set>
#include <vector>

#include "node/config/keys.hpp"

using namespace starling;

namespace {

using Bytes = std::vector<std::uint8_t>;

Bytes sealed_by(Seal& seal, const Bytes& plain) {
  Bytes room(plain.size() + kSealBytes);
  CHECK(seal.seal(plain, room).size() == room.size());
  return room;
}

std::optional<Bytes> opened_by(const Seal& seal, Bytes sealed) {
  const auto plain = seal.open(sealed);
  return plain ? std::optional(Bytes(plain->begin(), plain->end())) : std::nullopt;
}

}  // namespace

static_assert(kSealBytes <= 40 && sizeof(Seal::BootId) >= 8);

TEST_CASE("the timed method's seal has a key of its own, and room for an index of 32 bits") {
  const std::string key = generate_secret_key();
  Seal sender(key, 4'000'000'001, Seal::Use::timed);
  const Bytes plain(40, 'x');
  sealed_by(sender, plain);
  const Bytes sealed = sealed_by(sender, plain);
  CHECK(Seal::sender_of(sealed, Seal::Use::timed) == sender.own());
  CHECK(Seal::counter_of(sealed) == 1);
  CHECK(opened_by(Seal(key, 1, Seal::Use::timed), sealed) == plain);
  CHECK_FALSE(opened_by(Seal(key, 1), sealed));
}

TEST_CASE("a sealed datagram opens under the network's key alone, and not after any change") {
  const std::string key = generate_secret_key();
  Seal sender(key, 65535);
  const Seal listener(key, 1), stranger(generate_secret_key(), 1);
  const Bytes plain(40, 'x');
  const Bytes sealed = sealed_by(sender, plain);
  CHECK(opened_by(listener, sealed) == plain);
  CHECK(Seal::sender_of(sealed) == sender.own());
  CHECK(std::search_n(sealed.begin(), sealed.end(), 8, 'x') == sealed.end());
  CHECK_FALSE(opened_by(stranger, sealed));
  for (std::size_t place = 0; place < sealed.size(); ++place) {
    Bytes changed = sealed;
    changed[place] ^= 1;
    CHECK_FALSE(opened_by(listener, changed));
    changed = sealed;
    changed.resize(place);
    CHECK_FALSE(opened_by(listener, changed));
  }
}

TEST_CASE("no nonce repeats: not in one run, not after a reboot, and not on another node") {
  const std::string key = generate_secret_key();
  // Zeros encrypt to the key stream itself, which repeats if the cipher got the same nonce twice.
  const Bytes zeros(16);
  std::set<Bytes> nonces, key_streams;
  for (const std::uint32_t index : {0, 1, 256}) {
    for (int boot = 0; boot < 10; ++boot) {
      Seal seal(key, index);
      for (int count = 0; count < 300; ++count) {
        const Bytes sealed = sealed_by(seal, zeros);
        const auto body = sealed.begin() + Seal::kNonceBytes;
        nonces.emplace(sealed.begin(), body);
        key_streams.emplace(body, body + 16);
      }
    }
  }
  CHECK(nonces.size() == 9000);
  CHECK(key_streams.size() == 9000);
}
