#include "deploy/settings.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <starling/error.hpp>

#include "base/encoding.hpp"
#include "node/config/radio.hpp"

namespace starling {

Terms common_terms(const Settings& settings, const Manifest& manifest) {
  // It takes over from the default tolerance at readings of 1,000. Rounding alone would fail those of
  // millions.
  constexpr double kDefaultRelativeTolerance = 1e-12;
  Terms terms;
  if (settings.tune && settings.radio) throw InputError(kNoTuningOnRadio);
  terms.tune = settings.tune;
  terms.mode = parse_mode(settings.mode);
  if (settings.filter) terms.filter = read_filter(*settings.filter, terms.mode);
  terms.tolerance = settings.tolerance.value_or(terms.tolerance);
  const bool absolute = settings.tolerance || manifest.began_as_version_1;
  terms.relative_tolerance = settings.relative_tolerance.value_or(absolute ? 0 : kDefaultRelativeTolerance);
  return terms;
}

std::chrono::milliseconds duration(double seconds, std::string_view flag) {
  constexpr double kYear = 365 * 86400.0;
  if (seconds < 0.001 || seconds > kYear) {
    throw InputError(fmt::format("{} takes seconds from 0.001 to {}, not {}", flag, kYear, seconds));
  }
  return std::chrono::milliseconds(std::llround(seconds * 1000));
}

std::string expand(std::string pattern, std::string_view instance, std::string_view flag) {
  if (valid_utf8_prefix(pattern) != pattern.size())
    throw InputError(fmt::format("{} is not valid UTF-8", flag));
  for (std::size_t at = 0; (at = pattern.find(kNodeMark, at)) != std::string::npos; at += instance.size()) {
    pattern.replace(at, kNodeMark.size(), instance);
  }
  return pattern;
}

std::string expand_line(const std::string& pattern, std::string_view instance, std::string_view flag) {
  if (pattern.empty() ||
      std::any_of(pattern.begin(), pattern.end(), [](unsigned char c) { return std::iscntrl(c); })) {
    throw InputError(fmt::format("{} must not be empty or hold control characters", flag));
  }
  return expand(pattern, instance, flag);
}

std::uint32_t saturated(std::uint64_t count) {
  return static_cast<std::uint32_t>(std::min<std::uint64_t>(count, UINT32_MAX));
}

void blame_flag(std::string problem) {
  if (problem.empty()) return;
  std::replace(problem.begin(), std::find(problem.begin(), problem.end(), ' '), '_', '-');
  const bool about_text = problem.starts_with("field ") || problem.starts_with("pattern ");
  throw InputError((about_text ? "--reading-" : "--") + problem);
}

}  // namespace starling
