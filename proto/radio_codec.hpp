#pragma once

#include <pb.h>

#include <cstddef>
#include <cstdint>
#include <span>

/// nanopb, for messages whose `bytes` fields are those of radio_bytes.h.
namespace starling::radio {

/// Any bytes are safe. `message` must start as zeros, and its `bytes` fields will point into `bytes`.
bool decode_message(std::span<const std::uint8_t> bytes, const pb_msgdesc_t* fields, void* message);
/// The bytes written, or 0 if they do not fit.
std::size_t encode_message(const pb_msgdesc_t* fields, const void* message, std::span<std::uint8_t> buffer);

}  // namespace starling::radio
