#pragma once

#include <starling/core.hpp>

#include "proto/wire.pb.h"

namespace starling {

/// A result on the wire, by which a node that has finished hands it to a neighbour that is stuck.
/// With a `tag` the value is left out.
void write_outcome(const Result& result, wire::Outcome& outcome, std::uint64_t tag = 0);
Result read_outcome(const wire::Outcome& outcome);

/// Whether a status keeps every limit that the protocol relies on.
bool well_formed(const wire::Status& status);

}  // namespace starling
