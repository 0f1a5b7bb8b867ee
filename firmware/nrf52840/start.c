/// From the reset to `main`.

#include <string.h>

#include "firmware/nrf52840/chip.h"
#include "firmware/nrf52840/registers.h"

// From firmware/sections.ld.
extern uint32_t stack_top[];
extern char data_in_flash[], data_start[], data_end[], bss_start[], bss_end[];

int main(void);

void on_reset(void) {
  memcpy(data_start, data_in_flash, (size_t)(data_end - data_start));
  memset(bss_start, 0, (size_t)(bss_end - bss_start));
  memory_barrier();
  main();
  chip_restart();
}

/// After a fault the node comes back with a new boot id, as after any restart.
__attribute__((section(".vectors"), used)) static const struct {
  uint32_t* stack;
  void (*reset)(void), (*nmi)(void), (*hard_fault)(void), (*unused[12])(void);
  void (*irq[kRtc0Irq + 1])(void);
} kVectors = {.stack = stack_top,
              .reset = on_reset,
              .nmi = chip_restart,
              .hard_fault = chip_restart,
              .irq = {[kRadioIrq] = on_radio_interrupt,
                      [kUarte0Irq] = on_uarte0_interrupt,
                      [kRtc0Irq] = on_rtc0_interrupt}};
