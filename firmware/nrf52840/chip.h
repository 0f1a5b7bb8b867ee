/// The chip's small peripherals: its id, random numbers, AES and the thermometer.
#pragma once

#include <stdbool.h>
#include <stdint.h>

/// What was written to UICR.CUSTOMER[0], or else 32 bits of the id that the chip got in the factory.
uint32_t chip_index(void);
/// From thermal noise. It takes about 1 ms.
uint64_t chip_random(void);
/// Encrypts one block with AES-128, in place.
void chip_encrypt(const uint8_t key[16], uint8_t block[16]);
/// The die's temperature in °C, in steps of 0.25. False if the thermometer does not answer.
bool chip_temperature(double* celsius);
/// Saves current. On a board without the converter's inductors, the chip stops.
void chip_use_dcdc(void);
_Noreturn void chip_restart(void);
