#include "firmware/nrf52840/clock.h"

#include "firmware/nrf52840/registers.h"

enum {
  kTicksPerSecond = 32768,
  kMicrosecondsPer512Ticks = 15625,
  kCounterMask = 0xffffff,  ///< The counter wraps every 512 s.
  /// The RTC may miss a compare value that is less than two ticks ahead, and one tick may pass meanwhile.
  kFewestTicksAsleep = 3,
  kLongestSleep = 4000000,  ///< In microseconds: well within the watchdog's time and the counter's wrap.
  kWatchdogTicks = 16 * kTicksPerSecond,
  kWatchdogReload = 0x6e524635,
  kSourceCrystal = 1,
  kMostWaitsForCrystal = 1000,  ///< At least 2 s. It usually takes a quarter of a second.
  kInterruptOnCompare0 = 1 << 16
};

static volatile bool woken;
static unsigned crystal_holds;

bool clock_start(void) {
  CLOCK_LFCLKSRC = kSourceCrystal;
  clear_event(&CLOCK_EVENTS_LFCLKSTARTED);
  CLOCK_TASKS_LFCLKSTART = 1;
  // After a reset the watchdog's other settings suit: it counts during sleep, and RR[0] reloads it.
  WDT_CRV = kWatchdogTicks;
  for (int waits = 0; waits < kMostWaitsForCrystal && !await_event(&CLOCK_EVENTS_LFCLKSTARTED); ++waits)
    continue;
  WDT_TASKS_START = 1;

  RTC0_INTENSET = kInterruptOnCompare0;
  RTC0_TASKS_START = 1;
  NVIC_ISER0 = 1 << kRtc0Irq;
  return CLOCK_EVENTS_LFCLKSTARTED;
}

static uint64_t ticks_now(void) {
  static uint64_t ticks;
  const uint32_t interrupts = mask_interrupts();
  ticks += (RTC0_COUNTER - (uint32_t)ticks) & kCounterMask;
  const uint64_t now = ticks;
  restore_interrupts(interrupts);
  return now;
}

static uint64_t in_microseconds(uint64_t ticks) {
  return ticks * kMicrosecondsPer512Ticks / 512;
}

uint64_t clock_now(void) {
  return in_microseconds(ticks_now());
}

void clock_sleep(uint64_t until) {
  // While interrupts are masked, one that comes after the test stays pending, and so ends the sleep.
  const uint32_t interrupts = mask_interrupts();
  const uint64_t ticks = ticks_now(), now = in_microseconds(ticks);
  if (!woken && now < until) {
    const uint32_t wait = until - now < kLongestSleep ? (uint32_t)(until - now) : kLongestSleep;
    const uint32_t ahead = (wait * 512 + kMicrosecondsPer512Ticks - 1) / kMicrosecondsPer512Ticks;
    RTC0_CC0 = ((uint32_t)ticks + (ahead > kFewestTicksAsleep ? ahead : kFewestTicksAsleep)) & kCounterMask;
    __asm__ volatile("dsb\n wfi" ::: "memory");
  }
  restore_interrupts(interrupts);
  woken = false;
}

void clock_wake(void) {
  woken = true;
}

void on_rtc0_interrupt(void) {
  clear_event(&RTC0_EVENTS_COMPARE0);
}

void watchdog_feed(void) {
  WDT_RR0 = kWatchdogReload;
}

void crystal_hold(void) {
  if (crystal_holds++ > 0) return;
  clear_event(&CLOCK_EVENTS_HFCLKSTARTED);
  CLOCK_TASKS_HFCLKSTART = 1;
  while (!CLOCK_EVENTS_HFCLKSTARTED) continue;  // if it never starts, the watchdog restarts the chip
}

void crystal_release(void) {
  if (--crystal_holds == 0) CLOCK_TASKS_HFCLKSTOP = 1;
}
