#include "firmware/microbit/line.h"

#include <string.h>

enum { kEnd = 0xc0, kEscape = 0xdb, kEscapedEnd = 0xdc, kEscapedEscape = 0xdd };
enum { kCrcStart = 0xffff, kCrcPolynomial = 0x1021 };

static uint16_t crc_of(uint16_t crc, const uint8_t* bytes, size_t size) {
  for (size_t i = 0; i < size; ++i) {
    crc ^= (uint16_t)(bytes[i] << 8);
    for (int bit = 0; bit < 8; ++bit) crc = (uint16_t)(crc & 0x8000 ? crc << 1 ^ kCrcPolynomial : crc << 1);
  }
  return crc;
}

size_t line_pack_result(const starling_radio_result* result, const starling_radio_settings* settings,
                        uint8_t* body) {
  const line_result head = {.epoch = result->epoch,
                            .bound = result->bound,
                            .readings = result->readings,
                            .rounds = result->rounds,
                            .missing = result->missing,
                            .failure = (uint16_t)result->failure,
                            .filter_abandoned = result->filter_abandoned};
  const size_t value_size = result->value ? settings->length * sizeof(double) : 0;
  const size_t bitmap_size = result->missing > 0 ? (settings->nodes + 31) / 32 * sizeof(uint32_t) : 0;
  memcpy(body, &head, sizeof head);
  if (value_size > 0) memcpy(body + sizeof head, result->value, value_size);
  if (bitmap_size > 0) memcpy(body + sizeof head + value_size, result->missing_bits, bitmap_size);
  return sizeof head + value_size + bitmap_size;
}

static void write_escaped(const uint8_t* bytes, size_t size, void (*put)(void*, uint8_t), void* context) {
  for (size_t i = 0; i < size; ++i) {
    uint8_t byte = bytes[i];
    if (byte == kEnd || byte == kEscape) {
      put(context, kEscape);
      byte = byte == kEnd ? kEscapedEnd : kEscapedEscape;
    }
    put(context, byte);
  }
}

void line_write(const line_frame* frame, void (*put)(void*, uint8_t), void* context) {
  const uint8_t head[LINE_HEAD_BYTES] = {frame->kind, (uint8_t)frame->count, (uint8_t)(frame->count >> 8)};
  const uint16_t crc = crc_of(crc_of(kCrcStart, head, sizeof head), frame->body, frame->size);
  const uint8_t tail[LINE_CRC_BYTES] = {(uint8_t)(crc >> 8), (uint8_t)crc};
  put(context, kEnd);
  write_escaped(head, sizeof head, put, context);
  write_escaped(frame->body, frame->size, put, context);
  write_escaped(tail, sizeof tail, put, context);
  put(context, kEnd);
}

bool line_read(line_reader* reader, uint8_t byte, line_frame* frame) {
  const bool escaped = reader->escaped;
  reader->escaped = byte == kEscape;
  if (byte == kEscape) return false;
  if (byte != kEnd) {
    if (escaped && byte == kEscapedEnd) byte = kEnd;
    if (escaped && byte == kEscapedEscape) byte = kEscape;
    if (reader->size < reader->room) reader->buffer[reader->size] = byte;
    if (reader->size <= reader->room) ++reader->size;
    return false;
  }
  const uint8_t* bytes = reader->buffer;
  const size_t size = reader->size;
  reader->size = 0;
  if (size < LINE_HEAD_BYTES + LINE_CRC_BYTES || size > reader->room) return false;
  *frame = (line_frame){.kind = bytes[0],
                        .count = (uint16_t)(bytes[1] | bytes[2] << 8),
                        .body = bytes + LINE_HEAD_BYTES,
                        .size = size - LINE_HEAD_BYTES - LINE_CRC_BYTES};
  return crc_of(kCrcStart, bytes, size) == 0;
}
