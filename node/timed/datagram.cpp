#include "node/timed/datagram.hpp"

#include "proto/radio_codec.hpp"

namespace starling::timed {

bool decode(std::span<const std::uint8_t> bytes, Datagram& datagram) {
  datagram = {};
  return radio::decode_message(bytes, starling_timed_Datagram_fields, &datagram) && datagram.clock != 0 &&
         datagram.age < kMaxAge && datagram.rival_age < kMaxAge && datagram.serial <= kMaxSerial &&
         datagram.echoes.size % kChallengeBytes == 0;
}

std::size_t encode(const Datagram& datagram, std::span<std::uint8_t> buffer) {
  return radio::encode_message(starling_timed_Datagram_fields, &datagram, buffer);
}

}  // namespace starling::timed
