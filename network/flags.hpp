#pragma once

#include <starling/network.hpp>

#include "base/command_line.hpp"

namespace starling {

/// NETWORK and the four flags that say how to read it, the same in every program. Link
/// starling::network_flags.
struct NetworkFlags {
  std::string path;
  ReadOptions options;

  /// This object must stay where it is until the arguments have been parsed.
  void add_to(Command command);
  /// Reads the network and prints its notes. Throws InputError.
  Network load() const;
};

/// Prints each as "note: …" on standard error.
void print_notes(const std::vector<std::string>& notes);

}  // namespace starling
