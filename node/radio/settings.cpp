#include "node/radio/settings.hpp"

#include <bit>

#include "node/radio/containers/random.hpp"

namespace starling::radio {

const char* Settings::problem() const {
  if (method != Method::gather && method != Method::filter) return "method must be gather or filter";
  if (method == Method::gather ? !kHasGather : !kHasFilter) return "method is left out of this build";
  if (plan.nodes < 1 || plan.nodes > kMaxNodes) return "nodes must be from 1 to 65536";
  if (plan.length < 1 || plan.length > kMaxLength) return "length must be from 1 to 4096";
  if (!(plan.tolerance > 0 && plan.tolerance <= kMaxMagnitude)) return "tolerance must be in (0, 1e100]";
  if (!(plan.relative_tolerance >= 0 && plan.relative_tolerance < 1)) {
    return "relative_tolerance must be at least 0 and below 1";
  }
  if (plan.fixed_rounds) return "fixed_rounds cannot be used on a radio";
  if (datagram < kMinDatagram || datagram > kMaxDatagram) return "datagram must be from 51 to 1400 bytes";
  if (timeout < kMinTimeout || timeout > 1U << 24) return "timeout must be from 64 to 16777216 slots";
  if (method == Method::gather) {
    if (plan.weighted) return "mode weighted needs the method filter";
    return plan.nodes * plan.length > 1U << 24 ? "length times nodes must be at most 16777216" : nullptr;
  }
  if (plan.steps.empty()) return "filter must have at least one step";
  if (plan.max_rounds < 1 || plan.max_rounds > 250'000'000) return "max_rounds must be from 1 to 250000000";
  if (max_sources < 1 || max_sources > kMaxSources) return "max_sources must be from 1 to 250";
  if (max_hops < 1 || max_hops > kMaxHops) return "max_hops must be from 1 to 250";
  return nullptr;
}

std::uint32_t Settings::fingerprint() const {
  constexpr std::uint64_t kProtocolVersion = 1;
  std::uint64_t hash = kProtocolVersion;
  const auto add = [&](std::uint64_t number) { hash = scramble(hash) + number; };
  const auto add_real = [&](double number) { add(std::bit_cast<std::uint64_t>(number)); };
  add(static_cast<std::uint64_t>(method));
  add(plan.nodes);
  add(plan.length);
  add(datagram);
  add_real(plan.tolerance);
  add_real(plan.relative_tolerance);
  if (method == Method::filter) {
    add(plan.weighted ? 1 : 0);
    add(max_hops);
    add(plan.max_rounds);
    add_real(plan.predicted_rate);
    for (const averaging::Step& step : plan.steps) {
      add_real(step.keep);
      add_real(step.mix);
      add_real(step.feed);
      add(step.commit ? 1 : 0);
    }
  }
  return static_cast<std::uint32_t>(scramble(hash));
}

}  // namespace starling::radio
