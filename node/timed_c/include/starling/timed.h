/// One node of Starling's timed method, for C and for microcontrollers. It uses no heap, clock, thread or
/// input and output: the caller gives it memory, the time, datagrams and readings. Calls on one node must not
/// overlap, so make none from an interrupt handler. A board runs this loop:
///
///     if (starling_timed_tick(node, now(), &result)) report(node, &result);
///     if (starling_timed_wants_reading(node)) starling_timed_submit(node, read_sensor(), length);
///     size = starling_timed_send(node, now(), buffer, sizeof buffer);
///     if (size > 0) broadcast(buffer, size);
///     set_receiver(starling_timed_listening(node));
///     sleep until starling_timed_next_wake(node), or until a datagram comes for starling_timed_receive
///
/// Times are microseconds on a clock that never goes back, and may start anywhere.
///
/// It neither encrypts nor authenticates. The radio's link layer must keep out datagrams that do not come
/// from a node of this fleet, because a forged one can change the result.
#ifndef STARLING_TIMED_H
#define STARLING_TIMED_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

/// The version of this interface. A later library still serves programs that were compiled with this one.
#define STARLING_TIMED_VERSION 1

typedef struct starling_timed starling_timed;

/// Take them from the header that `starling-deploy --method timed --c-header` writes, or start from
/// STARLING_TIMED_DEFAULTS.
typedef struct {
  uint32_t
      version;  ///< STARLING_TIMED_VERSION, which tells the library how the caller's structs are laid out.

  // The nodes of a fleet must have these in common. They ignore a node that does not.
  int64_t period_us;
  int64_t window_us;  ///< The part of each period in which nodes talk. If it is all, they never sleep.
  double tolerance;
  uint32_t length;  ///< The numbers in a reading.

  // These may differ.
  int64_t slot_us;        ///< A node sends at most one datagram in each.
  uint32_t datagram;      ///< The most bytes in one that this node sends.
  uint32_t nodes;         ///< The size of this node's table.
  uint32_t min_readings;  ///< A result with fewer has failed.
  uint32_t drift_ppm;     ///< How far a sound clock may be off, in parts per million.
  bool listen_only;       ///< It sends nothing, takes no reading, and never sleeps.
} starling_timed_settings;

/// An initializer: one number a minute to 0.01, in a window of 1 s, for up to 64 nodes on IEEE 802.15.4.
#define STARLING_TIMED_DEFAULTS \
  { STARLING_TIMED_VERSION, 60000000, 1000000, 0.01, 1, 40000, 96, 64, 1, 50, false }

/// Enough bytes for a node on any machine, for sizing a static array.
#define STARLING_TIMED_MEMORY(nodes, length, datagram) \
  (768 + ((size_t)(nodes) + 3) * (20 + 8 * (size_t)(length)) + (size_t)(datagram))

/// NULL for usable settings; otherwise what is wrong, starting with the name of the field.
const char* starling_timed_problem(const starling_timed_settings* settings);
/// A hash of the settings that all nodes must have in common.
uint32_t starling_timed_fingerprint(const starling_timed_settings* settings);
/// The bytes that a node needs on this machine, or 0 if the settings have a problem.
size_t starling_timed_memory_needed(const starling_timed_settings* settings);

/// Makes a node in `memory`, which must be aligned for a double and must not move. Nothing needs to be freed.
/// `index` is any number that no other node has. `boot_id` must be drawn from a true source of randomness at
/// every start. Returns NULL if the settings have a problem, or the memory is too small or misaligned.
starling_timed* starling_timed_start(void* memory, size_t size, const starling_timed_settings* settings,
                                     uint32_t index, uint64_t boot_id, int64_t now_us);

typedef struct {
  uint64_t epoch;     ///< The period's number on its clock. It jumps when the node changes clocks.
  uint32_t clock;     ///< Results with the same clock and epoch are of the same period.
  uint32_t readings;  ///< How many nodes are members.
  uint32_t missing;   ///< How many are missing: with any, the result is *degraded*.
  uint32_t twins;     ///< How many indices are twins.
  bool failed;        ///< It has fewer readings than `min_readings`.
  bool agreed;        ///< All the nodes that this one heard held the same set.
  bool full;          ///< More nodes came than the table holds. It has kept the lowest indices.
} starling_timed_result;

/// Opens or closes a window, if that is due. Calling early is safe. Returns true, and fills `result`, when a
/// window has closed. The last three functions below then describe that result, until the next call of this
/// one or of `starling_timed_receive`.
bool starling_timed_tick(starling_timed* node, int64_t now_us, starling_timed_result* result);
/// When to call `starling_timed_tick` and `starling_timed_send` next. It may be now, or past. Ask again after
/// every call that takes a node which is not const.
int64_t starling_timed_next_wake(const starling_timed* node);
/// Whether the receiver must be on until then.
bool starling_timed_listening(const starling_timed* node);

/// A window is open, and has no reading of this node's yet. A late one has less time to spread.
bool starling_timed_wants_reading(const starling_timed* node);
/// NaN stands for a number that is missing, and with `length` 0 all are. So are all if the length is wrong,
/// and so is a number beyond 2^40 tolerances: then it returns false. If no reading is wanted it does nothing,
/// and returns false.
bool starling_timed_submit(starling_timed* node, const double* reading, size_t length);

/// Writes a datagram if one is due, and returns its size. It returns 0 otherwise, and drops the datagram if
/// `room` is below the settings' `datagram`. The datagram holds the time, so broadcast it at once. One may be
/// due while the receiver is off.
size_t starling_timed_send(starling_timed* node, int64_t now_us, uint8_t* buffer, size_t room);
/// Any bytes are safe, and they are not kept. `now_us` is when they arrived, or better, when their frame
/// began. It must not be before they were sent.
void starling_timed_receive(starling_timed* node, int64_t now_us, const uint8_t* bytes, size_t size);

/// The statistics of one number of the readings, over the members that have it. Each is within the tolerance
/// of the true one, and `sum` within `count` tolerances. With a `count` of 0 they are all NaN.
typedef struct {
  uint32_t count;
  double mean, minimum, maximum, median, sum;
  double deviation;                 ///< The population's standard deviation.
  uint32_t minimum_at, maximum_at;  ///< Whose they are. Of equals, the lowest index.
} starling_timed_statistics;

typedef enum {
  STARLING_TIMED_MEMBER,   ///< Its reading went in.
  STARLING_TIMED_RELAY,    ///< It took part with no valid number.
  STARLING_TIMED_TWIN,     ///< Differing readings came under this index, and none went in.
  STARLING_TIMED_MISSING,  ///< It took part lately, and not now.
  STARLING_TIMED_HEARD     ///< It has been heard, and has offered nothing yet.
} starling_timed_part;

/// A node that this one knows of, or this one itself.
typedef struct {
  uint32_t index;
  starling_timed_part part;
  uint32_t age;    ///< Periods since it last took part.
  float delivery;  ///< The share of its datagrams that arrived here lately. 0 if it is no neighbour.
} starling_timed_peer;

/// False if `component` is not below the settings' `length`.
bool starling_timed_get_statistics(const starling_timed* node, size_t component,
                                   starling_timed_statistics* statistics);
/// The nodes come by rising index, from `place` 0 on. False after the last.
bool starling_timed_get_peer(const starling_timed* node, size_t place, starling_timed_peer* peer);
/// One number of a member's reading, or of a missing node's last one. NaN if there is no such number.
double starling_timed_get_number(const starling_timed* node, size_t place, size_t component);

#ifdef __cplusplus
}
#endif

#endif
