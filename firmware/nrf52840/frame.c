#include "firmware/nrf52840/frame.h"

#include <string.h>

#include "firmware/nrf52840/chip.h"

enum {
  /// A secured data frame of the 2006 edition, with one PAN id, from an extended address to a short one.
  kFrameControl = 0xd849,
  kPan = 0x5354,
  kEveryone = 0xffff,
  kLevel = 6,
  kKeyByIndex = 1 << 3,
  kKeyIndex = 1,
  kOverhead = kFrameHeaderBytes + kFrameTagBytes + kFrameCrcBytes
};

// Places in the header.
enum {
  kAtSequence = 2,
  kAtPan = 3,
  kAtDestination = 5,
  kAtSource = 7,
  kAtLevel = 15,
  kAtCounter = 16,
  kAtKeyIndex = 20
};

// The first byte of CCM's blocks (RFC 3610, with L = 2).
enum { kBlockBytes = 16, kStreamFlags = 1, kTagFlags = 1 << 6 | (kFrameTagBytes - 2) / 2 << 3 | 1 };

static const uint64_t kGroupBit = UINT64_C(1) << 56, kLocalBit = UINT64_C(2) << 56;

static void put_number(uint8_t* to, uint64_t number, size_t bytes) {
  for (size_t i = 0; i < bytes; ++i, number >>= 8) to[i] = (uint8_t)number;
}

static void put_reversed(uint8_t* to, const uint8_t* from, size_t bytes) {
  for (size_t i = 0; i < bytes; ++i) to[i] = from[bytes - 1 - i];
}

/// Encrypts the flags, the header's nonce and a number. CCM's own numbers are big-endian.
static void encrypt_nonce(const uint8_t* key, const uint8_t* header, uint8_t flags, size_t number,
                          uint8_t block[kBlockBytes]) {
  block[0] = flags;
  put_reversed(block + 1, header + kAtSource, 8);
  put_reversed(block + 9, header + kAtCounter, 4);
  block[13] = kLevel;
  block[14] = 0;
  block[15] = (uint8_t)number;
  chip_encrypt(key, block);
}

/// Adds bytes to a CBC-MAC, from `place` in its block on, and fills the last block with zeros.
static void chain(const uint8_t* key, uint8_t mac[kBlockBytes], size_t place, const uint8_t* bytes,
                  size_t size) {
  for (size_t i = 0; i < size; ++i, ++place) {
    mac[place % kBlockBytes] ^= bytes[i];
    if (place % kBlockBytes == kBlockBytes - 1 || i == size - 1) chip_encrypt(key, mac);
  }
}

/// Of the header, and of the datagram while it is in the clear.
static void compute_tag(const uint8_t* key, frame* whole, size_t size, uint8_t tag[kFrameTagBytes]) {
  uint8_t mac[kBlockBytes], stream[kBlockBytes];
  encrypt_nonce(key, whole->bytes, kTagFlags, size, mac);
  mac[1] ^= kFrameHeaderBytes;  // the header follows its length, of two bytes
  chain(key, mac, 2, whole->bytes, kFrameHeaderBytes);
  chain(key, mac, 0, frame_datagram(whole), size);
  encrypt_nonce(key, whole->bytes, kStreamFlags, 0, stream);
  for (size_t i = 0; i < kFrameTagBytes; ++i) tag[i] = mac[i] ^ stream[i];
}

/// Encrypts or decrypts.
static void add_key_stream(const uint8_t* key, frame* whole, size_t size) {
  uint8_t stream[kBlockBytes];
  for (size_t i = 0; i < size; ++i) {
    if (i % kBlockBytes == 0) encrypt_nonce(key, whole->bytes, kStreamFlags, 1 + i / kBlockBytes, stream);
    frame_datagram(whole)[i] ^= stream[i % kBlockBytes];
  }
}

/// Writes the fields that all frames share, and leaves the others.
static void put_fixed_fields(uint8_t header[kFrameHeaderBytes]) {
  put_number(header, kFrameControl, 2);
  put_number(header + kAtPan, kPan, 2);
  put_number(header + kAtDestination, kEveryone, 2);
  header[kAtLevel] = kLevel | kKeyByIndex;
  header[kAtKeyIndex] = kKeyIndex;
}

void frame_draw_address(frame_sender* sender) {
  sender->address = (chip_random() | kLocalBit) & ~kGroupBit;
  sender->counter = (uint32_t)chip_random() / 2;
}

void frame_seal(frame_sender* sender, frame* outgoing, size_t size) {
  if (sender->counter == UINT32_MAX) frame_draw_address(sender);  // the standard forbids that counter
  outgoing->length = (uint8_t)(size + kOverhead);
  put_fixed_fields(outgoing->bytes);
  outgoing->bytes[kAtSequence] = (uint8_t)sender->counter;
  put_number(outgoing->bytes + kAtSource, sender->address, 8);
  put_number(outgoing->bytes + kAtCounter, sender->counter++, 4);
  compute_tag(sender->key, outgoing, size, frame_datagram(outgoing) + size);
  add_key_stream(sender->key, outgoing, size);
}

size_t frame_open(const uint8_t key[kFrameKeyBytes], frame* incoming) {
  if (incoming->length <= kOverhead || incoming->length > kFrameMostBytes) return 0;
  uint8_t expected[kFrameHeaderBytes];
  memcpy(expected, incoming->bytes, sizeof expected);
  put_fixed_fields(expected);
  if (memcmp(expected, incoming->bytes, sizeof expected) != 0) return 0;  // another network's

  const size_t size = incoming->length - kOverhead;
  uint8_t tag[kFrameTagBytes], difference = 0;  // compared in a time that does not depend on the tag
  add_key_stream(key, incoming, size);
  compute_tag(key, incoming, size, tag);
  for (size_t i = 0; i < sizeof tag; ++i) difference |= tag[i] ^ frame_datagram(incoming)[size + i];
  return difference == 0 ? size : 0;
}
