#include <starling/timed.h>

#include <limits>
#include <new>

#include "node/timed/node.hpp"
#include "node/timed_c/c_settings.hpp"

using starling::timed::from_c;

struct starling_timed : starling::timed::Node {
  using Node::Node;
};

static_assert(sizeof(starling_timed) % alignof(double) == 0, "the tables follow the node");
static_assert(sizeof(starling_timed) + 16 <= STARLING_TIMED_MEMORY(0, 0, 0) - 3 * 20,
              "the macro must cover the node, and the padding of its tables");
static_assert(static_cast<int>(starling::timed::Part::heard) == STARLING_TIMED_HEARD);

const char* starling_timed_problem(const starling_timed_settings* settings) {
  if (settings->version != STARLING_TIMED_VERSION) return "version must be STARLING_TIMED_VERSION";
  return from_c(*settings).problem();
}

uint32_t starling_timed_fingerprint(const starling_timed_settings* settings) {
  return from_c(*settings).fingerprint();
}

size_t starling_timed_memory_needed(const starling_timed_settings* settings) {
  if (starling_timed_problem(settings) != nullptr) return 0;
  return sizeof(starling_timed) + starling_timed::memory_needed(from_c(*settings));
}

starling_timed* starling_timed_start(void* memory, size_t size, const starling_timed_settings* settings,
                                     uint32_t index, uint64_t boot_id, int64_t now_us) {
  const size_t needed = starling_timed_memory_needed(settings);
  if (needed == 0 || size < needed || memory == nullptr) return nullptr;
  if (reinterpret_cast<uintptr_t>(memory) % alignof(starling_timed) != 0) return nullptr;
  const auto tables = std::span(static_cast<std::byte*>(memory), size).subspan(sizeof(starling_timed));
  return new (memory) starling_timed(tables, from_c(*settings), index, boot_id, now_us);
}

bool starling_timed_tick(starling_timed* node, int64_t now_us, starling_timed_result* result) {
  const auto r = node->tick(now_us);
  if (r) *result = {r->epoch, r->clock, r->readings, r->missing, r->twins, r->failed, r->agreed, r->full};
  return r.has_value();
}

int64_t starling_timed_next_wake(const starling_timed* node) {
  return node->wake().at;
}

bool starling_timed_listening(const starling_timed* node) {
  return node->wake().listen;
}

bool starling_timed_wants_reading(const starling_timed* node) {
  return node->wants_reading();
}

bool starling_timed_submit(starling_timed* node, const double* reading, size_t length) {
  return node->submit({reading, length});
}

size_t starling_timed_send(starling_timed* node, int64_t now_us, uint8_t* buffer, size_t room) {
  return node->send(now_us, {buffer, room});
}

void starling_timed_receive(starling_timed* node, int64_t now_us, const uint8_t* bytes, size_t size) {
  node->receive(now_us, {bytes, size});
}

bool starling_timed_get_statistics(const starling_timed* node, size_t component,
                                   starling_timed_statistics* statistics) {
  if (component >= node->settings().length) return false;
  const auto s = node->statistics(component);
  *statistics = {s.count, s.mean,      s.minimum,    s.maximum,   s.median,
                 s.sum,   s.deviation, s.minimum_at, s.maximum_at};
  return true;
}

bool starling_timed_get_peer(const starling_timed* node, size_t place, starling_timed_peer* peer) {
  if (place >= node->peers()) return false;
  const auto p = node->peer(place);
  *peer = {p.index, static_cast<starling_timed_part>(p.part), p.age, p.delivery};
  return true;
}

double starling_timed_get_number(const starling_timed* node, size_t place, size_t component) {
  if (place < node->peers() && component < node->settings().length) return node->number(place, component);
  return std::numeric_limits<double>::quiet_NaN();
}
