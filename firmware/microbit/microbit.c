/// The BBC micro:bit's nRF51822, a Cortex-M0, which QEMU emulates as the machine `microbit`. The registers
/// are those of Nordic's nRF51 Series Reference Manual.

#include <string.h>

#include "firmware/microbit/board.h"

#define REGISTER(address) (*(volatile uint32_t*)(address))

#define CLOCK_START_CRYSTAL REGISTER(0x40000000)
#define GPIO_OUTSET REGISTER(0x50000508)
#define GPIO_PIN_CNF(pin) REGISTER(0x50000700 + 4 * (pin))
#define NVIC_ENABLE REGISTER(0xe000e100)
#define SYSTEM_CONTROL REGISTER(0xe000ed0c)

#define UART_STARTRX REGISTER(0x40002000)
#define UART_STARTTX REGISTER(0x40002008)
#define UART_RXDRDY REGISTER(0x40002108)
#define UART_TXDRDY REGISTER(0x4000211c)
#define UART_INTENSET REGISTER(0x40002304)
#define UART_INTENCLR REGISTER(0x40002308)
#define UART_ENABLE REGISTER(0x40002500)
#define UART_PSELTXD REGISTER(0x4000250c)
#define UART_PSELRXD REGISTER(0x40002514)
#define UART_RXD REGISTER(0x40002518)
#define UART_TXD REGISTER(0x4000251c)
#define UART_BAUDRATE REGISTER(0x40002524)

#define TIMER_START REGISTER(0x40008000)
#define TIMER_CAPTURE_NOW REGISTER(0x40008044)
#define TIMER_ALARM_EVENT REGISTER(0x40008140)
#define TIMER_INTENSET REGISTER(0x40008304)
#define TIMER_BITMODE REGISTER(0x40008508)
#define TIMER_PRESCALER REGISTER(0x40008510)
#define TIMER_ALARM REGISTER(0x40008540)
#define TIMER_NOW REGISTER(0x40008544)

#define RNG_START REGISTER(0x4000d000)
#define RNG_STOP REGISTER(0x4000d004)
#define RNG_VALRDY REGISTER(0x4000d100)
#define RNG_CONFIG REGISTER(0x4000d504)
#define RNG_VALUE REGISTER(0x4000d508)

enum {
  kUartIrq = 2,
  kTimerIrq = 8,
  kTxPin = 24,
  kRxPin = 25,
  kPinInput = 0,
  kPinOutput = 3,
  kUartEnabled = 4,
  kBaud115200 = 0x01d7e000,
  kOnByteReceived = 1 << 2,
  kOnAlarm = 1 << 16,
  kTimer32Bits = 3,
  kTimer1Mhz = 4,
  kRngWithoutBias = 1,
  kRequestReset = 0x05fa0004,
  kLongestSleep = 1 << 30,  ///< In microseconds: `board_now` must see every wrap of the timer.
  kUnusedStack = 0x5a5a5a5a
};

// From firmware/sections.ld.
extern uint32_t stack_bottom[], stack_top[];
extern char data_in_flash[], data_start[], data_end[], bss_start[], bss_end[];

int main(void);

/// Bytes from the serial port. The indices wrap round by themselves.
static volatile uint8_t inbox[256], inbox_written, inbox_read;

void board_start(void) {
  CLOCK_START_CRYSTAL = 1;
  TIMER_BITMODE = kTimer32Bits;
  TIMER_PRESCALER = kTimer1Mhz;
  TIMER_INTENSET = kOnAlarm;
  TIMER_START = 1;

  GPIO_OUTSET = 1 << kTxPin;
  GPIO_PIN_CNF(kTxPin) = kPinOutput;
  GPIO_PIN_CNF(kRxPin) = kPinInput;
  UART_PSELTXD = kTxPin;
  UART_PSELRXD = kRxPin;
  UART_BAUDRATE = kBaud115200;
  UART_ENABLE = kUartEnabled;
  UART_INTENSET = kOnByteReceived;
  UART_STARTTX = 1;
  UART_STARTRX = 1;
  NVIC_ENABLE = 1 << kUartIrq | 1 << kTimerIrq;
}

uint64_t board_random(void) {
  uint64_t bits = 0;
  RNG_CONFIG = kRngWithoutBias;
  RNG_START = 1;
  for (size_t i = 0; i < sizeof bits; ++i) {
    RNG_VALRDY = 0;
    while (!RNG_VALRDY) continue;
    bits = bits << 8 | RNG_VALUE;
  }
  RNG_STOP = 1;
  return bits;
}

uint64_t board_now(void) {
  static uint64_t now;
  TIMER_CAPTURE_NOW = 1;
  now += (uint32_t)(TIMER_NOW - (uint32_t)now);
  return now;
}

void board_sleep(uint64_t until) {
  const uint64_t latest = board_now() + kLongestSleep;
  // An interrupt between the test and the sleep stays pending while they are masked, and so ends the sleep.
  __asm__ volatile("cpsid i" ::: "memory");
  TIMER_ALARM = (uint32_t)(until < latest ? until : latest);
  if (inbox_read == inbox_written && board_now() < until) __asm__ volatile("wfi");
  __asm__ volatile("cpsie i" ::: "memory");
}

static void on_alarm(void) {
  TIMER_ALARM_EVENT = 0;
}

static void on_byte_received(void) {
  while (UART_RXDRDY) {
    if ((uint8_t)(inbox_written + 1) == inbox_read) {
      UART_INTENCLR = kOnByteReceived;  // until `board_read` has made room
      return;
    }
    UART_RXDRDY = 0;
    inbox[inbox_written++] = (uint8_t)UART_RXD;
  }
}

bool board_read(uint8_t* byte) {
  if (inbox_read == inbox_written) return false;
  *byte = inbox[inbox_read];
  ++inbox_read;
  UART_INTENSET = kOnByteReceived;
  return true;
}

void board_write(uint8_t byte) {
  UART_TXDRDY = 0;
  UART_TXD = byte;
  while (!UART_TXDRDY) continue;
}

size_t board_stack_used(void) {
  const uint32_t* word = stack_bottom;
  while (word < stack_top && *word == kUnusedStack) ++word;
  return (size_t)(stack_top - word) * sizeof *word;
}

/// The node comes back with a new boot id, as after any restart.
static void on_fault(void) {
  SYSTEM_CONTROL = kRequestReset;
  for (;;) continue;
}

void on_reset(void) {
  volatile uint32_t* in_use;
  __asm__ volatile("mov %0, sp" : "=r"(in_use));
  for (volatile uint32_t* word = stack_bottom; word < in_use; ++word) *word = kUnusedStack;
  memcpy(data_start, data_in_flash, (size_t)(data_end - data_start));
  memset(bss_start, 0, (size_t)(bss_end - bss_start));
  __asm__ volatile("" ::: "memory");
  main();
  on_fault();
}

__attribute__((section(".vectors"), used)) static const struct {
  uint32_t* stack;
  void (*reset)(void), (*nmi)(void), (*hard_fault)(void), (*unused[12])(void);
  void (*irq[kTimerIrq + 1])(void);
} kVectors = {.stack = stack_top,
              .reset = on_reset,
              .nmi = on_fault,
              .hard_fault = on_fault,
              .irq = {[kUartIrq] = on_byte_received, [kTimerIrq] = on_alarm}};
