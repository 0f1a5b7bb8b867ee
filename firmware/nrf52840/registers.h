/// The nRF52840's registers that the drivers use, under their names in Nordic's Product Specification.
#pragma once

#include <stdbool.h>
#include <stdint.h>

#define REGISTER(address) (*(volatile uint32_t*)(address))

#define FICR_DEVICEID(n) REGISTER(0x10000060 + 4 * (n))
#define FICR_TEMP_A(n) REGISTER(0x10000404 + 4 * (n))
#define FICR_TEMP_B(n) REGISTER(0x1000041c + 4 * (n))
#define FICR_TEMP_T(n) REGISTER(0x10000434 + 4 * (n))
#define UICR_CUSTOMER(n) REGISTER(0x10001080 + 4 * (n))

#define CLOCK_TASKS_HFCLKSTART REGISTER(0x40000000)
#define CLOCK_TASKS_HFCLKSTOP REGISTER(0x40000004)
#define CLOCK_TASKS_LFCLKSTART REGISTER(0x40000008)
#define CLOCK_EVENTS_HFCLKSTARTED REGISTER(0x40000100)
#define CLOCK_EVENTS_LFCLKSTARTED REGISTER(0x40000104)
#define CLOCK_LFCLKSRC REGISTER(0x40000518)
#define POWER_DCDCEN REGISTER(0x40000578)

#define RADIO_TASKS_TXEN REGISTER(0x40001000)
#define RADIO_TASKS_RXEN REGISTER(0x40001004)
#define RADIO_TASKS_START REGISTER(0x40001008)
#define RADIO_TASKS_DISABLE REGISTER(0x40001010)
#define RADIO_TASKS_CCASTART REGISTER(0x4000102c)
#define RADIO_EVENTS_READY REGISTER(0x40001100)
#define RADIO_EVENTS_END REGISTER(0x4000110c)
#define RADIO_EVENTS_DISABLED REGISTER(0x40001110)
#define RADIO_EVENTS_FRAMESTART REGISTER(0x40001138)
#define RADIO_EVENTS_CCAIDLE REGISTER(0x40001144)
#define RADIO_EVENTS_CCABUSY REGISTER(0x40001148)
#define RADIO_EVENTS_PHYEND REGISTER(0x4000116c)
#define RADIO_SHORTS REGISTER(0x40001200)
#define RADIO_INTENSET REGISTER(0x40001304)
#define RADIO_CRCSTATUS REGISTER(0x40001400)
#define RADIO_PACKETPTR REGISTER(0x40001504)
#define RADIO_FREQUENCY REGISTER(0x40001508)
#define RADIO_TXPOWER REGISTER(0x4000150c)
#define RADIO_MODE REGISTER(0x40001510)
#define RADIO_PCNF0 REGISTER(0x40001514)
#define RADIO_PCNF1 REGISTER(0x40001518)
#define RADIO_CRCCNF REGISTER(0x40001534)
#define RADIO_CRCPOLY REGISTER(0x40001538)
#define RADIO_CRCINIT REGISTER(0x4000153c)
#define RADIO_STATE REGISTER(0x40001550)
#define RADIO_MODECNF0 REGISTER(0x40001650)
#define RADIO_CCACTRL REGISTER(0x4000166c)

#define UARTE0_TASKS_STARTTX REGISTER(0x40002008)
#define UARTE0_TASKS_STOPTX REGISTER(0x4000200c)
#define UARTE0_EVENTS_ENDTX REGISTER(0x40002120)
#define UARTE0_EVENTS_TXSTOPPED REGISTER(0x40002158)
#define UARTE0_INTEN REGISTER(0x40002300)
#define UARTE0_ENABLE REGISTER(0x40002500)
#define UARTE0_PSEL_TXD REGISTER(0x4000250c)
#define UARTE0_BAUDRATE REGISTER(0x40002524)
#define UARTE0_TXD_PTR REGISTER(0x40002544)
#define UARTE0_TXD_MAXCNT REGISTER(0x40002548)

#define RTC0_TASKS_START REGISTER(0x4000b000)
#define RTC0_EVENTS_COMPARE0 REGISTER(0x4000b140)
#define RTC0_INTENSET REGISTER(0x4000b304)
#define RTC0_COUNTER REGISTER(0x4000b504)
#define RTC0_CC0 REGISTER(0x4000b540)

#define TEMP_TASKS_START REGISTER(0x4000c000)
#define TEMP_TASKS_STOP REGISTER(0x4000c004)
#define TEMP_EVENTS_DATARDY REGISTER(0x4000c100)
#define TEMP_TEMP REGISTER(0x4000c508)
#define TEMP_A(n) REGISTER(0x4000c520 + 4 * (n))
#define TEMP_B(n) REGISTER(0x4000c540 + 4 * (n))
#define TEMP_T(n) REGISTER(0x4000c560 + 4 * (n))

#define RNG_TASKS_START REGISTER(0x4000d000)
#define RNG_TASKS_STOP REGISTER(0x4000d004)
#define RNG_EVENTS_VALRDY REGISTER(0x4000d100)
#define RNG_CONFIG REGISTER(0x4000d504)
#define RNG_VALUE REGISTER(0x4000d508)

#define ECB_TASKS_STARTECB REGISTER(0x4000e000)
#define ECB_EVENTS_ENDECB REGISTER(0x4000e100)
#define ECB_ECBDATAPTR REGISTER(0x4000e504)

#define WDT_TASKS_START REGISTER(0x40010000)
#define WDT_CRV REGISTER(0x40010504)
#define WDT_RR0 REGISTER(0x40010600)

#define P0_OUTSET REGISTER(0x50000508)
#define P0_PIN_CNF(pin) REGISTER(0x50000700 + 4 * (pin))

#define NVIC_ISER0 REGISTER(0xe000e100)
#define SCB_AIRCR REGISTER(0xe000ed0c)

enum { kRadioIrq = 1, kUarte0Irq = 2, kRtc0Irq = 11 };

void on_radio_interrupt(void);
void on_uarte0_interrupt(void);
void on_rtc0_interrupt(void);

/// Reading the event back waits for the write, which could otherwise arrive after an interrupt handler has
/// returned, and start it again.
static inline void clear_event(volatile uint32_t* event) {
  *event = 0;
  (void)*event;
}

/// So many looks at a register take at least 2 ms: far longer than any event that is awaited that way.
enum { kMostLooks = 32000 };

/// False if the event has not come.
static inline bool await_event(const volatile uint32_t* event) {
  for (uint32_t looks = 0; looks < kMostLooks; ++looks) {
    if (*event) return true;
  }
  return false;
}

/// Goes between the processor's use of a buffer and a peripheral's.
static inline void memory_barrier(void) {
  __asm__ volatile("dmb" ::: "memory");
}

/// Returns what `restore_interrupts` takes.
static inline uint32_t mask_interrupts(void) {
  uint32_t before;
  __asm__ volatile("mrs %0, primask\n cpsid i" : "=r"(before)::"memory");
  return before;
}

static inline void restore_interrupts(uint32_t before) {
  __asm__ volatile("msr primask, %0\n isb" ::"r"(before) : "memory");
}
