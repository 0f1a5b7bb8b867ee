#include "firmware/nrf52840/chip.h"

#include <string.h>

#include "firmware/nrf52840/clock.h"
#include "firmware/nrf52840/registers.h"

enum { kCorrectBias = 1, kRequestReset = 0x05fa0004, kLinearPieces = 6 };

static const uint32_t kErased = 0xffffffff;

uint32_t chip_index(void) {
  const uint32_t given = UICR_CUSTOMER(0);
  return given != kErased ? given : FICR_DEVICEID(0) ^ FICR_DEVICEID(1);
}

uint64_t chip_random(void) {
  uint64_t bits = 0;
  RNG_CONFIG = kCorrectBias;
  clear_event(&RNG_EVENTS_VALRDY);
  RNG_TASKS_START = 1;
  for (size_t i = 0; i < sizeof bits; ++i) {
    while (!RNG_EVENTS_VALRDY) continue;  // no time is promised; the watchdog bounds it
    bits = bits << 8 | (uint8_t)RNG_VALUE;
    clear_event(&RNG_EVENTS_VALRDY);  // after the read, so that no byte is taken twice
  }
  RNG_TASKS_STOP = 1;
  return bits;
}

void chip_encrypt(const uint8_t key[16], uint8_t block[16]) {
  static struct { _Alignas(uint32_t) uint8_t key[16], clear[16], cipher[16]; } job;
  memcpy(job.key, key, sizeof job.key);
  memcpy(job.clear, block, sizeof job.clear);
  memory_barrier();
  ECB_ECBDATAPTR = (uint32_t)&job;
  clear_event(&ECB_EVENTS_ENDECB);
  ECB_TASKS_STARTECB = 1;
  // Only the CCM and AAR peripherals can abort it, and nothing here starts them.
  if (!await_event(&ECB_EVENTS_ENDECB)) chip_restart();
  memory_barrier();
  memcpy(block, job.cipher, sizeof job.cipher);
}

bool chip_temperature(double* celsius) {
  // Erratum 66: the thermometer is linear only with the factory's coefficients.
  for (int piece = 0; piece < kLinearPieces; ++piece) {
    TEMP_A(piece) = FICR_TEMP_A(piece);
    TEMP_B(piece) = FICR_TEMP_B(piece);
    if (piece + 1 < kLinearPieces) TEMP_T(piece) = FICR_TEMP_T(piece);
  }
  crystal_hold();  // the stated accuracy needs it
  clear_event(&TEMP_EVENTS_DATARDY);
  TEMP_TASKS_START = 1;
  const bool measured = await_event(&TEMP_EVENTS_DATARDY);
  *celsius = (int32_t)TEMP_TEMP * 0.25;
  TEMP_TASKS_STOP = 1;
  crystal_release();
  return measured;
}

void chip_use_dcdc(void) {
  POWER_DCDCEN = 1;
}

void chip_restart(void) {
  __asm__ volatile("dsb" ::: "memory");
  SCB_AIRCR = kRequestReset;
  for (;;) continue;
}
