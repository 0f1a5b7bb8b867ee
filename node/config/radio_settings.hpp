#pragma once

#include "node/config/config.hpp"
#include "node/radio_host/hosted_node.hpp"

namespace starling {

/// A radio bundle as the protocol takes it, with its times counted in slots.
class RadioSettings : public radio::HostedSettings {
 public:
  /// `config` has `radio`. Throws InputError if the protocol cannot use it.
  explicit RadioSettings(const NodeConfig& config);

  /// For the user, if the bundle's timeout is too short to be used as it is.
  std::optional<std::string> warning;
};

}  // namespace starling
