#include "firmware/nrf52840/report.h"

#include <math.h>

#include "firmware/nrf52840/console.h"

static void put_text(const char* text) {
  while (*text) console_put(*text++);
}

/// Prints number / 10^decimals.
static void put_decimal(uint64_t number, int decimals) {
  char digits[24];
  int count = 0;
  for (; number > 0 || count <= decimals; number /= 10) digits[count++] = (char)('0' + number % 10);
  while (count > 0) {
    if (count == decimals) console_put('.');
    console_put(digits[--count]);
  }
}

static void put_integer(uint64_t number) {
  put_decimal(number, 0);
}

/// To 15 digits. The C library's printf would take more flash than the drivers, and a heap.
static void put_real(double number) {
  enum { kMostDecimals = 22 };  // a double holds every power of ten up to this one exactly
  const double kLeast15Digits = 1e14, kMostDigits = 1e15;
  if (!isfinite(number)) {
    put_text("null");
    return;
  }
  if (number < 0) console_put('-');
  number = fabs(number);

  int exponent = 0, decimals = 0;
  for (; number >= kMostDigits; number /= 1e10) exponent += 10;
  for (; number > 0 && number < 1e-8; number *= 1e10) exponent -= 10;
  double scale = 1;
  for (; decimals < kMostDecimals && number * scale < kLeast15Digits; ++decimals) scale *= 10;
  uint64_t digits = (uint64_t)(number * scale + 0.5);
  for (; decimals > 0 && digits % 10 == 0; --decimals) digits /= 10;
  put_decimal(digits, decimals);
  if (exponent == 0) return;
  put_text(exponent < 0 ? "e-" : "e");
  put_integer((uint64_t)(exponent < 0 ? -exponent : exponent));
}

static void put_name(const char* name) {
  put_text(",\"");
  put_text(name);
  put_text("\":");
}

typedef enum {
  kMean,
  kMinimum,
  kMaximum,
  kMinimumAt,
  kMaximumAt,
  kMedian,
  kSum,
  kDeviation,
  kStatistics
} statistic;

static void put_statistics(const starling_timed* node, size_t length, bool failed) {
  static const char* const kNames[kStatistics] = {"value",      "minimum", "maximum", "minimum_at",
                                                  "maximum_at", "median",  "sum",     "deviation"};
  for (statistic which = kMean; which < kStatistics; ++which) {
    put_name(kNames[which]);
    if (failed) {
      put_text("null");
      continue;
    }
    for (size_t component = 0; component < length; ++component) {
      starling_timed_statistics all;
      starling_timed_get_statistics(node, component, &all);
      const double numbers[kStatistics] = {all.mean,       all.minimum, all.maximum, all.minimum_at,
                                           all.maximum_at, all.median,  all.sum,     all.deviation};
      console_put(component == 0 ? '[' : ',');
      put_real(all.count > 0 ? numbers[which] : NAN);
    }
    console_put(']');
  }
}

static void put_members(const starling_timed* node, size_t length) {
  put_name("members");
  console_put('{');
  const char* opening = "\"";
  starling_timed_peer peer;
  for (size_t place = 0; starling_timed_get_peer(node, place, &peer); ++place) {
    if (peer.part != STARLING_TIMED_MEMBER) continue;
    put_text(opening);
    opening = ",\"";
    put_integer(peer.index);
    for (size_t component = 0; component < length; ++component) {
      put_text(component == 0 ? "\":[" : ",");
      put_real(starling_timed_get_number(node, place, component));
    }
    console_put(']');
  }
  console_put('}');
}

static void put_indices(const char* name, const starling_timed* node, starling_timed_part part) {
  put_name(name);
  console_put('[');
  const char* separator = "";
  starling_timed_peer peer;
  for (size_t place = 0; starling_timed_get_peer(node, place, &peer); ++place) {
    if (peer.part != part) continue;
    put_text(separator);
    separator = ",";
    put_integer(peer.index);
  }
  console_put(']');
}

void report_result(const starling_timed* node, const starling_timed_settings* settings, uint32_t index,
                   const starling_timed_result* result) {
  put_text("{\"node\":\"");
  put_integer(index);
  put_text("\",\"epoch\":");
  put_integer(result->epoch);
  put_name("clock");
  put_integer(result->clock);
  put_name("status");
  if (result->failed) {
    put_text("\"failed\",\"reason\":\"too few readings\"");
  } else {
    put_text(result->missing > 0 ? "\"degraded\"" : "\"converged\"");
  }
  put_statistics(node, settings->length, result->failed);
  put_name("bound");
  put_real(result->failed ? NAN : settings->tolerance);
  put_name("readings");
  put_integer(result->readings);
  put_members(node, settings->length);
  if (result->missing > 0) put_indices("missing_indices", node, STARLING_TIMED_MISSING);
  put_indices("duplicated_indices", node, STARLING_TIMED_TWIN);
  put_name("full");
  put_text(result->full ? "true" : "false");
  put_name("agreed");
  put_text(result->agreed ? "true}\n" : "false}\n");
}

void report_problem(const char* problem) {
  put_text("{\"status\":\"stopped\",\"reason\":\"");
  put_text(problem);
  put_text("\"}\n");
}
