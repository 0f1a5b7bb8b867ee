/// The chip's radio as an IEEE 802.15.4 one: 250 kbit/s at 2.4 GHz, broadcast only.
#pragma once

#include <stdbool.h>
#include <stdint.h>

#include "firmware/nrf52840/frame.h"

/// `channel` is from 11 to 26. The back-off draws from `seed`.
void radio_start(unsigned channel, uint32_t seed);
/// Switches the receiver on or off.
void radio_listen(bool on);

/// Sends by the standard's unslotted CSMA-CA, and receives during the back-off if the receiver is on. It
/// takes up to 43 ms. False if the channel stayed busy, and nothing was sent.
bool radio_send(const frame* outgoing);

typedef struct {
  frame frame;
  uint64_t began;  ///< When its first bit came, by `clock_now`.
} radio_reception;

/// Frames wait in a ring of this size. The radio writes to the entry after them, so one is always spare.
enum { kRadioInboxSize = 8 };

bool radio_has_frames(void);
/// Takes the oldest frame that has come with a good CRC. False if there is none.
bool radio_receive(radio_reception* reception);
