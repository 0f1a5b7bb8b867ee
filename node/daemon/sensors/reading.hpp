#pragma once

#include <memory>
#include <optional>
#include <stdexcept>
#include <string>
#include <string_view>
#include <vector>

#include "node/config/reading.hpp"

namespace re2 {
class RE2;
}

namespace starling {

/// Longer text is rubbish: the longest reading in full precision takes less than half of it.
inline constexpr std::size_t kMaxReadingText = std::size_t{256} * 1024;

/// The state of a sensor. The log tells of each change.
enum class SensorState { good, unreadable, stuck, malformed, out_of_range, ignored, stale, quiet };

std::string_view to_string(SensorState state);

struct Reading {
  /// Empty for a relay, and in every state but `good`. A partial reading is the exception: it has NaN for
  /// each number that it lacks, and the state of the first.
  std::vector<double> values;
  SensorState state = SensorState::good;
  std::string problem;  ///< In every state but `good`: what follows "the reading" in a sentence.

  bool unrelated = false;  ///< The text lacks the `field` or `pattern`, so it may be about something else.

  std::chrono::milliseconds waited{0};  ///< In a queue, since it came.

  static Reading missing(SensorState state, std::string problem) { return {{}, state, std::move(problem)}; }
};

/// Numbers set apart by commas or white space, each multiplied by `scale`.
Reading parse_reading(std::string_view text, double scale = 1);
/// The same for a partial reading, in which "nan", "null", "NA" or nothing between commas is a missing
/// number.
Reading parse_partial_reading(std::string_view text, double scale = 1);

struct NoSuchMember : std::runtime_error {
  using std::runtime_error::runtime_error;
};

/// The text of a JSON object's member, such as "climate.temperature" or "values.0": a number, a string, or
/// a list of numbers with commas between. Throws NoSuchMember, or std::runtime_error for a member of another
/// type, worded as Reading::problem is.
std::string json_member(std::string_view text, std::string_view path);

/// Turns a sensor's output into a reading: picks out the numbers, scales them and checks them.
class ReadingParser {
 public:
  explicit ReadingParser(ReadingConfig config);
  ~ReadingParser();

  /// `age` is the time since the sensor gave this text.
  Reading operator()(std::string_view text, std::chrono::milliseconds age) const;
  /// Whether `text` has the `field` and the `pattern`, whatever it gives for them.
  bool concerns(std::string_view text) const;

 private:
  Reading extract(std::string_view text) const;
  /// Why the k-th number does not count, as a missing reading.
  std::optional<Reading> objection(double value, std::size_t k) const;

  ReadingConfig config_;
  std::unique_ptr<re2::RE2> pattern_;
};

}  // namespace starling
