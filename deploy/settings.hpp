#pragma once

#include <chrono>
#include <cstdint>
#include <optional>
#include <starling/core.hpp>
#include <string>
#include <vector>

#include "deploy/manifest.hpp"

namespace starling {

/// The flags that start with --mqtt-.
struct MqttFlags {
  std::optional<std::string> broker, readings, results, unit;
  std::string discovery = "homeassistant";
};

/// The flags that go with --radio.
struct RadioFlags {
  std::optional<std::string> method, interface, group, c_header, zones;
  std::optional<std::uint64_t> nodes, datagram, max_sources, max_hops, min_readings, drift;
  std::optional<double> slot, loss, window;

  bool timed() const { return method == "timed"; }
  bool operator==(const RadioFlags&) const = default;
};

/// What the operator chooses for a fleet's nodes. Each field is the flag of the same name. Times are in
/// seconds; "{node}" in a path, command, address or topic stands for the node's instance name.
struct Settings {
  std::optional<std::string> filter;
  bool tune = false;
  std::string mode = "exact";
  std::optional<double> tolerance, relative_tolerance;
  std::optional<std::uint64_t> hop_bound, quorum, length;
  std::optional<double> timeout, startup_wait;

  std::optional<std::string> reading_file, reading_command, reading_field, reading_pattern;
  std::vector<std::string> reading_arguments, valid_ranges, ignore_values, relays;
  std::optional<double> period, reading_timeout, max_age, feed_timeout;
  double scale = 1, offset = 0;
  bool newest = false;

  std::optional<std::string> publish, metrics_file;
  std::optional<double> reader_timeout;
  MqttFlags mqtt;
  std::optional<RadioFlags> radio;
  bool no_encryption = false;
  bool allow_plaintext = false;
};

/// The terms that both protocols have: the mode, the filter and the tolerances. Throws InputError.
Terms common_terms(const Settings& settings, const Manifest& manifest);

inline constexpr std::string_view kNodeMark = "{node}";
/// In a radio's bundle, which all nodes share, "{node}" becomes this, and each node puts its index there.
inline constexpr const char* kIndexMark = "{index}";

// These turn the value of `flag` into a node's setting, and throw InputError if it cannot be one.

std::chrono::milliseconds duration(double seconds, std::string_view flag);
/// `pattern` with `instance` for each "{node}".
std::string expand(std::string pattern, std::string_view instance, std::string_view flag);
/// The same for text that must be one line, and not empty.
std::string expand_line(const std::string& pattern, std::string_view instance, std::string_view flag);

/// A huge number stays huge, so that a range check refuses it.
std::uint32_t saturated(std::uint64_t count);

/// Throws a configuration's `problem()`, if there is one, with its first word spelled as a flag.
void blame_flag(std::string problem);

}  // namespace starling
