#pragma once

#include <string>

#include "node/radio/datagram.hpp"
#include "node/radio/settings.hpp"

namespace starling::radio {

/// One line for a person, such as "node 1, session 7a3c, in epoch 4: readings of 0 1 2". Any datagram is
/// safe.
std::string to_string(const Datagram& datagram, const Settings& settings);

}  // namespace starling::radio
