#pragma once

#include <chrono>
#include <optional>
#include <string>
#include <vector>

namespace starling {

/// The [reading] table of a node.toml: where readings come from, and which of them count.
struct ReadingConfig {
  enum class Source { standard_input, file, command, none };
  struct Range {
    double low = 0, high = 0;
  };

  Source source = Source::standard_input;
  std::string path;
  std::vector<std::string> command;  ///< A program and its arguments; no shell is involved.
  std::chrono::milliseconds period{10'000};
  std::chrono::milliseconds timeout{10'000};  ///< For one poll.
  double scale = 1;                           ///< Multiplies every value.
  double offset = 0;                          ///< Is added after that.

  std::string field;    ///< The reading is this member of a JSON object, such as "climate.temperature".
  std::string pattern;  ///< The reading is the first group of this RE2 pattern's first match, after `field`.
  /// After `scale` and `offset`, with both ends included: none, one for all numbers, or one for each.
  std::vector<Range> valid_ranges;
  std::vector<double> ignore_values;  ///< Likewise.
  /// A file that was last changed, or a line that came, longer ago than this is no reading.
  std::optional<std::chrono::milliseconds> max_age;
  bool newest = false;  ///< Lines are not queued: each `period` takes the newest.
  /// How long an epoch that a neighbour has started waits for a queued line. Unset: without limit.
  std::optional<std::chrono::milliseconds> feed_timeout;

  /// Set by the timed method, and no key. Lines do not queue, and a reading may be partial: each number is
  /// valid or missing by itself.
  bool timed = false;

  bool polled() const { return source == Source::file || source == Source::command; }
  /// Whether `period` sets the pace.
  bool periodic() const { return polled() || newest || timed; }
  /// Empty for usable settings; otherwise what is wrong, starting with the name of the key and a space.
  /// `length` is that of a reading, or 0 if it is not known.
  std::string problem(std::size_t length) const;
};

}  // namespace starling
