/// One node of Starling's radio protocol, for C and for microcontrollers. It uses no heap, clock, thread or
/// input and output: the caller gives it memory, ticks, datagrams and readings, and takes datagrams and
/// results. Calls on one node must not overlap, so make none from an interrupt handler. docs/porting.md has
/// an example.
///
/// It neither encrypts nor authenticates. The radio's link layer must keep out datagrams that do not come
/// from a node of this network, because a forged one can change the result. Replayed ones cannot.
///
/// To save flash, compile the library with STARLING_RADIO_WITHOUT_GATHER or STARLING_RADIO_WITHOUT_FILTER.
#ifndef STARLING_RADIO_H
#define STARLING_RADIO_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

typedef struct starling_radio starling_radio;

typedef enum {
  STARLING_RADIO_GATHER,  ///< Every node collects all the readings.
  STARLING_RADIO_FILTER   ///< Filtered consensus over links that the nodes choose.
} starling_radio_method;

/// One round of a filter, as `starling-deploy --radio --c-header` writes it.
typedef struct {
  double keep, mix, feed;
  bool commit;
} starling_radio_step;

/// All nodes of a network get the same settings, though the last three are not compared. Take them from the
/// header that `starling-deploy --radio --c-header` writes, or start from `starling_radio_defaults`.
typedef struct {
  starling_radio_method method;
  uint32_t nodes;
  uint32_t length;    ///< The numbers in a reading.
  uint32_t datagram;  ///< The most bytes in one.
  /// A result's bound is at most max(tolerance, relative_tolerance × the largest magnitude in any reading).
  double tolerance, relative_tolerance;

  // From here to `max_sources`, only the method `filter` needs them.
  const starling_radio_step* steps;  ///< One period of the filter. They must outlive the node.
  uint32_t step_count;
  double predicted_rate;  ///< The filter's rate of convergence, or 0 if it is unknown.
  bool weighted;          ///< The paper's weighted mean, in place of the true one.
  uint32_t max_rounds;
  uint32_t max_hops;     ///< The greatest diameter of the chosen links.
  uint32_t max_sources;  ///< The links that a node chooses at first.

  uint32_t timeout;       ///< Slots with nothing new after which a missing node is gone.
  uint32_t startup_wait;  ///< Slots from the boot before it gives up on a node never heard of.
} starling_radio_settings;

/// Gather, scalar readings and datagrams of 100 bytes. For the method `filter`, the plain iteration.
starling_radio_settings starling_radio_defaults(uint32_t nodes);
/// NULL for usable settings; otherwise what is wrong, starting with the name of the field.
const char* starling_radio_problem(const starling_radio_settings* settings);
/// A hash of the settings that all nodes must have in common. Nodes ignore those with another.
uint32_t starling_radio_fingerprint(const starling_radio_settings* settings);
/// The bytes that a node needs, or 0 if the settings have a problem. A 32-bit machine needs no more than a
/// 64-bit one.
size_t starling_radio_memory_needed(const starling_radio_settings* settings);

/// Makes a node in `memory`, which must be aligned for a double and must not move. Nothing needs to be freed.
/// `boot_id` must be drawn from a true source of randomness at every start.
/// Returns NULL if the settings have a problem, the memory is too small or misaligned, or `index` is not
/// below the number of nodes.
starling_radio* starling_radio_start(void* memory, size_t size, const starling_radio_settings* settings,
                                     uint32_t index, uint64_t boot_id);

/// Call it at the start of each slot. The nodes' slots need not be aligned.
void starling_radio_tick(starling_radio* node);
/// Call it once a slot, at a moment drawn anew for each slot, and broadcast what it wrote. Returns the number
/// of bytes: 0 if the node stays silent, or if `room` is below the settings' `datagram`.
size_t starling_radio_send(starling_radio* node, uint8_t* buffer, size_t room);
/// Any bytes are safe. They are not kept.
void starling_radio_receive(starling_radio* node, const uint8_t* bytes, size_t size);

