#pragma once

#include <starling/core.hpp>
#include <string>

#include "proto/wire.pb.h"

namespace starling {

inline constexpr std::uint32_t kProtocolVersion = 1;
/// Counts the additions to a version, which older neighbours skip.
inline constexpr std::uint32_t kProtocolRevision = 2;

/// The terms as this node states them to one neighbour.
wire::Terms terms_for(const Terms& terms, const Neighbour& neighbour);

/// Empty when a neighbour's terms fit those stated to it; otherwise every difference, by name.
std::string difference(const wire::Terms& ours, const wire::Terms& theirs, std::uint32_t own_index);

}  // namespace starling
