#include "network/files/text/times.hpp"

#include <algorithm>
#include <chrono>
#include <cmath>

#include "network/files/text/numbers.hpp"
#include "network/files/text/words.hpp"

namespace starling {
namespace {

/// Takes the parts of a time from the front of a text.
struct TimeScanner {
  std::string_view rest;
  bool failed = false;
  Moment moment = {};

  bool take(std::string_view marks) {
    if (rest.empty() || marks.find(rest[0]) == std::string_view::npos) return false;
    rest.remove_prefix(1);
    return true;
  }

  std::size_t digits() const { return std::min(rest.find_first_not_of("0123456789"), rest.size()); }

  /// A whole number of up to `length` digits, no larger than `most`.
  int number(std::size_t length, int most) {
    const std::string_view text = rest.substr(0, std::min(length, digits()));
    const int value = static_cast<int>(whole_number(text).value_or(0));
    rest.remove_prefix(text.size());
    failed = failed || text.empty() || value > most;
    return value;
  }

  /// The next word in lower case, and the spaces and commas after it.
  std::string word() {
    const auto is_letter = [](char letter) { return (letter | ' ') >= 'a' && (letter | ' ') <= 'z'; };
    const std::string_view text(rest.begin(), std::find_if_not(rest.begin(), rest.end(), is_letter));
    rest.remove_prefix(text.size());
    while (!text.empty() && take(", ")) continue;
    return keyword(text);
  }

  /// From 1, or 0 if the next word is none of these. An abbreviation has at least three letters.
  int name_among(std::initializer_list<std::string_view> names) {
    TimeScanner ahead{rest};
    const std::string name = ahead.word();
    const auto* found =
        std::find_if(names.begin(), names.end(), [&](auto whole) { return whole.starts_with(name); });
    if (name.size() < 3 || found == names.end()) return 0;
    rest = ahead.rest;
    return static_cast<int>(found - names.begin()) + 1;
  }

  int month_name() {
    return name_among({"january", "february", "march", "april", "may", "june", "july", "august", "september",
                       "october", "november", "december"});
  }

  void set_date(int year, int month, int day) {
    const std::chrono::year_month_day date{std::chrono::year(year), std::chrono::month(month),
                                           std::chrono::day(day)};
    failed = failed || !date.ok();
    if (!failed)
      moment.seconds =
          kSecondsPerDay * static_cast<double>(std::chrono::sys_days(date).time_since_epoch().count());
    moment.has_date = true;
  }

  void date(TimeForm form) {
    name_among({"monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday"});
    const bool year_first = digits() == 4;
    int month = month_name();
    const int first = number(4, 9999);
    const bool dots = rest.starts_with('.');
    failed = !take(month != 0 ? ", " : "-/. ") || failed;
    take(" ");
    if (month == 0) {
      month = month_name();
      if (month != 0) take("-/");
    }
    int day = first;
    if (month == 0) {
      month = number(2, 31);
      failed = !take(dots ? "." : "-/") || failed;
      if (!year_first && !dots && form == TimeForm::month_first) std::swap(day, month);
    }
    if (year_first) return set_date(first, month, number(2, 31));
    // 1.2.10 is a version or an address, and no date.
    failed = failed || (digits() != 4 && (digits() != 2 || (dots && rest.data() - start != 6)));
    const int year = number(4, 2100);
    set_date(year >= 100 ? year : year + (year < 70 ? 2000 : 1900), month, day);
  }

  void time_of_day() {
    int hour = number(2, 24);
    failed = !take(":.") || failed;
    moment.seconds += 60 * number(2, 59);
    if (take(":.")) {
      moment.seconds += number(2, 60);
      if (take(".,")) {
        moment.seconds += plain_number("0." + std::string(rest.substr(0, digits()))).value_or(0);
        rest.remove_prefix(digits());
      }
    }
    if (rest.starts_with("\u202F")) rest.remove_prefix(3);
    take(" ");
    if (const int half = rest.size() > 1 && (rest[1] | ' ') == 'm' ? rest[0] | ' ' : 0;
        half == 'a' || half == 'p') {
      failed = word().size() > 2 || hour > 12 || failed;
      hour = hour % 12 + (half == 'p' ? 12 : 0);
    }
    zone();
    moment.seconds += 3600 * hour - moment.zone;
    moment.has_clock = true;
  }

  /// A zone's name, such as CET, is passed over: only its offset counts.
  void zone() {
    const auto skip_name = [&] { failed = word().size() > (moment.has_date ? 5 : 3) || failed; };
    skip_name();
    if (const int sign = rest.starts_with('-') ? -1 : 1; take("+-")) {
      moment.zone = sign * 3600 * number(2, 14);
      if (take(":") || digits() > 0) moment.zone += sign * 60 * number(2, 59);
      if (take(" ")) skip_name();
    }
  }

  void compact() {
    const int year = number(4, 2100), month = number(2, 12), day = number(2, 31);
    failed = failed || year < 1900;
    set_date(year, month, day);
    take("T");
    for (const int unit : {3600, 60, 1}) {
      if (digits() < 2) break;
      moment.seconds += unit * number(2, unit == 3600 ? 24 : 59);
      moment.has_clock = true;
    }
    take("Z");
  }

  const char* start = rest.data();
};

}  // namespace

std::optional<Moment> read_time(std::string_view text, TimeForm form) {
  if (form == TimeForm::number || form == TimeForm::unix_time) {
    const double number = likely_number(text).value_or(NAN);
    if (form == TimeForm::number) return std::isfinite(number) ? std::optional(Moment{number}) : std::nullopt;
    constexpr double kYear2000 = 946'684'800, kYear2040 = 2'208'988'800;
    for (const double unit : {1.0, 1e3, 1e6, 1e9}) {
      if (number >= kYear2000 * unit && number <= kYear2040 * unit)
        return Moment{.seconds = number / unit, .has_date = true, .has_clock = true};
    }
    return std::nullopt;
  }
  constexpr std::size_t kLongest = 80;
  TimeScanner scanner{text};
  if (text.size() > kLongest || (form == TimeForm::compact && scanner.digits() < 8)) return std::nullopt;
  if (form == TimeForm::compact) {
    scanner.compact();
  } else if (text.substr(0, 3).find(':') != std::string_view::npos) {
    scanner.time_of_day();
  } else {
    scanner.date(form);
    scanner.take(",");
    if (scanner.take("T _")) scanner.time_of_day();
  }
  if (scanner.failed || !scanner.rest.empty()) return std::nullopt;
  return scanner.moment;
}

std::optional<Moment> read_time(std::string_view text) {
  for (const TimeForm form : kTimeForms) {
    if (const auto moment = read_time(text, form); moment && form != TimeForm::number) return moment;
  }
  return std::nullopt;
}

std::optional<double> calendar_seconds(std::string_view text) {
  const auto one = read_time(text, TimeForm::day_first), other = read_time(text, TimeForm::month_first);
  return one && other && one->seconds == other->seconds ? std::optional(one->seconds) : std::nullopt;
}

bool is_unix_time(std::string_view cell) {
  return read_time(cell, TimeForm::unix_time).has_value();
}

bool looks_like_time(std::string_view cell) {
  return read_time(cell, TimeForm::day_first) || read_time(cell, TimeForm::month_first) || is_unix_time(cell);
}

bool heads_times(std::string_view heading) {
  return is_one_of(keyword(heading),
                   {"time", "timestamp", "date", "datetime", "unixtime", "epoch", "utc", "timeutc",
                    "createdat", "recordedat", "lastchanged", "lastupdated", "lastseen"});
}

}  // namespace starling
