/// All that the example needs of a board. microbit.c supplies it for the nRF51822.
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/// Starts the clock and the serial port.
void board_start(void);
/// From a true source of randomness: never the same after a restart.
uint64_t board_random(void);
/// Microseconds since the start.
uint64_t board_now(void);
/// Sleeps until that time at the latest. A byte on the serial port ends the sleep.
void board_sleep(uint64_t until);

/// False if no byte has come.
bool board_read(uint8_t* byte);
void board_write(uint8_t byte);

/// The most bytes of stack that have been in use at once. It is only reported.
size_t board_stack_used(void);
