#include "node/config/radio_settings.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <starling/error.hpp>

namespace starling {

RadioSettings::RadioSettings(const NodeConfig& config)
    : HostedSettings(config.core.terms, config.core.length) {
  const RadioConfig& given = *config.radio;
  const auto slots = [&](RadioConfig::Seconds time) {
    constexpr double kMostSlots = 1 << 24;
    return static_cast<std::uint32_t>(
        std::clamp<double>(std::round(time / given.tick()), radio::kMinTimeout, kMostSlots));
  };
  method = given.method;
  datagram = static_cast<std::uint32_t>(given.datagram);
  max_hops = given.max_hops;
  max_sources = given.max_sources;
  timeout = slots(config.core.timeout);
  startup_wait = slots(config.core.startup_wait);
  if (std::round(config.core.timeout / given.tick()) < radio::kMinTimeout) {
    warning = fmt::format("timeout is raised from {:g} s to {:g} s, since a radio needs at least {} slots",
                          RadioConfig::Seconds(config.core.timeout).count(), (timeout * given.tick()).count(),
                          radio::kMinTimeout);
  }
  if (const char* wrong = problem()) throw InputError(std::string("on a radio, ") + wrong);
}

}  // namespace starling
