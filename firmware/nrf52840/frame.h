/// Datagrams as secured broadcast frames of IEEE 802.15.4-2006, at level 6: encrypted by CCM*, with a tag of
/// 8 bytes. Numbers in the header are little-endian.
///
///   control 2 | sequence 1 | PAN 2 | ffff 2 | source 8 | level 1 | counter 4 | key index 1 | datagram | tag
///   8
///
/// The nonce is the source address, the counter and the level. A board stores nothing, so it cannot go on
/// counting where it stopped: it draws a new address, and a first counter, at each boot. Receivers keep no
/// table of counters, because the timed method is proof against replays by itself.
#pragma once

#include <stddef.h>
#include <stdint.h>

enum {
  kFrameMostBytes = 127,
  kFrameHeaderBytes = 21,
  kFrameTagBytes = 8,
  kFrameCrcBytes = 2,
  kFrameMostDatagram = kFrameMostBytes - kFrameHeaderBytes - kFrameTagBytes - kFrameCrcBytes,
  kFrameKeyBytes = 16
};

/// As the radio reads and writes it.
typedef struct {
  _Alignas(uint32_t) uint8_t length;  ///< It counts the CRC, which the radio itself adds and checks.
  uint8_t bytes[kFrameMostBytes];
} frame;

typedef struct {
  const uint8_t* key;
  uint64_t address;
  uint32_t counter;  ///< For the next frame.
} frame_sender;

/// Call it before the first `frame_seal`, which calls it again when the counter runs out.
void frame_draw_address(frame_sender* sender);

/// Where a frame's datagram stands, before `frame_seal` and after `frame_open`.
static inline uint8_t* frame_datagram(frame* whole) {
  return whole->bytes + kFrameHeaderBytes;
}

/// Makes a frame around a datagram of `size` bytes, at most kFrameMostDatagram.
void frame_seal(frame_sender* sender, frame* outgoing, size_t size);
/// Returns the datagram's size, or 0 unless the frame was sealed with this key. Any bytes are safe.
size_t frame_open(const uint8_t key[kFrameKeyBytes], frame* incoming);
