/// The nRF52840's secured frames, on the host. That they are the standard's is shown by tshark, in renode/.

#include "firmware/nrf52840/frame.h"

#include <sodium.h>
#include <string.h>

#include "firmware/nrf52840/chip.h"
#include "tests/firmware/require.h"

/// CCM only ever encrypts blocks, so any keyed hash can stand in for the chip's AES.
void chip_encrypt(const uint8_t key[16], uint8_t block[16]) {
  uint8_t hash[16];
  crypto_generichash(hash, sizeof hash, block, 16, key, 16);
  memcpy(block, hash, sizeof hash);
}

uint64_t chip_random(void) {
  static uint64_t state = 1;
  return state = state * 6364136223846793005U + 1442695040888963407U;
}

static const uint8_t kKey[kFrameKeyBytes] = {1}, kOtherKey[kFrameKeyBytes] = {2};

static frame sealed(frame_sender* sender, size_t size) {
  frame made = {0};
  for (size_t i = 0; i < size; ++i) frame_datagram(&made)[i] = (uint8_t)i;
  frame_seal(sender, &made, size);
  return made;
}

static size_t opened(const uint8_t* key, frame copy) {
  return frame_open(key, &copy);
}

static void test_only_an_untouched_frame_opens(void) {
  frame_sender sender = {.key = kKey};
  frame_draw_address(&sender);
  REQUIRE(kFrameMostDatagram == 96);
  for (size_t size = 1; size <= kFrameMostDatagram; ++size) {
    frame whole = sealed(&sender, size);
    REQUIRE(opened(kOtherKey, whole) == 0);
    for (int bit = 0; bit < 8 * (whole.length - kFrameCrcBytes); ++bit) {
      frame damaged = whole;
      damaged.bytes[bit / 8] ^= (uint8_t)(1 << bit % 8);
      REQUIRE(opened(kKey, damaged) == 0);
    }
    for (int length = 0; length <= UINT8_MAX; ++length) {
      frame resized = whole;
      resized.length = (uint8_t)length;
      REQUIRE(opened(kKey, resized) == (length == whole.length ? size : 0));
    }
    REQUIRE(frame_open(kKey, &whole) == size);
    for (size_t i = 0; i < size; ++i) REQUIRE(frame_datagram(&whole)[i] == i);
  }
}

static void test_a_counter_that_runs_out_brings_a_new_address(void) {
  frame_sender sender = {.key = kKey};
  frame_draw_address(&sender);
  const uint64_t first = sender.address;
  sender.counter = UINT32_MAX - 2;
  frame frames[3] = {sealed(&sender, 16)};
  frames[1] = sealed(&sender, 16);
  REQUIRE(sender.address == first);
  frames[2] = sealed(&sender, 16);
  REQUIRE(sender.address != first && sender.counter <= UINT32_MAX / 2 + 1);
  for (int k = 0; k < 3; ++k) {
    REQUIRE(opened(kKey, frames[k]) == 16);
    REQUIRE(memcmp(frame_datagram(&frames[k]), frame_datagram(&frames[(k + 1) % 3]), 16) != 0);
  }
}

int main(void) {
  REQUIRE(sodium_init() >= 0);
  test_only_an_untouched_frame_opens();
  test_a_counter_that_runs_out_brings_a_new_address();
}
