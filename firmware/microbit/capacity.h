/// What the example firmware is made for. `starling-deploy --c-header` refuses a bundle beyond it.
#pragma once

#define FIRMWARE_MAX_NODES 256
#define FIRMWARE_MAX_SOURCES 32
#define FIRMWARE_MAX_HOPS 64
#define FIRMWARE_MAX_LENGTH 16
#define FIRMWARE_MAX_DATAGRAM 250

/// The room for the stack. A run on emulated boards checks the high-water mark against it.
#define FIRMWARE_STACK_BYTES 2304
/// The example's variables beside the node's memory and two frames. scripts/firmware checks it.
#define FIRMWARE_OTHER_BYTES 320
#define FIRMWARE_BOARD_RAM_BYTES 16384