/// Whether the node takes a reading now: its last result has been taken, and it is not closed.
bool starling_radio_ready(const starling_radio* node);
/// Starts the network's next epoch with a fresh reading, and skips any that the network finished without this
/// node. With `length` 0 the node has no reading, and relays the others'. Returns false, and does nothing, if
/// the node is not ready. Returns false, and relays, if the length is wrong or a number is not within ±1e100.
bool starling_radio_submit(starling_radio* node, const double* reading, size_t length);
/// For a fresh reading that comes while the node is not ready. It replaces the submitted one if that still
/// waits for the node to join the network, and then answers as `starling_radio_submit` does. Otherwise it
/// returns false.
bool starling_radio_refresh(starling_radio* node, const double* reading, size_t length);
/// Whether another node has started the epoch for which this one needs a reading: the time to read the
/// sensor.
bool starling_radio_awaited(const starling_radio* node);
/// Skips the epochs that the network has finished without this node. `starling_radio_submit` does so itself.
void starling_radio_catch_up(starling_radio* node);

/// Why an epoch has no value.
typedef enum {
  STARLING_RADIO_NO_FAILURE,
  STARLING_RADIO_NO_READINGS,
  STARLING_RADIO_TOO_FINE,  ///< `bound` is the finest tolerance that these readings allow.
  STARLING_RADIO_STALLED,   ///< Rounding keeps `bound` above the tolerance.
  STARLING_RADIO_OVERFLOWED,
  STARLING_RADIO_OUT_OF_ROUNDS,
  STARLING_RADIO_TOO_MANY_HOPS,  ///< The chosen links have a diameter above `max_hops`.
  STARLING_RADIO_NO_MAJORITY,    ///< The node has heard of half of the nodes or fewer.
  STARLING_RADIO_UNSETTLED,      ///< Nodes came and went too often, or this one is barred.
  STARLING_RADIO_PASSED,         ///< The network finished the epoch without this node.
  STARLING_RADIO_ABORTED
} starling_radio_failure;

/// Its pointers hold until the next `starling_radio_submit`.
typedef struct {
  uint64_t epoch;
  starling_radio_failure failure;
  /// Each of the `length` numbers is within `bound` of the average over all nodes but the missing. NULL after
  /// a failure.
  const double* value;
  double bound;
  uint32_t readings;  ///< How many went into the value.
  uint32_t rounds;    ///< For `filter`.
  bool filter_abandoned;
  uint32_t missing;  ///< How many nodes took no part in the value: with any, it is *degraded*.
  /// If any is missing, node k is when bit k % 32 of word k / 32 is set.
  const uint32_t* missing_bits;
} starling_radio_result;

/// Gives each epoch's result once. False if there is none yet.
bool starling_radio_take_result(starling_radio* node, starling_radio_result* result);

typedef enum {
  STARLING_RADIO_OTHER_BUNDLE,  ///< The node has other settings, and is ignored.
  STARLING_RADIO_GONE,
  STARLING_RADIO_JOINED,  ///< A node that was gone is back.
  STARLING_RADIO_HOLDUP,  ///< The epoch waits for the node's reading.
  STARLING_RADIO_TWIN     ///< Two running nodes have that index, or one restarts again and again.
} starling_radio_event_kind;

/// Something that belongs in a log. A board that has none need not take them.
typedef struct {
  starling_radio_event_kind kind;
  uint32_t node;
} starling_radio_event;

bool starling_radio_take_event(starling_radio* node, starling_radio_event* event);
/// Whether a gone node, or this one, is kept out until it has been steady. Each bar is a STARLING_RADIO_GONE
/// event.
bool starling_radio_is_barred(const starling_radio* node, uint32_t index);

/// No more readings will come. The node finishes its epoch, and repeats the result while others need it.
void starling_radio_close(starling_radio* node);
/// An open epoch fails at once, and the node spends a few slots on telling the others to go on without it.
void starling_radio_abort(starling_radio* node);
/// Closed or aborted, with nothing more to send: the radio may be switched off.
bool starling_radio_done(const starling_radio* node);

#ifdef __cplusplus
}
#endif

#endif
