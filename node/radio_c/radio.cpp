#include <starling/radio.h>

#include <cstring>
#include <new>
#include <type_traits>

#include "node/radio/node.hpp"
#include "node/radio_c/c_settings.hpp"

namespace radio = starling::radio;
using starling::averaging::Step;

/// It stands at the start of the caller's memory, and the node has the rest.
struct alignas(double) starling_radio {
  radio::Node node;
  std::uint32_t datagram, nodes;
};

namespace {

// The steps stay where the caller has them, which on a microcontroller is in flash.
static_assert(sizeof(starling_radio_step) == sizeof(Step) &&
              offsetof(starling_radio_step, keep) == offsetof(Step, keep) &&
              offsetof(starling_radio_step, mix) == offsetof(Step, mix) &&
              offsetof(starling_radio_step, feed) == offsetof(Step, feed) &&
              offsetof(starling_radio_step, commit) == offsetof(Step, commit));

template <class Enum>
constexpr bool same_number(int constant, Enum enumerator) {
  return constant == static_cast<int>(enumerator);
}
static_assert(same_number(STARLING_RADIO_NO_FAILURE, radio::Failure::none) &&
              same_number(STARLING_RADIO_NO_READINGS, radio::Failure::no_readings) &&
              same_number(STARLING_RADIO_TOO_FINE, radio::Failure::too_fine) &&
              same_number(STARLING_RADIO_STALLED, radio::Failure::stalled) &&
              same_number(STARLING_RADIO_OVERFLOWED, radio::Failure::overflowed) &&
              same_number(STARLING_RADIO_OUT_OF_ROUNDS, radio::Failure::out_of_rounds) &&
              same_number(STARLING_RADIO_NO_MAJORITY, radio::Failure::no_majority) &&
              same_number(STARLING_RADIO_TOO_MANY_HOPS, radio::Failure::too_many_hops) &&
              same_number(STARLING_RADIO_UNSETTLED, radio::Failure::unsettled) &&
              same_number(STARLING_RADIO_PASSED, radio::Failure::passed) &&
              same_number(STARLING_RADIO_ABORTED, radio::Failure::aborted));
static_assert(same_number(STARLING_RADIO_OTHER_BUNDLE, radio::Event::Kind::other_bundle) &&
              same_number(STARLING_RADIO_GONE, radio::Event::Kind::gone) &&
              same_number(STARLING_RADIO_JOINED, radio::Event::Kind::joined) &&
              same_number(STARLING_RADIO_HOLDUP, radio::Event::Kind::holdup) &&
              same_number(STARLING_RADIO_TWIN, radio::Event::Kind::twin));

radio::Settings from_c(const starling_radio_settings& given) {
  return {.method = given.method == STARLING_RADIO_FILTER ? radio::Method::filter : radio::Method::gather,
          .plan = {.steps = {reinterpret_cast<const Step*>(given.steps),
                             given.steps == nullptr ? 0 : given.step_count},
                   .predicted_rate = given.predicted_rate,
                   .weighted = given.weighted,
                   .tolerance = given.tolerance,
                   .relative_tolerance = given.relative_tolerance,
                   .nodes = given.nodes,
                   .length = given.length,
                   .max_rounds = given.max_rounds},
          .datagram = given.datagram,
          .max_hops = given.max_hops,
          .max_sources = given.max_sources,
          .timeout = given.timeout,
          .startup_wait = given.startup_wait};
}

}  // namespace

starling_radio_settings radio::to_c(const Settings& settings) {
  const averaging::Plan& plan = settings.plan;
  return {.method = settings.method == Method::filter ? STARLING_RADIO_FILTER : STARLING_RADIO_GATHER,
          .nodes = plan.nodes,
          .length = static_cast<std::uint32_t>(plan.length),
          .datagram = settings.datagram,
          .tolerance = plan.tolerance,
          .relative_tolerance = plan.relative_tolerance,
          .steps = reinterpret_cast<const starling_radio_step*>(plan.steps.data()),
          .step_count = static_cast<std::uint32_t>(plan.steps.size()),
          .predicted_rate = plan.predicted_rate,
          .weighted = plan.weighted,
          .max_rounds = static_cast<std::uint32_t>(plan.max_rounds),
          .max_hops = settings.max_hops,
          .max_sources = settings.max_sources,
          .timeout = settings.timeout,
          .startup_wait = settings.startup_wait};
}

