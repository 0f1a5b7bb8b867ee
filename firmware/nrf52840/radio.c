#include "firmware/nrf52840/radio.h"

#include "firmware/nrf52840/clock.h"
#include "firmware/nrf52840/registers.h"

// Values of the registers.
enum {
  kModeIeee802154 = 15,
  kLengthOf8Bits = 8,
  kPreambleOf32Zeros = 2 << 24,
  kLengthIncludesCrc = 1 << 26,
  kCrcOf2Bytes = 2,
  kCrcAfterLength = 2 << 8,
  kCrcPolynomial = 0x11021,  ///< x¹⁶ + x¹² + x⁵ + 1
  kFastRampUp = 1,
  kIdleAtCentre = 2 << 8,
  kPower0Dbm = 0,
  kBusyAboveMinus75Dbm = (92 - 75) << 8,  ///< By energy alone, on a scale that starts at −92 dBm.
  kShortReadyStart = 1,
  kInterruptOnEnd = 1 << 3,
  kStateDisabled = 0
};

// The standard's macMinBe, macMaxBe, macMaxCsmaBackoffs and aUnitBackoffPeriod.
enum { kFirstExponent = 3, kLastExponent = 5, kMostBackoffs = 4, kBackoffMicroseconds = 320 };

/// A preamble, a delimiter and the length come before each frame, so the longest takes 4,256 µs.
enum { kBytesBeforeFrame = 6, kByteMicroseconds = 32, kLongestTransmissionMicroseconds = 5000 };

static radio_reception inbox[kRadioInboxSize];
static volatile uint32_t inbox_filled, inbox_taken;

static volatile enum { kIdle, kReceiving, kTransmitting } activity;
static bool listening;
static uint32_t backoff_state;

void radio_start(unsigned channel, uint32_t seed) {
  backoff_state = seed;
  RADIO_MODE = kModeIeee802154;
  RADIO_MODECNF0 = kFastRampUp | kIdleAtCentre;
  RADIO_FREQUENCY = 5 * (channel - 10);  // in MHz above 2400
  RADIO_TXPOWER = kPower0Dbm;
  RADIO_PCNF0 = kLengthOf8Bits | kPreambleOf32Zeros | kLengthIncludesCrc;
  RADIO_PCNF1 = kFrameMostBytes;
  RADIO_CRCCNF = kCrcOf2Bytes | kCrcAfterLength;
  RADIO_CRCPOLY = kCrcPolynomial;
  RADIO_CRCINIT = 0;
  RADIO_CCACTRL = kBusyAboveMinus75Dbm;
  RADIO_INTENSET = kInterruptOnEnd;
  NVIC_ISER0 = 1 << kRadioIrq;
}

static void point_at_spare_entry(void) {
  clear_event(&RADIO_EVENTS_FRAMESTART);
  RADIO_PACKETPTR = (uint32_t)&inbox[inbox_filled % kRadioInboxSize].frame;
}

void on_radio_interrupt(void) {
  if (!RADIO_EVENTS_END) return;
  clear_event(&RADIO_EVENTS_END);
  if (activity == kReceiving) {
    if (RADIO_CRCSTATUS && inbox_filled - inbox_taken < kRadioInboxSize - 1) {
      radio_reception* const heard = &inbox[inbox_filled % kRadioInboxSize];
      memory_barrier();
      heard->began = clock_now() - (kBytesBeforeFrame + heard->frame.length) * kByteMicroseconds;
      memory_barrier();
      ++inbox_filled;
    }
    point_at_spare_entry();
    RADIO_TASKS_START = 1;
  } else {
    activity = kIdle;
  }
  clock_wake();
}

/// Every change between receiving and transmitting goes through the state DISABLED.
static void disable(void) {
  activity = kIdle;
  RADIO_SHORTS = 0;
  if (RADIO_STATE != kStateDisabled) {
    clear_event(&RADIO_EVENTS_DISABLED);
    RADIO_TASKS_DISABLE = 1;
    await_event(&RADIO_EVENTS_DISABLED);
  }
  clear_event(&RADIO_EVENTS_END);
  clear_event(&RADIO_EVENTS_FRAMESTART);
}

/// Leaves the radio as `radio_listen` last asked.
static void rest(void) {
  disable();
  if (!listening) return;
  point_at_spare_entry();
  activity = kReceiving;
  RADIO_SHORTS = kShortReadyStart;
  RADIO_TASKS_RXEN = 1;
}

void radio_listen(bool on) {
  if (on == listening) return;
  listening = on;
  if (on) crystal_hold();
  rest();
  if (!on) crystal_release();
}

static void back_off(unsigned exponent) {
  backoff_state = backoff_state * 1664525 + 1013904223;  // the top bits of this generator are the good ones
  const uint64_t until = clock_now() + (backoff_state >> (32 - exponent)) * kBackoffMicroseconds;
  while (clock_now() < until) clock_sleep(until);
}

/// The assessment takes 128 µs, in the state RXIDLE.
static bool channel_is_busy(void) {
  disable();
  clear_event(&RADIO_EVENTS_READY);
  clear_event(&RADIO_EVENTS_CCAIDLE);
  clear_event(&RADIO_EVENTS_CCABUSY);
  RADIO_TASKS_RXEN = 1;
  await_event(&RADIO_EVENTS_READY);
  RADIO_TASKS_CCASTART = 1;
  for (unsigned looks = 0; looks < kMostLooks && !RADIO_EVENTS_CCAIDLE && !RADIO_EVENTS_CCABUSY; ++looks)
    continue;
  return RADIO_EVENTS_CCABUSY;
}

static void transmit(const frame* outgoing) {
  disable();
  clear_event(&RADIO_EVENTS_PHYEND);
  memory_barrier();
  RADIO_PACKETPTR = (uint32_t)outgoing;
  activity = kTransmitting;
  RADIO_SHORTS = kShortReadyStart;
  RADIO_TASKS_TXEN = 1;
  const uint64_t latest = clock_now() + kLongestTransmissionMicroseconds;
  while (activity == kTransmitting && clock_now() < latest) clock_sleep(latest);
  await_event(&RADIO_EVENTS_PHYEND);  // END comes before the last bit has left the antenna
}

bool radio_send(const frame* outgoing) {
  crystal_hold();
  bool sent = false;
  for (unsigned backoffs = 0; backoffs <= kMostBackoffs && !sent; ++backoffs) {
    back_off(kFirstExponent + backoffs < kLastExponent ? kFirstExponent + backoffs : kLastExponent);
    if (RADIO_EVENTS_FRAMESTART) continue;  // a frame is coming in, which an assessment would cut off
    sent = !channel_is_busy();
    if (sent) transmit(outgoing);
    rest();
  }
  crystal_release();
  return sent;
}

bool radio_has_frames(void) {
  return inbox_taken != inbox_filled;
}

bool radio_receive(radio_reception* reception) {
  if (!radio_has_frames()) return false;
  memory_barrier();
  *reception = inbox[inbox_taken % kRadioInboxSize];
  memory_barrier();
  ++inbox_taken;
  return true;
}
