#pragma once

#include <optional>
#include <string>
#include <vector>

#include "deploy/members.hpp"
#include "node/config/timed.hpp"

namespace starling {

/// The index that a node of the timed method has by being named with a whole number.
std::optional<std::uint32_t> index_in_name(std::string_view name);

/// Reads a table of `node,zone`, where a node is one of `known` or any index. The zones come in the file's
/// order. Adds what it skipped or guessed to `notes`. Throws InputError.
std::vector<Zone> read_zones(const std::string& path, const NamesByIndex& known,
                             std::vector<std::string>& notes);

}  // namespace starling
