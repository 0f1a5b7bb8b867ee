#pragma once

#include <sys/types.h>

#include <cstddef>
#include <optional>
#include <string>

namespace starling {

/// Raises this process's soft limits as far as the nodes need, or throws an InputError that names the
/// limit in the way. `connections` counts each at both its ends.
void make_room(std::size_t processes, std::size_t connections, std::size_t most_neighbours);

/// Throws InputError unless that many bytes are free.
void require_memory(std::size_t bytes);

/// A running process's memory in bytes. `measure` is a line of its smaps_rollup, such as "Rss:" or "Pss:".
std::optional<double> memory_of(pid_t process, std::string_view measure);

/// The seconds for which a process has been ready to run while no processor was free; 0 if that is not known.
double seconds_starved(pid_t process);

/// The starling-node beside the running program, or else the bare name, for PATH.
std::string find_node_program();

}  // namespace starling
