/// A whole sensor node: it averages the die's temperature with its fleet's, and prints each result.

#include <starling/timed.h>

#include "bundle.h"
#include "firmware/nrf52840/chip.h"
#include "firmware/nrf52840/clock.h"
#include "firmware/nrf52840/console.h"
#include "firmware/nrf52840/radio.h"
#include "firmware/nrf52840/report.h"

_Static_assert(STARLING_BUNDLE_DATAGRAM <= kFrameMostDatagram,
               "a secured frame holds 96 bytes: give starling-deploy --datagram 96");
_Static_assert(STARLING_BUNDLE_LENGTH == 1,
               "read_sensor gives one number: change it and this line, or give starling-deploy --length 1");

/// No compiler or linker sees the key. scripts/firmware writes these bytes into a private copy of the image.
typedef struct {
  uint8_t key[kFrameKeyBytes];
  uint8_t channel;  ///< 0 until then.
  bool dcdc;
} fleet_secret;
extern const fleet_secret fleet;
__asm__(".pushsection .fleet, \"a\"\n .global fleet\n fleet: .space 20\n .popsection");

static _Alignas(double) uint8_t memory[STARLING_BUNDLE_MEMORY];

/// Your own sensor goes here. Returns how many numbers it wrote: with 0, the node only relays.
static size_t read_sensor(double reading[STARLING_BUNDLE_LENGTH]) {
  return chip_temperature(&reading[0]) ? 1 : 0;
}

static _Noreturn void stop(const char* problem) {
  report_problem(problem);
  for (;;) clock_sleep(UINT64_MAX);  // until the watchdog restarts the chip, which then says it again
}

static void receive(starling_timed* node) {
  radio_reception heard;
  // A jammer's frames must not keep the node from its other work.
  for (int count = 0; count < kRadioInboxSize && radio_receive(&heard); ++count) {
    const size_t size = frame_open(fleet.key, &heard.frame);
    if (size > 0) starling_timed_receive(node, (int64_t)heard.began, frame_datagram(&heard.frame), size);
  }
}

/// False if nothing was due.
static bool send(starling_timed* node, frame_sender* sender) {
  frame outgoing;
  const size_t size =
      starling_timed_send(node, (int64_t)clock_now(), frame_datagram(&outgoing), kFrameMostDatagram);
  if (size == 0) return false;
  frame_seal(sender, &outgoing, size);
  radio_send(&outgoing);  // a frame that finds no gap is lost, like any other
  return true;
}

int main(void) {
  const bool has_crystal = clock_start();
  console_start();
  if (!has_crystal) stop("the 32,768 Hz crystal does not start");
  if (fleet.channel == 0) stop("this image has no key: flash the one that scripts/firmware names");
  if (fleet.dcdc) chip_use_dcdc();
  radio_start(fleet.channel, (uint32_t)chip_random());
  frame_sender sender = {.key = fleet.key};
  frame_draw_address(&sender);

  const uint32_t index = chip_index();
  starling_timed* const node = starling_timed_start(memory, sizeof memory, &starling_bundle, index,
                                                    chip_random(), (int64_t)clock_now());
  if (!node) stop("the bundle's header is of another release, or has been edited");

  for (;;) {
    watchdog_feed();
    receive(node);
    starling_timed_result result;
    const bool window_closed = starling_timed_tick(node, (int64_t)clock_now(), &result);
    radio_listen(starling_timed_listening(node));
    if (window_closed) {
      report_result(node, &starling_bundle, index, &result);
    } else if (starling_timed_wants_reading(node)) {
      double reading[STARLING_BUNDLE_LENGTH];
      starling_timed_submit(node, reading, read_sensor(reading));
    } else if (!send(node, &sender) && !radio_has_frames()) {
      radio_listen(starling_timed_listening(node));
      clock_sleep((uint64_t)starling_timed_next_wake(node));
    }
  }
}
