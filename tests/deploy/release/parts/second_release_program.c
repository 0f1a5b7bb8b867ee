// A fleet of boards as the second release's manual had them written, on a header that it made. They get no
// more memory than that header names.

#include <stdio.h>

#include "bundle.h"

enum { kNodes = STARLING_BUNDLE_NODES, kMostSlots = 5000 };

static int refuse(const char* cause) {
  fprintf(stderr, "%s\n", cause);
  return 1;
}

int main(void) {
  if (starling_radio_fingerprint(&starling_bundle) != STARLING_BUNDLE_FINGERPRINT)
    return refuse("the header's fingerprint has changed");
  const starling_radio_settings usual = starling_radio_defaults(kNodes);
  if (usual.datagram != 100 || usual.max_hops != 250 || usual.max_sources != 16 || usual.startup_wait != 6000)
    return refuse("the defaults have changed");

  static double memory[kNodes][STARLING_BUNDLE_MEMORY / sizeof(double) + 1];
  starling_radio* nodes[kNodes];
  for (uint32_t k = 0; k < kNodes; ++k) {
    nodes[k] = starling_radio_start(memory[k], STARLING_BUNDLE_MEMORY, &starling_bundle, k, 77 + k);
    if (!nodes[k]) return refuse("the header's memory is no longer enough");
    const double reading[2] = {k, -1};
    starling_radio_submit(nodes[k], reading, 2);
  }

  int results = 0;
  for (int slot = 0; slot < kMostSlots && results < kNodes; ++slot) {
    for (int k = 0; k < kNodes; ++k) {
      uint8_t datagram[STARLING_BUNDLE_DATAGRAM];
      starling_radio_tick(nodes[k]);
      const size_t size = starling_radio_send(nodes[k], datagram, sizeof datagram);
      for (int step = 1; step <= 5 && size > 0; step += 4)
        starling_radio_receive(nodes[(k + step) % kNodes], datagram, size);

      starling_radio_result result;
      if (!starling_radio_take_result(nodes[k], &result)) continue;
      const double error = result.value ? result.value[0] - (kNodes - 1) / 2.0 : 1;
      if (error > result.bound || -error > result.bound) return refuse("a wrong mean");
      ++results;
    }
  }
  return results == kNodes ? 0 : refuse("a node had no result");
}
