/// A node whose radio is at the other end of a serial line. That radio authenticates the datagrams: this
/// program holds no key. Since an emulated board has no sensor, the readings come over the line too.

#include <starling/radio.h>
#include <string.h>

#include "bundle.h"
#include "firmware/microbit/board.h"
#include "firmware/microbit/line.h"

#define LARGER(a, b) ((a) > (b) ? (a) : (b))
#define BODY_BYTES \
  LARGER(STARLING_BUNDLE_DATAGRAM, LINE_RESULT_BYTES(STARLING_BUNDLE_NODES, STARLING_BUNDLE_LENGTH))

static const uint64_t kNever = UINT64_MAX, kHelloMicroseconds = 1000000;

static _Alignas(double) uint8_t memory[STARLING_BUNDLE_MEMORY];
static uint8_t incoming[LINE_HEAD_BYTES + BODY_BYTES + LINE_CRC_BYTES], outgoing[BODY_BYTES];
static line_reader reader = {.buffer = incoming, .room = sizeof incoming};
static uint16_t frames_taken, results_given;
static uint32_t busy;  ///< For `line_tick`.

#define TIMED(statement)                      \
  do {                                        \
    const uint64_t before = board_now();      \
    statement;                                \
    busy += (uint32_t)(board_now() - before); \
  } while (0)

static void put_byte(void* unused, uint8_t byte) {
  (void)unused;
  board_write(byte);
}

static void write_frame(line_kind kind, const void* body, size_t size) {
  line_write(&(line_frame){(uint8_t)kind, frames_taken, body, size}, put_byte, NULL);
}

/// False once it is `deadline`.
static bool await_frame(uint64_t deadline, line_frame* frame) {
  while (board_now() < deadline) {
    uint8_t byte;
    while (board_read(&byte)) {
      if (line_read(&reader, byte, frame)) return true;
    }
    board_sleep(deadline);
  }
  return false;
}

/// One image serves every node, so the radio says which this is.
static starling_radio* start_node(uint64_t boot_id) {
  const line_hello hello = {boot_id, starling_radio_fingerprint(&starling_bundle), LINE_VERSION};
  for (;;) {
    write_frame(LINE_HELLO, &hello, sizeof hello);
    const uint64_t deadline = board_now() + kHelloMicroseconds;
    line_frame frame;
    uint32_t index;
    while (await_frame(deadline, &frame)) {
      if (frame.kind != LINE_INDEX || frame.size != sizeof index) continue;
      memcpy(&index, frame.body, sizeof index);
      return starling_radio_start(memory, sizeof memory, &starling_bundle, index, boot_id);
    }
  }
}

static void take_frame(starling_radio* node, const line_frame* frame) {
  if (frame->kind == LINE_INDEX) return;  // the answer to a repeated hello
  ++frames_taken;
  if (frame->kind == LINE_DATAGRAM) {
    TIMED(starling_radio_receive(node, frame->body, frame->size));
  } else if (frame->kind == LINE_READING && frame->count == results_given) {
    double reading[STARLING_BUNDLE_LENGTH];
    const size_t length = frame->size == sizeof reading ? STARLING_BUNDLE_LENGTH : 0;
    memcpy(reading, frame->body, length * sizeof(double));
    TIMED(starling_radio_submit(node, reading, length));
  } else if (frame->kind == LINE_CLOSE) {
    starling_radio_close(node);
  }
}

static void tick(starling_radio* node) {
  const line_tick report = {busy, board_stack_used(), starling_radio_ready(node)};
  write_frame(LINE_TICK, &report, sizeof report);
  busy = 0;
  TIMED(starling_radio_tick(node));
}

static void send(starling_radio* node) {
  size_t size;
  TIMED(size = starling_radio_send(node, outgoing, sizeof outgoing));
  write_frame(LINE_DATAGRAM, outgoing, size);
}

/// Microseconds into the slot, from a linear congruential generator with Knuth's constants.
static uint64_t jitter(uint64_t* state) {
  *state = *state * 6364136223846793005U + 1442695040888963407U;
  return (*state >> 32) * STARLING_BUNDLE_SLOT_MICROSECONDS >> 32;
}

int main(void) {
  board_start();
  uint64_t random = board_random();
  starling_radio* const node = start_node(random);
  if (!node) return 1;

  uint64_t tick_at = board_now(), send_at = kNever;
  while (!starling_radio_done(node)) {
    line_frame frame;
    if (await_frame(send_at < tick_at ? send_at : tick_at, &frame)) {
      take_frame(node, &frame);
    } else if (send_at < tick_at) {
      send(node);
      send_at = kNever;
    } else {
      const uint64_t now =
          board_now();  // a board that is late stretches the slot, and never sends in a burst
      if (now > tick_at + STARLING_BUNDLE_SLOT_MICROSECONDS / 2) tick_at = now;
      tick(node);
      send_at = tick_at + jitter(&random);
      tick_at += STARLING_BUNDLE_SLOT_MICROSECONDS;
    }
    starling_radio_result result;
    if (starling_radio_take_result(node, &result)) {
      write_frame(LINE_RESULT, outgoing, line_pack_result(&result, &starling_bundle, outgoing));
      ++results_given;
    }
  }
  write_frame(LINE_DONE, NULL, 0);
  for (line_frame frame; await_frame(kNever, &frame);) continue;
}
