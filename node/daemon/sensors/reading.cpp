#include "node/daemon/sensors/reading.hpp"

#include <fmt/core.h>
#include <re2/re2.h>

#include <algorithm>
#include <array>
#include <charconv>
#include <cmath>
#include <limits>
#include <starling/core.hpp>
#include <starling/error.hpp>

#include "base/encoding.hpp"
#include "node/daemon/waits.hpp"

namespace starling {
namespace {

constexpr std::string_view kSpace = " \t\r\n";

std::string excerpt(std::string_view text) {
  std::string shown(text.substr(0, 40));
  std::replace_if(
      shown.begin(), shown.end(), [](unsigned char c) { return c < ' ' || c > '~'; }, '?');
  return shown;
}

Reading malformed(std::string problem) {
  return Reading::missing(SensorState::malformed, std::move(problem));
}

Reading unrelated(std::string problem) {
  Reading reading = malformed(std::move(problem));
  reading.unrelated = true;
  return reading;
}

/// Equal but for the rounding of `scale` and `offset`: 3 × 0.1 is not the double 0.3.
bool same_number(double first, double second, double offset) {
  return std::abs(first - second) <=
         4 * std::numeric_limits<double>::epsilon() * (std::abs(second) + std::abs(offset));
}

bool within(double value, const ReadingConfig::Range& range, double offset) {
  return (value >= range.low || same_number(value, range.low, offset)) &&
         (value <= range.high || same_number(value, range.high, offset));
}

bool marks_a_gap(std::string_view word) {
  constexpr std::array<std::string_view, 7> kWords{"", "nan", "-nan", "NaN", "null", "None", "NA"};
  return std::find(kWords.begin(), kWords.end(), word) != kWords.end();
}

/// Takes the k-th number out of a partial reading. With the last one, the reading is none.
void drop_number(Reading& reading, std::size_t k, const Reading& cause) {
  if (reading.state == SensorState::good) {
    reading.state = cause.state;
    reading.problem = cause.problem;
  }
  reading.values[k] = std::numeric_limits<double>::quiet_NaN();
}

Reading none_if_all_missing(Reading reading) {
  if (std::all_of(reading.values.begin(), reading.values.end(), [](double x) { return std::isnan(x); }))
    reading.values.clear();
  return reading;
}

enum class Gaps { refused, allowed };

Reading parse_numbers(std::string_view text, double scale, double offset, Gaps gaps) {
  if (text.size() > kMaxReadingText) return malformed("is too long");
  if (text.starts_with("\xef\xbb\xbf")) text.remove_prefix(3);
  const auto skip_space = [&] { text.remove_prefix(std::min(text.size(), text.find_first_not_of(kSpace))); };
  skip_space();
  if (text.empty()) return malformed("is empty");

  // Lines that end in CR alone would otherwise be taken for one vector.
  const std::size_t last = text.find_last_not_of(kSpace);
  for (std::size_t place = text.find('\r'); place < last; place = text.find('\r', place + 1)) {
    if (text[place + 1] != '\n') return malformed("holds a carriage return; end lines with LF or CRLF");
  }

  Reading reading;
  for (bool more = true; more;) {
    const std::string_view word = text.substr(0, text.find_first_of(", \t\r\n"));
    const bool plus = word.starts_with('+') && !word.starts_with("+-");
    double value = 0;
    const auto [end, error] = std::from_chars(word.data() + (plus ? 1 : 0), word.data() + word.size(), value);
    const double converted = value * scale + offset;
    reading.values.push_back(converted);
    if (gaps == Gaps::allowed && marks_a_gap(word)) {
      const std::size_t count = reading.values.size();
      drop_number(reading, count - 1, malformed(fmt::format("lacks number {}", count)));
    } else if (error != std::errc() || end != word.data() + word.size() || !std::isfinite(value)) {
      return malformed(fmt::format("holds '{}', which is not a finite number", excerpt(word)));
    } else if (!(std::abs(converted) <= kMaxReadingMagnitude)) {
      return malformed(fmt::format("holds {}, which is beyond ±{}", converted, kMaxReadingMagnitude));
    }
    text.remove_prefix(word.size());
    skip_space();
    more = !text.empty();
    if (text.starts_with(',')) text.remove_prefix(1);
    skip_space();
  }
  if (reading.values.size() > kMaxReadingLength) {
    return malformed(fmt::format("has more than {} values", kMaxReadingLength));
  }
  return none_if_all_missing(std::move(reading));
}

}  // namespace

std::string_view to_string(SensorState state) {
  constexpr std::array<std::string_view, 8> kNames{"good",         "unreadable", "stuck", "malformed",
                                                   "out_of_range", "ignored",    "stale", "quiet"};
  return kNames.at(static_cast<std::size_t>(state));
}

Reading parse_reading(std::string_view text, double scale) {
  return parse_numbers(text, scale, /*offset=*/0, Gaps::refused);
}

Reading parse_partial_reading(std::string_view text, double scale) {
  return parse_numbers(text, scale, /*offset=*/0, Gaps::allowed);
}

ReadingParser::ReadingParser(ReadingConfig config) : config_(std::move(config)) {
  if (!config_.pattern.empty()) pattern_ = std::make_unique<RE2>(config_.pattern, RE2::Quiet);
}

ReadingParser::~ReadingParser() = default;

Reading ReadingParser::extract(std::string_view text) const {
  if (text.size() > kMaxReadingText) return malformed("is too long");
  std::string changed;
  try {
    const bool utf16 = text.starts_with("\xff\xfe") || text.starts_with("\xfe\xff");
    if (utf16) text = changed = decode_text(std::string(text), "").text;
    if (!config_.field.empty()) text = changed = json_member(text, config_.field);
  } catch (const InputError&) {
    return malformed("starts as UTF-16 does, but is not");
  } catch (const NoSuchMember& error) {
    return unrelated(error.what());
  } catch (const std::runtime_error& error) {
    return malformed(error.what());
  }
  if (pattern_) {
    re2::StringPiece group;
    const auto matches = [&](std::size_t size) {
      return RE2::PartialMatch(re2::StringPiece(text.data(), size), *pattern_, &group);
    };
    // RE2's $ does not match before the end of the last line, as other matchers' does.
    if (!matches(text.size()) && !matches(text.find_last_not_of(kSpace) + 1)) {
      return unrelated(fmt::format("holds '{}', which does not match the pattern", excerpt(text)));
    }
    text = {group.data(), group.size()};
  }
  return parse_numbers(text, config_.scale, config_.offset, config_.timed ? Gaps::allowed : Gaps::refused);
}

bool ReadingParser::concerns(std::string_view text) const {
  return (config_.field.empty() && !pattern_) || !extract(text).unrelated;
}

std::optional<Reading> ReadingParser::objection(double value, std::size_t k) const {
  const auto is_value = [&](double ignored) { return same_number(value, ignored, config_.offset); };
  if (std::any_of(config_.ignore_values.begin(), config_.ignore_values.end(), is_value)) {
    return Reading::missing(SensorState::ignored,
                            fmt::format("holds {:.15g}, which is to be ignored", value));
  }
  const std::vector<ReadingConfig::Range>& ranges = config_.valid_ranges;
  if (ranges.empty() || std::isnan(value)) return std::nullopt;
  const ReadingConfig::Range& range = ranges.at(ranges.size() == 1 ? 0 : k);
  if (within(value, range, config_.offset)) return std::nullopt;
  return Reading::missing(SensorState::out_of_range,
                          fmt::format("holds {:.15g}, which is outside the valid range of {} to {}", value,
                                      range.low, range.high));
}

Reading ReadingParser::operator()(std::string_view text, std::chrono::milliseconds age) const {
  if (config_.max_age && age > *config_.max_age) {
    return Reading::missing(SensorState::stale, fmt::format("is {:.1f} s old, and max_age is {:g} s",
                                                            in_seconds(age), in_seconds(*config_.max_age)));
  }
  Reading reading = extract(text);
  const std::size_t length = reading.values.size(), ranges = config_.valid_ranges.size();
  if (length != 0 && ranges > 1 && length != ranges)
    return malformed(fmt::format("has {} values, not {}", length, ranges));
  for (std::size_t k = 0; k < length; ++k) {
    const std::optional<Reading> cause = objection(reading.values[k], k);
    if (cause && !config_.timed) return *cause;
    if (cause) drop_number(reading, k, *cause);
  }
  return none_if_all_missing(std::move(reading));
}

}  // namespace starling
