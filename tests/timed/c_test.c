// Three boards in C, which link the timed method and nothing else.
#include <math.h>
#include <starling/timed.h>
#include <stdio.h>
#include <stdlib.h>

#define CHECK(condition) check(condition, #condition)
enum { BOARDS = 3 };

static void check(bool holds, const char* what) {
  if (holds) return;
  fprintf(stderr, "failed: %s\n", what);
  exit(1);
}

static void judge(const starling_timed* node, const starling_timed_result* result) {
  CHECK(result->readings == BOARDS && result->missing == 0 && result->agreed && !result->failed &&
        !result->full);
  starling_timed_statistics all;
  CHECK(starling_timed_get_statistics(node, 0, &all) && !starling_timed_get_statistics(node, 1, &all));
  CHECK(all.count == BOARDS && all.mean == 22 && all.median == 21 && all.sum == 66);
  CHECK(all.minimum == 19.5 && all.minimum_at == 200 && all.maximum == 25.5 && all.maximum_at == 100);
  CHECK(all.deviation > 2.549 && all.deviation < 2.550);
  starling_timed_peer peer;
  CHECK(starling_timed_get_peer(node, 1, &peer) && peer.index == 100 && peer.part == STARLING_TIMED_MEMBER);
  CHECK(!starling_timed_get_peer(node, BOARDS, &peer));
  CHECK(starling_timed_get_number(node, 0, 0) == 21 && isnan(starling_timed_get_number(node, BOARDS, 0)));
}

int main(void) {
  static double memory[BOARDS][STARLING_TIMED_MEMORY(64, 1, 96) / sizeof(double) + 1];
  const double readings[BOARDS] = {21, 25.5, 19.5};
  starling_timed_settings settings = STARLING_TIMED_DEFAULTS;
  CHECK(starling_timed_start(memory, 100, &settings, 0, 1, 0) == NULL);
  CHECK(starling_timed_start((char*)memory + 1, sizeof memory[0], &settings, 0, 1, 0) == NULL);
  settings.version = 0;
  CHECK(starling_timed_problem(&settings) != NULL &&
        starling_timed_start(memory, sizeof memory, &settings, 0, 1, 0) == NULL);
  settings.version = STARLING_TIMED_VERSION;

  // The clock may start anywhere.
  const int64_t start = -200000000;
  starling_timed* nodes[BOARDS];
  for (uint32_t k = 0; k < BOARDS; ++k) {
    nodes[k] = starling_timed_start(memory[k], sizeof memory[k], &settings, 100 * k, k, start);
    CHECK(nodes[k] != NULL);
  }
  for (int judged = 0; judged < 4 * BOARDS;) {
    int next = 0;
    for (int k = 1; k < BOARDS; ++k) {
      if (starling_timed_next_wake(nodes[k]) < starling_timed_next_wake(nodes[next])) next = k;
    }
    starling_timed* node = nodes[next];
    const int64_t now = starling_timed_next_wake(node);
    starling_timed_result result;
    if (starling_timed_tick(node, now, &result) && result.epoch >= 3) {
      judge(node, &result);
      CHECK(!starling_timed_listening(node));
      ++judged;
    }
    if (starling_timed_wants_reading(node)) CHECK(starling_timed_submit(node, &readings[next], 1));
    uint8_t buffer[96];
    const size_t size = starling_timed_send(node, now, buffer, sizeof buffer);
    for (int k = 0; k < BOARDS && size > 0; ++k) {
      if (k != next && starling_timed_listening(nodes[k]))
        starling_timed_receive(nodes[k], now, buffer, size);
    }
  }
  return 0;
}
