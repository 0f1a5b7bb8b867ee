#include "firmware/nrf52840/console.h"

#include "firmware/nrf52840/clock.h"
#include "firmware/nrf52840/registers.h"

enum {
  kTxPin = 6,
  kOutputWithoutInput = 3,
  kBaud115200 = 0x01d60000,
  kEnabled = 8,
  kDisabled = 0,
  kInterruptOnEndTx = 1 << 8
};

static char pending[64];  // in RAM, since the port's DMA cannot read flash
static uint32_t pending_size;
static bool line_open;
static volatile bool written;

void console_start(void) {
  // The pin idles high while the port is disabled.
  P0_OUTSET = 1 << kTxPin;
  P0_PIN_CNF(kTxPin) = kOutputWithoutInput;
  UARTE0_PSEL_TXD = kTxPin;
  UARTE0_BAUDRATE = kBaud115200;
  UARTE0_INTEN = kInterruptOnEndTx;
  NVIC_ISER0 = 1 << kUarte0Irq;
}

void on_uarte0_interrupt(void) {
  if (!UARTE0_EVENTS_ENDTX) return;
  clear_event(&UARTE0_EVENTS_ENDTX);
  written = true;
  clock_wake();
}

static void open_line(void) {
  crystal_hold();  // the internal oscillator is too inexact for a baud rate
  UARTE0_ENABLE = kEnabled;
  line_open = true;
}

static void write_pending(void) {
  written = false;
  memory_barrier();
  UARTE0_TXD_PTR = (uint32_t)pending;
  UARTE0_TXD_MAXCNT = pending_size;
  UARTE0_TASKS_STARTTX = 1;
  while (!written) clock_sleep(UINT64_MAX);
  pending_size = 0;
}

static void close_line(void) {
  clear_event(&UARTE0_EVENTS_TXSTOPPED);
  UARTE0_TASKS_STOPTX = 1;
  await_event(&UARTE0_EVENTS_TXSTOPPED);
  UARTE0_ENABLE = kDisabled;
  crystal_release();
  line_open = false;
}

void console_put(char letter) {
  if (!line_open) open_line();
  pending[pending_size++] = letter;
  if (letter == '\n' || pending_size == sizeof pending) write_pending();
  if (letter == '\n') close_line();
}
