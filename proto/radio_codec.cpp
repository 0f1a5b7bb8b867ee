#include "proto/radio_codec.hpp"

#include <pb_decode.h>
#include <pb_encode.h>

#include <cstring>

#include "proto/radio_bytes.h"

namespace starling::radio {
namespace {

bool read_in_place(pb_istream_t* stream, pb_byte_t* to, std::size_t count) {
  auto* from = static_cast<pb_byte_t*>(stream->state);
  if (to != nullptr) std::memcpy(to, from, count);
  stream->state = from + count;
  return true;
}

}  // namespace

bool decode_message(std::span<const std::uint8_t> bytes, const pb_msgdesc_t* fields, void* message) {
  pb_istream_t stream = pb_istream_from_buffer(bytes.data(), bytes.size());
  stream.callback = read_in_place;
  return pb_decode_noinit(&stream, fields, message);
}

std::size_t encode_message(const pb_msgdesc_t* fields, const void* message, std::span<std::uint8_t> buffer) {
  pb_ostream_t stream = pb_ostream_from_buffer(buffer.data(), buffer.size());
  return pb_encode(&stream, fields, message) ? stream.bytes_written : 0;
}

}  // namespace starling::radio

/// nanopb calls this for every `bytes` field.
extern "C" bool starling_air_bytes_callback(pb_istream_t* istream, pb_ostream_t* ostream,
                                            const pb_field_t* field) {
  auto& bytes = *static_cast<starling_air_Bytes*>(field->pData);
  if (ostream != nullptr) {
    return bytes.size == 0 ||
           (pb_encode_tag_for_field(ostream, field) && pb_encode_string(ostream, bytes.data, bytes.size));
  }
  // A field of the wrong wire type comes in a stream over nanopb's own stack, which must not be pointed to.
  if (istream == nullptr || istream->callback != starling::radio::read_in_place) return false;
  bytes = {static_cast<const std::uint8_t*>(istream->state), istream->bytes_left};
  istream->state = static_cast<std::uint8_t*>(istream->state) + bytes.size;
  istream->bytes_left = 0;
  return true;
}
