/// Time, sleep and the watchdog, all on the 32,768 Hz crystal, and the 32 MHz crystal for those who need it.
#pragma once

#include <stdbool.h>
#include <stdint.h>

/// False if the 32,768 Hz crystal does not start. The watchdog runs even then.
bool clock_start(void);
/// Microseconds since the start, in steps of 31. An interrupt handler may call it.
uint64_t clock_now(void);

/// Sleeps until then at the latest. It returns at once if `clock_wake` has been called since it last
/// returned, and it may return early for no reason.
void clock_sleep(uint64_t until);
/// For interrupt handlers that have left something for the main loop.
void clock_wake(void);

/// The main loop calls it on each turn. The chip restarts after 16 s without a call.
void watchdog_feed(void);

/// The 32 MHz crystal runs from a hold, which takes some 400 µs, until every hold has had its release.
void crystal_hold(void);
void crystal_release(void);
