/// Five nodes of the timed method on your own computer. They stand in a line, and each hears only the next on
/// either side. `serve` is a board's main loop; the rest plays the clock, the radio and the sensors.

#include <starling/timed.h>
#include <stdio.h>

enum { kNodes = 5, kDatagram = 96, kMinutes = 5 };

static const starling_timed_settings kSettings = STARLING_TIMED_DEFAULTS;
static double memory[kNodes][STARLING_TIMED_MEMORY(64, 1, kDatagram) / sizeof(double) + 1];
static starling_timed* nodes[kNodes];

static void broadcast(int sender, int64_t now, const uint8_t* datagram, size_t size) {
  for (int k = sender - 1; k <= sender + 1; k += 2) {
    if (k < 0 || k >= kNodes || !starling_timed_listening(nodes[k])) continue;
    starling_timed_receive(nodes[k], now, datagram, size);
  }
}

static void serve(int k, int64_t now) {
  starling_timed_result result;
  if (starling_timed_tick(nodes[k], now, &result) && !result.failed) {
    starling_timed_statistics all;
    starling_timed_get_statistics(nodes[k], 0, &all);
    printf("node %d, period %d: the mean of %d is %g\n", k, (int)result.epoch, (int)result.readings,
           all.mean);
  }
  if (starling_timed_wants_reading(nodes[k])) {
    const double reading = 20 + k;
    starling_timed_submit(nodes[k], &reading, 1);
  }
  uint8_t datagram[kDatagram];
  const size_t size = starling_timed_send(nodes[k], now, datagram, sizeof datagram);
  if (size > 0) broadcast(k, now, datagram, size);
}

int main(void) {
  for (int k = 0; k < kNodes; ++k) {
    const uint64_t boot_id = 1000003U * (uint64_t)(k + 1);  // on a board, truly random at each start
    nodes[k] = starling_timed_start(memory[k], sizeof memory[k], &kSettings, (uint32_t)k, boot_id, 0);
    if (!nodes[k]) return 1;
  }
  for (int64_t now = 0; now < (kMinutes + 1) * kSettings.period_us; now += 1000) {
    for (int k = 0; k < kNodes; ++k) {
      if (now >= starling_timed_next_wake(nodes[k])) serve(k, now);
    }
  }
  return 0;
}
