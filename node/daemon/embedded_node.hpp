#pragma once

#include <sys/types.h>

#include <chrono>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "node/config/config.hpp"
#include "node/daemon/driver.hpp"

namespace starling {

/// A daemon inside another program. It runs on a thread of its own, so it answers its neighbours while the
/// program computes. It touches no signal, standard stream or environment variable, and does not use the
/// configuration's [reading] table. Any thread may call its functions. In a forked child the node is
/// `done`, using it throws std::logic_error, and closing or destroying it leaves the parent's node alone.
class EmbeddedNode {
 public:
  struct Answer {
    Record record;
    std::string json;  ///< The line that `starling-node` would print.
  };

  /// Reads the key file and opens the sockets. A radio bundle needs `place_node` first. Throws InputError.
  explicit EmbeddedNode(NodeConfig config);
  EmbeddedNode(const EmbeddedNode&) = delete;
  /// Aborts, and waits for the thread.
  ~EmbeddedNode();

  /// Queues the reading of one epoch. An empty one makes the node a relay. Throws std::logic_error after
  /// `close` or `abort`.
  ///
  /// The timed method has no queues. The reading replaces one that no period has taken yet, and the next
  /// result is that of the period which takes it. Only one result waits at a time, and later ones are
  /// dropped.
  void submit(std::vector<double> reading);
  /// The next result. None if `patience` runs out or the node is `done`. Rethrows a failure of the thread.
  std::optional<Answer> wait(std::chrono::milliseconds patience);
  /// The log's lines since the last call; the newest 1,000 are kept.
  std::vector<std::string> take_log();
  /// What `starling-node --status` would print. Once the node is `done`, its last state.
  std::string status_json();
  /// The one in use, which tuning changes.
  Filter filter();

  /// No more readings will come. The node finishes its epochs, and stays while a neighbour needs it.
  void close();
  /// Fails an open epoch, and leaves at once.
  void abort();
  /// The thread has ended and the sockets are closed. Results may still be waiting.
  bool done() const;

 private:
  class Runner;
  bool inherited() const;
  Runner& own_runner();

  std::unique_ptr<Runner> runner_;
  pid_t process_;
};

}  // namespace starling