starling_radio_settings starling_radio_defaults(uint32_t nodes) {
  return radio::to_c({.plan = {.nodes = nodes}, .max_hops = radio::kMaxHops, .startup_wait = 6000});
}

const char* starling_radio_problem(const starling_radio_settings* settings) {
  // C lets any number into an enum, which C++ must not read as one.
  std::underlying_type_t<starling_radio_method> method = 0;
  std::memcpy(&method, &settings->method, sizeof method);
  if (method != STARLING_RADIO_GATHER && method != STARLING_RADIO_FILTER) {
    return "method must be STARLING_RADIO_GATHER or STARLING_RADIO_FILTER";
  }
  return from_c(*settings).problem();
}

uint32_t starling_radio_fingerprint(const starling_radio_settings* settings) {
  return from_c(*settings).fingerprint();
}

size_t starling_radio_memory_needed(const starling_radio_settings* settings) {
  if (starling_radio_problem(settings) != nullptr) return 0;
  return sizeof(starling_radio) + radio::Node::memory_needed(from_c(*settings));
}

starling_radio* starling_radio_start(void* memory, size_t size, const starling_radio_settings* settings,
                                     uint32_t index, uint64_t boot_id) {
  const size_t needed = starling_radio_memory_needed(settings);
  const bool aligned = reinterpret_cast<std::uintptr_t>(memory) % alignof(starling_radio) == 0;
  if (needed == 0 || size < needed || memory == nullptr || !aligned || index >= settings->nodes)
    return nullptr;
  const auto rest = std::span(static_cast<std::byte*>(memory), needed).subspan(sizeof(starling_radio));
  return new (memory)
      starling_radio{{rest, from_c(*settings), index, boot_id}, settings->datagram, settings->nodes};
}

void starling_radio_tick(starling_radio* node) {
  node->node.tick();
}

size_t starling_radio_send(starling_radio* node, uint8_t* buffer, size_t room) {
  return room < node->datagram ? 0 : node->node.send({buffer, room});
}

void starling_radio_receive(starling_radio* node, const uint8_t* bytes, size_t size) {
  node->node.receive(std::span(bytes, size));
}

bool starling_radio_ready(const starling_radio* node) {
  return node->node.ready();
}

bool starling_radio_submit(starling_radio* node, const double* reading, size_t length) {
  if (!node->node.ready()) return false;
  node->node.catch_up();
  return node->node.submit({reading, length});
}

bool starling_radio_refresh(starling_radio* node, const double* reading, size_t length) {
  return node->node.refresh({reading, length});
}

bool starling_radio_awaited(const starling_radio* node) {
  return node->node.awaited();
}

void starling_radio_catch_up(starling_radio* node) {
  node->node.catch_up();
}

bool starling_radio_take_result(starling_radio* node, starling_radio_result* result) {
  const std::optional<radio::Result> taken = node->node.take_result();
  if (!taken) return false;
  // Programs may index tables by the C enums, so those do not grow.
  const bool is_barred = taken->failure == radio::Failure::barred;
  *result = {
      .epoch = taken->epoch,
      .failure = is_barred ? STARLING_RADIO_UNSETTLED : static_cast<starling_radio_failure>(taken->failure),
      .value = taken->value.empty() ? nullptr : taken->value.data(),
      .bound = taken->bound,
      .readings = taken->readings,
      .rounds = taken->rounds,
      .filter_abandoned = taken->filter_abandoned,
      .missing = taken->missing,
      .missing_bits = taken->missing_bits.data()};
  return true;
}

bool starling_radio_take_event(starling_radio* node, starling_radio_event* event) {
  const std::optional<radio::Event> taken = node->node.take_event();
  if (!taken) return false;
  const bool is_bar = taken->kind == radio::Event::Kind::barred;
  *event = {is_bar ? STARLING_RADIO_GONE : static_cast<starling_radio_event_kind>(taken->kind), taken->node};
  return true;
}

bool starling_radio_is_barred(const starling_radio* node, uint32_t index) {
  return index < node->nodes && node->node.presence(index) == radio::Presence::barred;
}

void starling_radio_close(starling_radio* node) {
  node->node.close();
}

void starling_radio_abort(starling_radio* node) {
  node->node.abort();
}

bool starling_radio_done(const starling_radio* node) {
  return node->node.done();
}
