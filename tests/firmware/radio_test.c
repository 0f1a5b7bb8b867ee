#include <math.h>
#include <starling/radio.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "firmware/microbit/line.h"
#include "tests/firmware/require.h"

enum { kNodes = 5, kLength = 2, kDatagram = 100, kMostSlots = 20000 };

/// Each node is heard by the next two and by no other, and a tenth of the datagrams are lost.
typedef struct {
  void* memory[kNodes];
  starling_radio* nodes[kNodes];
  int running;  ///< The first so many nodes.
  uint32_t random;
} ring;

static ring start_ring(const starling_radio_settings* settings, int running) {
  ring network = {.running = running, .random = 1};
  const size_t size = starling_radio_memory_needed(settings);
  for (int k = 0; k < running; ++k) {
    network.memory[k] = memset(malloc(size), 0xa5, size);  // exactly so much, for the sanitizer
    network.nodes[k] = starling_radio_start(network.memory[k], size, settings, k, 1000003U * (k + 1));
    REQUIRE(network.nodes[k]);
  }
  return network;
}

static void free_ring(ring* network) {
  for (int k = 0; k < network->running; ++k) free(network->memory[k]);
}

static void run_slot(ring* network) {
  for (int k = 0; k < network->running; ++k) {
    uint8_t datagram[kDatagram];
    starling_radio_tick(network->nodes[k]);
    REQUIRE(starling_radio_send(network->nodes[k], datagram, sizeof datagram - 1) == 0);
    const size_t size = starling_radio_send(network->nodes[k], datagram, sizeof datagram);
    for (int step = 1; step <= 2 && size > 0; ++step) {
      const int listener = (k + step) % kNodes;
      network->random = network->random * 1664525 + 1013904223;
      if (listener >= network->running || (network->random >> 16) % 10 == 0) continue;
      starling_radio_receive(network->nodes[listener], datagram, size);
    }
  }
}

static void await_results(ring* network, starling_radio_result results[kNodes]) {
  for (int k = 0, slot = 0; k < network->running; ++k) {
    for (; !starling_radio_take_result(network->nodes[k], &results[k]); ++slot) {
      REQUIRE(slot < kMostSlots);
      run_slot(network);
    }
  }
}

static void test_mean(starling_radio_method method) {
  static const starling_radio_step kTwoSteps[] = {{.feed = 0.9, .commit = true},
                                                  {.feed = 0.6, .commit = true}};
  starling_radio_settings settings = starling_radio_defaults(kNodes);
  settings.method = method;
  settings.length = kLength;
  settings.tolerance = 1e-6;
  settings.steps = kTwoSteps;
  settings.step_count = 2;
  ring network = start_ring(&settings, kNodes);

  // In the second epoch node 0 has no reading, and node 1 a bad one.
  const double means[2][kLength] = {{22, -6}, {23, -29.0 / 3}};
  for (uint64_t epoch = 0; epoch < 2; ++epoch) {
    for (int k = 0; k < kNodes; ++k) {
      const bool none = epoch == 1 && k == 0, bad = epoch == 1 && k == 1;
      const double reading[kLength] = {20 + k, bad ? NAN : -k * k}, other[kLength] = {0, 0};
      REQUIRE(starling_radio_ready(network.nodes[k]));
      starling_radio_catch_up(network.nodes[k]);
      REQUIRE(starling_radio_submit(network.nodes[k], none ? NULL : reading, none ? 0 : kLength) == !bad);
      REQUIRE(!starling_radio_submit(network.nodes[k], other, kLength));
    }
    starling_radio_result results[kNodes];
    await_results(&network, results);
    for (const starling_radio_result* result = results; result < results + kNodes; ++result) {
      REQUIRE(result->epoch == epoch && result->failure == STARLING_RADIO_NO_FAILURE && result->missing == 0);
      REQUIRE(result->readings == (epoch == 0 ? 5 : 3) && result->bound <= settings.tolerance);
      REQUIRE((result->rounds > 0) == (method == STARLING_RADIO_FILTER));
      for (int i = 0; i < kLength; ++i) REQUIRE(fabs(result->value[i] - means[epoch][i]) <= result->bound);
    }
  }

  for (int k = 0; k < kNodes; ++k) starling_radio_close(network.nodes[k]);
  for (int k = 0, slot = 0; k < kNodes; ++k) {
    for (; !starling_radio_done(network.nodes[k]); run_slot(&network)) REQUIRE(++slot < kMostSlots);
  }
  free_ring(&network);
}

