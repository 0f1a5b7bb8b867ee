#pragma once

#include <array>
#include <cstdint>
#include <optional>
#include <string_view>

namespace starling::radio {

/// The ways to average on a radio. The numbers are part of a bundle's fingerprint. Code that treats them
/// differently asks the table below, or has a switch with no default.
enum class Method : std::uint8_t {
  gather,  ///< Every node collects all the readings.
  filter,  ///< Filtered consensus over links that the nodes choose.
  timed    ///< Every node reports each period on the readings that it has heard.
};

struct MethodTraits {
  Method method;
  std::string_view name;  ///< In flags, files and JSON.
  bool uses_filter;       ///< It chooses links and runs rounds. Only so can it give the weighted mean.
  bool has_sessions;      ///< Its nodes agree on a roster and wait for all on it: node/radio runs it.
};

inline constexpr std::array<MethodTraits, 3> kMethods{{
    {.method = Method::gather, .name = "gather", .uses_filter = false, .has_sessions = true},
    {.method = Method::filter, .name = "filter", .uses_filter = true, .has_sessions = true},
    {.method = Method::timed, .name = "timed", .uses_filter = false, .has_sessions = false},
}};

constexpr const MethodTraits& traits(Method method) {
  return kMethods[static_cast<std::size_t>(method)];
}

constexpr std::string_view to_string(Method method) {
  return traits(method).name;
}

constexpr std::optional<Method> find_method(std::string_view name) {
  for (const MethodTraits& row : kMethods) {
    if (row.name == name) return row.method;
  }
  return std::nullopt;
}

}  // namespace starling::radio
