#include "deploy/c_header.hpp"

#include <fmt/core.h>
#include <starling/timed.h>

#include <algorithm>
#include <cmath>
#include <starling/error.hpp>

#include "firmware/microbit/capacity.h"
#include "firmware/microbit/line.h"
#include "node/config/radio_settings.hpp"
#include "node/radio_c/c_settings.hpp"

namespace starling {
namespace {

void check_capacity(const starling_radio_settings& settings) {
  const auto check = [](std::uint32_t wanted, std::uint32_t most, std::string_view what) {
    if (wanted <= most) return;
    throw InputError(fmt::format("--c-header: the firmware takes at most {} {}, and this bundle has {}", most,
                                 what, wanted));
  };
  check(settings.nodes, FIRMWARE_MAX_NODES, "nodes");
  check(settings.length, FIRMWARE_MAX_LENGTH, "numbers in a reading");
  check(settings.datagram, FIRMWARE_MAX_DATAGRAM, "bytes in a datagram");
  if (settings.method != STARLING_RADIO_FILTER) return;
  check(settings.max_sources, FIRMWARE_MAX_SOURCES, "sources for a node");
  check(settings.max_hops, FIRMWARE_MAX_HOPS, "hops");
}

/// Real numbers are in hexadecimal, which every compiler reads to the same bits.
std::string steps_in_c(const starling_radio_settings& settings) {
  std::string text;
  for (const starling_radio_step& step : std::span(settings.steps, settings.step_count)) {
    text += fmt::format("    {{{:a}, {:a}, {:a}, {}}},\n", step.keep, step.mix, step.feed, step.commit);
  }
  return text;
}

constexpr std::string_view kHeaderText =
    R"(// A Starling radio bundle, written by starling-deploy --c-header. All nodes need the same one.
// It holds no key: the radio's link layer must authenticate the datagrams.
#ifndef STARLING_BUNDLE_H
#define STARLING_BUNDLE_H

#include <starling/radio.h>

#define STARLING_BUNDLE_NODES {nodes}
#define STARLING_BUNDLE_LENGTH {length}
#define STARLING_BUNDLE_DATAGRAM {datagram}
#define STARLING_BUNDLE_SLOT_MICROSECONDS UINT32_C({slot})
// What starling_radio_memory_needed gives on a 64-bit machine. Others need no more.
#define STARLING_BUNDLE_MEMORY {memory}
// What starling_radio_fingerprint gives.
#define STARLING_BUNDLE_FINGERPRINT UINT32_C({fingerprint:#010x})

static const starling_radio_step starling_bundle_steps[] = {{
{steps}}};

static const starling_radio_settings starling_bundle = {{
    .method = STARLING_RADIO_{method},
    .nodes = STARLING_BUNDLE_NODES,
    .length = STARLING_BUNDLE_LENGTH,
    .datagram = STARLING_BUNDLE_DATAGRAM,
    .tolerance = {tolerance:a},  // {tolerance}
    .relative_tolerance = {relative_tolerance:a},
    .steps = starling_bundle_steps,
    .step_count = {step_count},
    .predicted_rate = {predicted_rate:a},
    .weighted = {weighted},
    .max_rounds = {max_rounds},
    .max_hops = {max_hops},
    .max_sources = {max_sources},
    .timeout = {timeout},
    .startup_wait = {startup_wait},
}};

#endif
)";

constexpr std::string_view kTimedHeaderText =
    R"(// A Starling bundle for the timed method, written by starling-deploy --c-header.
// It holds no key: the radio's link layer must authenticate the datagrams.
#ifndef STARLING_BUNDLE_H
#define STARLING_BUNDLE_H

#include <starling/timed.h>

#define STARLING_BUNDLE_TIMED 1
// How many nodes the table has room for.
#define STARLING_BUNDLE_NODES {nodes}
#define STARLING_BUNDLE_LENGTH {length}
#define STARLING_BUNDLE_DATAGRAM {datagram}
#define STARLING_BUNDLE_MEMORY STARLING_TIMED_MEMORY({nodes}, {length}, {datagram})
// What starling_timed_fingerprint gives. Nodes work together if theirs are the same.
#define STARLING_BUNDLE_FINGERPRINT UINT32_C({fingerprint:#010x})

static const starling_timed_settings starling_bundle = {{
    .version = STARLING_TIMED_VERSION,
    .period_us = INT64_C({period}),
    .window_us = INT64_C({window}),
    .tolerance = {tolerance:a},  // {tolerance}
    .length = STARLING_BUNDLE_LENGTH,
    .slot_us = INT64_C({slot}),
    .datagram = STARLING_BUNDLE_DATAGRAM,
    .nodes = STARLING_BUNDLE_NODES,
    .min_readings = {min_readings},
    .drift_ppm = {drift},
    .listen_only = false,
}};

#endif
)";

}  // namespace

