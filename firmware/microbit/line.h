/// The serial line between the example and its radio, which starling-bridge plays on Linux.
///
/// A frame is a kind (1 byte), a count (2), a body, and a CRC-16/CCITT-FALSE of those, framed as in SLIP (RFC
/// 1055). All but the CRC is little-endian. The board's count is of the frames that it has taken since
/// LINE_INDEX, so the other end knows the order in which everything happened. The other end's count is of
/// the results that it has had, so that the board cannot take a repeated reading for the next epoch's.
#pragma once

#include <starling/radio.h>

#ifdef __cplusplus
extern "C" {
#endif

typedef enum {
  LINE_DATAGRAM = 'D',  ///< Both ways. The board sends one a slot, which is empty if it stays silent.
  // To the board.
  LINE_INDEX = 'I',    ///< The answer to LINE_HELLO: the node's index, in 4 bytes.
  LINE_READING = 'R',  ///< Doubles, or nothing for "no reading". It is repeated while the board is ready.
  LINE_CLOSE = 'C',    ///< In place of a reading.
  // From the board.
  LINE_HELLO = 'H',   ///< A `line_hello`, once a second until the board has an index.
  LINE_TICK = 'T',    ///< A `line_tick`.
  LINE_RESULT = 'V',  ///< What `line_pack_result` writes.
  LINE_DONE = 'E'
} line_kind;

enum { LINE_VERSION = 1, LINE_HEAD_BYTES = 3, LINE_CRC_BYTES = 2 };

typedef struct {
  uint64_t boot_id;
  uint32_t fingerprint;
  uint32_t version;  ///< LINE_VERSION.
} line_hello;

typedef struct {
  uint32_t busy;   ///< Microseconds spent inside <starling/radio.h> during the last slot.
  uint32_t stack;  ///< The stack's high-water mark, in bytes.
  uint32_t ready;  ///< 1 if the node waits for a reading.
} line_tick;

typedef struct {
  uint64_t epoch;
  double bound;
  uint32_t readings, rounds, missing;
  uint16_t failure, filter_abandoned;
} line_result;

/// The most that `line_pack_result` writes.
#define LINE_RESULT_BYTES(nodes, length) (sizeof(line_result) + 8 * (length) + ((nodes) + 31) / 32 * 4)

/// Writes a `line_result`, the value unless the epoch failed, and the bitmap if any node is missing. Returns
/// the number of bytes.
size_t line_pack_result(const starling_radio_result* result, const starling_radio_settings* settings,
                        uint8_t* body);

typedef struct {
  uint8_t kind;
  uint16_t count;
  const void* body;
  size_t size;
} line_frame;

void line_write(const line_frame* frame, void (*put)(void* context, uint8_t byte), void* context);

/// Set `buffer` and `room`, and the rest to zero.
typedef struct {
  uint8_t* buffer;
  size_t room;
  size_t size;  ///< Above `room` while it skips a frame that is too long.
  bool escaped;
} line_reader;

/// True if that byte ends an undamaged frame. Its body holds until the next call.
bool line_read(line_reader* reader, uint8_t byte, line_frame* frame);

#ifdef __cplusplus
}
#endif
