#include "node/config/reading.hpp"

#include <fmt/core.h>
#include <re2/re2.h>

#include "base/spelling.hpp"

namespace starling {
namespace {

std::string pattern_problem(const std::string& pattern) {
  const RE2 compiled(pattern, RE2::Quiet);
  if (!compiled.ok()) return "is not a regular expression that RE2 can use: " + printable(compiled.error());
  if (compiled.NumberOfCapturingGroups() == 0)
    return "needs a (group) around the number, as in t=(-?[0-9.]+)";
  return {};
}

}  // namespace

std::string ReadingConfig::problem(std::size_t length) const {
  if (!pattern.empty()) {
    if (const std::string cause = pattern_problem(pattern); !cause.empty()) return "pattern " + cause;
  }
  if (field.starts_with('.') || field.ends_with('.') || field.find("..") != std::string::npos) {
    return "field must be names with a point between them, as in climate.temperature";
  }
  for (const Range& range : valid_ranges) {
    if (!(range.low <= range.high)) return "valid_range must give the lower end first";
  }
  if (valid_ranges.size() > 1 && length != 0 && valid_ranges.size() != length) {
    return fmt::format(
        "valid_range gives {} ranges for readings of length {}; give one for all numbers, or one for each",
        valid_ranges.size(), length);
  }
  if (max_age && source != Source::file && source != Source::standard_input) {
    return "max_age applies only to a file or to standard input";
  }
  if (newest && source != Source::standard_input) return "newest applies only to standard input";
  if (feed_timeout && timed) return "feed_timeout does not apply to the timed method, which waits for nobody";
  if (feed_timeout && (source != Source::standard_input || newest)) {
    return "feed_timeout applies only to standard input without newest: no other source waits without limit";
  }
  return {};
}

}  // namespace starling