CHeader timed_c_header(const NodeConfig& bundle) {
  const timed::Settings settings = timed_settings(bundle);
  CHeader header;
  header.node_bytes = STARLING_TIMED_MEMORY(settings.nodes, settings.length, settings.datagram);
  using fmt::arg;
  header.text = fmt::format(kTimedHeaderText, arg("nodes", settings.nodes), arg("length", settings.length),
                            arg("datagram", settings.datagram), arg("fingerprint", settings.fingerprint()),
                            arg("period", settings.period), arg("window", settings.window),
                            arg("tolerance", settings.tolerance), arg("slot", settings.slot),
                            arg("min_readings", settings.min_readings), arg("drift", settings.drift_ppm));
  return header;
}

std::string CHeader::ram_needed() const {
  if (!firmware_bytes) return fmt::format("RAM needed: {} bytes for the node", node_bytes);
  std::string line =
      fmt::format("RAM needed: {} bytes for the node; {} for the example firmware, with its stack",
                  node_bytes, *firmware_bytes);
  if (firmware_bytes > FIRMWARE_BOARD_RAM_BYTES) {
    line +=
        fmt::format(", which takes a larger board than the micro:bit with its {}", FIRMWARE_BOARD_RAM_BYTES);
  }
  return line;
}

CHeader c_header(const NodeConfig& bundle) {
  const RadioSettings hosted(bundle);
  const starling_radio_settings settings = radio::to_c(hosted);
  check_capacity(settings);
  if (bundle.numbering.index_of(settings.nodes - 1) != settings.nodes - 1) {
    throw InputError("--c-header: a board's indices have no gaps, and this fleet's have; add --renumber");
  }

  CHeader header{.node_bytes = starling_radio_memory_needed(&settings)};
  const std::size_t frame =
      std::max<std::size_t>(settings.datagram, LINE_RESULT_BYTES(settings.nodes, settings.length));
  header.firmware_bytes = header.node_bytes + 2 * frame + FIRMWARE_OTHER_BYTES + FIRMWARE_STACK_BYTES;

  using fmt::arg;
  header.text = fmt::format(
      kHeaderText, arg("nodes", settings.nodes), arg("length", settings.length),
      arg("datagram", settings.datagram),
      arg("slot", std::llround(bundle.radio->tick() / std::chrono::microseconds(1))),
      arg("memory", header.node_bytes), arg("fingerprint", hosted.fingerprint()),
      arg("steps", steps_in_c(settings)),
      arg("method", settings.method == STARLING_RADIO_FILTER ? "FILTER" : "GATHER"),
      arg("tolerance", settings.tolerance), arg("relative_tolerance", settings.relative_tolerance),
      arg("step_count", settings.step_count), arg("predicted_rate", settings.predicted_rate),
      arg("weighted", settings.weighted), arg("max_rounds", settings.max_rounds),
      arg("max_hops", settings.max_hops), arg("max_sources", settings.max_sources),
      arg("timeout", settings.timeout), arg("startup_wait", settings.startup_wait));
  return header;
}

}  // namespace starling
