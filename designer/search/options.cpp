#include <fmt/core.h>

#include <array>
#include <cmath>
#include <starling/design.hpp>
#include <starling/error.hpp>

#include "designer/radio/forecast.hpp"
#include "proto/radio_rules.hpp"

namespace starling {
namespace {

constexpr std::array<std::string_view, 6> kMethodNames{"auto",    "k25",  "normalized",
                                                       "sampled", "mean", "oracle"};
constexpr std::size_t kMaxTrials = 100'000;
constexpr std::size_t kMaxThreads = 1024;
constexpr std::size_t kMaxHops = 1'000'000;

// The public header spells its defaults out.
static_assert(RadioOptions().datagram == radio::rules::kDefaultDatagram &&
              RadioOptions().max_sources == radio::rules::kDefaultMaxSources);

}  // namespace

std::string_view to_string(Method method) {
  return kMethodNames.at(static_cast<std::size_t>(method));
}

std::string_view to_string(RadioMethod method) {
  return to_string(designer::method_of(method));
}

Method parse_method(std::string_view text) {
  for (std::size_t index = 0; index < kMethodNames.size(); ++index) {
    if (text == kMethodNames[index]) return static_cast<Method>(index);
  }
  throw InputError(
      fmt::format("method must be auto, k25, normalized, sampled, mean or oracle, not '{}'", text));
}

std::string DesignOptions::problem() const {
  const auto must = [](std::string_view name, std::string_view range, double value) {
    return fmt::format("{} must be {}, not {}", name, range, value);
  };
  const auto count = [&](std::string_view name, std::size_t least, std::size_t most, std::size_t value) {
    return fmt::format("{} must be from {} to {}, not {}", name, least, most, value);
  };
  if (degree && (*degree < 1 || *degree > kMaxFactoredDegree))
    return count("degree", 1, kMaxFactoredDegree, *degree);
  if (trials && *trials > kMaxTrials) return count("trials", 0, kMaxTrials, *trials);
  if (hops && (*hops < 1 || *hops > kMaxHops)) return count("hops", 1, kMaxHops, *hops);
  if (threads > kMaxThreads) return count("threads", 0, kMaxThreads, threads);
  if (!(tolerance > 0 && std::isfinite(tolerance))) return must("tolerance", "above 0", tolerance);
  if (!(link_loss >= 0 && link_loss < 1)) return must("link-loss", "at least 0 and below 1", link_loss);
  if (!(alpha >= 1e-3 && alpha <= 1)) return must("alpha", "from 0.001 to 1", alpha);
  if (!(beta >= 1e-16 && beta <= 1e6)) return must("beta", "from 1e-16 to 1e6", beta);
  if (!(kappa >= 0 && kappa < 1)) return must("kappa", "at least 0 and below 1", kappa);
  if (!(tau > 0 && std::isfinite(tau))) return must("tau", "above 0", tau);
  if (radio) {
    if (radio->datagram < radio::kMinDatagram || radio->datagram > radio::kMaxDatagram)
      return count("datagram", radio::kMinDatagram, radio::kMaxDatagram, radio->datagram);
    if (radio->length < 1 || radio->length > radio::kMaxLength)
      return count("length", 1, radio::kMaxLength, radio->length);
    if (radio->max_sources < 1 || radio->max_sources > radio::kMaxSources)
      return count("max-sources", 1, radio::kMaxSources, radio->max_sources);
    if (!(radio->loss >= 0 && radio->loss < 1)) return must("loss", "at least 0 and below 1", radio->loss);
    if (hops) return "hops does not go with a radio, whose nodes measure it";
  }
  if (method == Method::sampled && trials == 0) return "the method 'sampled' needs at least one trial";
  if (!margin) return {};
  if (method == Method::normalized)
    return *margin > 0 && *margin <= 100 ? "" : must("margin", "above 0 and at most 100", *margin);
  if (method == Method::sampled)
    return *margin >= 0 && *margin <= 100 ? "" : must("margin", "from 0 to 100", *margin);
  return "margin goes with the methods 'normalized' and 'sampled' only";
}

}  // namespace starling