static void test_missing_node(void) {
  starling_radio_settings settings = starling_radio_defaults(kNodes);
  settings.startup_wait = settings.timeout;
  ring network = start_ring(&settings, kNodes - 1);
  for (int k = 0; k < network.running; ++k) starling_radio_submit(network.nodes[k], &(double){k}, 1);
  starling_radio_result results[kNodes];
  await_results(&network, results);
  REQUIRE(results[0].missing == 1 && results[0].missing_bits[0] == 1U << 4);
  REQUIRE(fabs(results[0].value[0] - 1.5) <= results[0].bound);

  starling_radio_submit(network.nodes[0], &(double){1}, 1);
  for (int slot = 0; !starling_radio_awaited(network.nodes[1]); run_slot(&network)) REQUIRE(++slot < 50);
  starling_radio_abort(network.nodes[0]);
  REQUIRE(starling_radio_take_result(network.nodes[0], results));
  REQUIRE(results[0].failure == STARLING_RADIO_ABORTED && !results[0].value);
  free_ring(&network);
}

/// The last node is away while the others run some epochs. Its result of the first stays where it is.
static void test_return(bool catches_up) {
  const starling_radio_settings settings = starling_radio_defaults(kNodes);
  ring network = start_ring(&settings, kNodes);
  starling_radio* const absentee = network.nodes[kNodes - 1];
  starling_radio_result results[kNodes], own = {0};
  for (int epoch = 0; epoch < 20; ++epoch) {
    for (int k = 0; k < network.running; ++k)
      starling_radio_submit(network.nodes[k], &(double){epoch + 1}, 1);
    await_results(&network, results);
    if (epoch == 0) own = results[kNodes - 1];
    network.running = kNodes - 1;
  }
  network.running = kNodes;
  for (int slot = 0; slot < 1000; ++slot) {
    if (catches_up) starling_radio_catch_up(absentee);
    run_slot(&network);
  }
  REQUIRE(own.value[0] == 1);
  REQUIRE(!starling_radio_is_barred(absentee, kNodes - 1));
  for (int k = 0; k < kNodes; ++k) starling_radio_submit(network.nodes[k], &(double){7}, 1);
  await_results(&network, results);
  REQUIRE(results[kNodes - 1].epoch == 20 && results[kNodes - 1].readings == kNodes);
  free_ring(&network);
}

static void test_refresh(void) {
  const starling_radio_settings settings = starling_radio_defaults(kNodes);
  ring network = start_ring(&settings, kNodes);
  REQUIRE(!starling_radio_refresh(network.nodes[0], &(double){1000}, 1));
  for (int k = 0; k < kNodes; ++k) starling_radio_submit(network.nodes[k], &(double){0}, 1);
  REQUIRE(starling_radio_refresh(network.nodes[0], &(double){10}, 1));
  starling_radio_result results[kNodes];
  await_results(&network, results);
  REQUIRE(fabs(results[1].value[0] - 2) <= results[1].bound);
  free_ring(&network);
}

/// A header of an earlier release reserves the memory that a node needed then.
static void test_memory_has_not_grown(void) {
  static const struct {
    uint32_t nodes;
    size_t gather, filter;
  } kThen[] = {{2, 2056, 2928}, {64, 3056, 6904}, {256, 6488, 12696}};
  for (size_t k = 0; k < sizeof kThen / sizeof *kThen; ++k) {
    starling_radio_settings settings = starling_radio_defaults(kThen[k].nodes);
    REQUIRE(starling_radio_memory_needed(&settings) <= kThen[k].gather);
    settings.method = STARLING_RADIO_FILTER;
    REQUIRE(starling_radio_memory_needed(&settings) <= kThen[k].filter);
  }
}

