#include "node/radio/datagram.hpp"

#include "proto/radio_codec.hpp"

namespace starling::radio {

bool decode(std::span<const std::uint8_t> bytes, Datagram& datagram) {
  datagram = {};
  return decode_message(bytes, starling_air_Datagram_fields, &datagram) &&
         stage_of(datagram).epoch <= kLastStage.epoch / 2;
}

std::size_t encode(const Datagram& datagram, std::span<std::uint8_t> buffer) {
  return encode_message(starling_air_Datagram_fields, &datagram, buffer);
}

}  // namespace starling::radio
