#pragma once

#include <array>
#include <optional>
#include <string_view>

namespace starling {

inline constexpr double kSecondsPerDay = 86400;

enum class TimeForm {
  /// A date, a time of day or both, with or without a zone: "2024-05-01T10:00:01.5+02:00", "1 May 2024",
  /// "01.05.24 10:00", "5/1/2024 10:00 PM". The two differ only for a date such as the last.
  day_first,
  month_first,
  compact,    ///< 20240501, and on to 20240501100001.
  unix_time,  ///< Between 2000 and 2040, in seconds or in milli-, micro- or nanoseconds.
  number,
};

/// The likeliest first.
inline constexpr std::array kTimeForms{TimeForm::day_first, TimeForm::month_first, TimeForm::compact,
                                       TimeForm::unix_time, TimeForm::number};

struct Moment {
  double seconds = 0;  ///< Since 1970, or with no date since midnight.
  double zone = 0;     ///< How many seconds its clock is ahead of UTC.
  bool has_date = false, has_clock = false;
};

std::optional<Moment> read_time(std::string_view text, TimeForm form);
/// In the likeliest form that fits, but for a plain number.
std::optional<Moment> read_time(std::string_view text);

/// The seconds of a date or a time of day that can be read in only one way.
std::optional<double> calendar_seconds(std::string_view text);

bool is_unix_time(std::string_view cell);

/// Whether a cell holds a Unix time, a time of day, or a date in any order.
bool looks_like_time(std::string_view cell);

/// Whether a heading says that its column holds dates or times.
bool heads_times(std::string_view heading);

}  // namespace starling