static void test_other_bundle(void) {
  starling_radio_settings settings = starling_radio_defaults(kNodes);
  ring network = start_ring(&settings, 2);
  const uint32_t fingerprint = starling_radio_fingerprint(&settings);
  settings.tolerance *= 2;
  REQUIRE(starling_radio_fingerprint(&settings) != fingerprint);
  network.nodes[0] =
      starling_radio_start(network.memory[0], starling_radio_memory_needed(&settings), &settings, 0, 7);
  starling_radio_event event;
  for (int slot = 0; !starling_radio_take_event(network.nodes[1], &event); run_slot(&network))
    REQUIRE(++slot < 50);
  REQUIRE(event.kind == STARLING_RADIO_OTHER_BUNDLE && event.node == 0);
  free_ring(&network);
}

static void test_refusals(void) {
  starling_radio_settings settings = starling_radio_defaults(kNodes);
  const size_t size = starling_radio_memory_needed(&settings);
  char* memory = malloc(size + 1);
  REQUIRE(!starling_radio_problem(&settings));
  REQUIRE(!starling_radio_start(memory, size - 1, &settings, 0, 1));
  REQUIRE(!starling_radio_start(memory + 1, size, &settings, 0, 1));
  REQUIRE(!starling_radio_start(NULL, size, &settings, 0, 1));
  REQUIRE(!starling_radio_start(memory, size, &settings, kNodes, 1));

  settings.method = STARLING_RADIO_FILTER;
  settings.steps = NULL;
  REQUIRE(starling_radio_problem(&settings));
  settings = starling_radio_defaults(kNodes);
  settings.method = (starling_radio_method)7;
  REQUIRE(strncmp(starling_radio_problem(&settings), "method ", 7) == 0);
  REQUIRE(!starling_radio_start(memory, size, &settings, 0, 1));
  settings = starling_radio_defaults(0);
  REQUIRE(strncmp(starling_radio_problem(&settings), "nodes ", 6) == 0);
  REQUIRE(starling_radio_memory_needed(&settings) == 0 &&
          !starling_radio_start(memory, size, &settings, 0, 1));
  free(memory);
}

static void append(void* end, uint8_t byte) {
  *(*(uint8_t**)end)++ = byte;
}

static int frames_in(const uint8_t* from, const uint8_t* to, line_reader* reader, line_frame* last) {
  int frames = 0;
  for (line_frame frame; from < to; ++from) {
    if (!line_read(reader, *from, &frame)) continue;
    *last = frame;
    ++frames;
  }
  return frames;
}

static void test_serial_frames(void) {
  uint8_t body[256], wire[600], *end = wire, buffer[LINE_HEAD_BYTES + sizeof body + LINE_CRC_BYTES];
  for (size_t i = 0; i < sizeof body; ++i) body[i] = (uint8_t)i;
  line_write(&(line_frame){LINE_DATAGRAM, 0xdbc0, body, sizeof body}, append, &end);

  line_frame frame;
  line_reader reader = {.buffer = buffer, .room = sizeof buffer - 1};
  REQUIRE(frames_in(wire, end, &reader, &frame) == 0);
  reader.room = sizeof buffer;
  for (uint8_t* byte = wire + 1; byte < end - 1; ++byte) {
    *byte ^= 1;
    REQUIRE(frames_in(wire, end, &reader, &frame) == 0);
    *byte ^= 1;
  }
  REQUIRE(frames_in(wire, wire + 100, &reader, &frame) == 0);
  REQUIRE(frames_in(wire, end, &reader, &frame) == 1);
  REQUIRE(frame.kind == LINE_DATAGRAM && frame.count == 0xdbc0 && frame.size == sizeof body);
  REQUIRE(memcmp(frame.body, body, sizeof body) == 0);

  // CRC-16/CCITT-FALSE of "123456789" is 0x29b1.
  end = wire;
  line_write(&(line_frame){'1', '2' | '3' << 8, "456789", 6}, append, &end);
  REQUIRE(end - wire == 13 && memcmp(wire, "\300123456789\x29\xb1\300", 13) == 0);
}

int main(void) {
  test_mean(STARLING_RADIO_GATHER);
  test_mean(STARLING_RADIO_FILTER);
  test_missing_node();
  test_return(/*catches_up=*/false);
  test_return(/*catches_up=*/true);
  test_refresh();
  test_memory_has_not_grown();
  test_other_bundle();
  test_refusals();
  test_serial_frames();
  return 0;
}
