#include "network/files/readings/clock.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <chrono>
#include <cmath>

#include "network/files/text/times.hpp"
#include "network/files/text/words.hpp"

namespace starling {
namespace {

const std::initializer_list<std::string_view> kEpochWords{"epoch", "round", "cycle", "step", "tick"};
/// Headings that mean time only over the first column.
const std::initializer_list<std::string_view> kElapsedWords{"t",      "ts",  "seconds", "ms",
                                                            "millis", "day", "year"};

struct CalendarField {
  std::string_view name;
  std::size_t least, most;
};

constexpr std::array<CalendarField, 6> kFields{{{"year", 1, 9999},
                                                {"month", 1, 12},
                                                {"day", 1, 31},
                                                {"hour", 0, 24},
                                                {"minute", 0, 59},
                                                {"second", 0, 60}}};
constexpr std::size_t kHour = 3;

/// The columns that may say when a reading was made, the likeliest first.
std::vector<std::size_t> time_columns(const Table& table, const std::vector<std::size_t>& taken) {
  const Row none;
  const Row& header = table.header() ? *table.header() : none;
  const auto is_free = [&](std::size_t column) {
    return std::count(taken.begin(), taken.end(), column) == 0;
  };
  const auto is_compact = [&](std::size_t column) {
    return std::all_of(table.sample().begin(), table.sample().end(),
                       [&](const Row& row) { return read_time(row[column], TimeForm::compact); });
  };
  std::vector<std::size_t> headed, others;
  for (std::size_t column = 0; column < std::max(header.cells.size(), table.sample()[0].cells.size());
       ++column) {
    const bool counts = is_one_of(keyword(header[column]), kEpochWords) && !holds_times(table, column);
    if (!is_free(column) || counts) continue;
    if (heads_times(header[column])) {
      headed.push_back(column);
    } else if (holds_times(table, column) || is_compact(column)) {
      others.push_back(column);
    }
  }
  headed.insert(headed.end(), others.begin(), others.end());
  return headed;
}

}  // namespace

bool heads_clock(std::string_view heading) {
  return heads_times(heading) || is_one_of(keyword(heading), kEpochWords) ||
         is_one_of(keyword(heading), kElapsedWords);
}

Clock::Clock(Source& source, const Table& table, const std::vector<std::size_t>& taken,
             const ReadingOptions& options)
    : source_(source), needs_seconds_(options.every || options.hold) {
  const auto use = [&](std::size_t column) {
    parts_.push_back({column, table.header() ? keyword((*table.header())[column]) : ""});
  };
  const auto is_free = [&](std::size_t column) {
    return std::count(taken.begin(), taken.end(), column) == 0;
  };
  const auto epoch = table.header() ? find_column(*table.header(), kEpochWords) : std::nullopt;
  if (epoch && is_free(*epoch)) {
    counter_ = epoch;
    if (!needs_seconds_) {
      use(*epoch);
      return;
    }
  }
  // The first column that gives the date, and the first that gives the time of day, which may be the same.
  bool dated = false, timed = false;
  for (const std::size_t column : time_columns(table, taken)) {
    const std::optional<Moment> first = read_time(table.sample()[0][column]);
    const bool headed = table.header() && heads_times((*table.header())[column]);
    const bool has_date =
        first ? first->has_date : table.header() && keyword((*table.header())[column]) == "date";
    const auto is_midnight = [&](const Row& row) {  // as a spreadsheet prints a date
      const Moment moment = read_time(row[column]).value_or(Moment());
      return moment.has_date && std::fmod(moment.seconds + moment.zone, kSecondsPerDay) == 0;
    };
    const bool has_clock =
        first ? !std::all_of(table.sample().begin(), table.sample().end(), is_midnight) : !has_date;
    if (parts_.empty() || (!(has_date && dated) && !(has_clock && timed))) {
      use(column);
    } else if (has_date && has_clock && headed && dated != timed) {
      parts_.clear();
      use(column);
    } else {
      continue;
    }
    dated = dated || has_date;
    timed = timed || has_clock;
  }
  // What those leave open may be spelled out, in a column for each field of the calendar.
  for (std::size_t field = dated ? kHour : 0; field < kFields.size() && !(dated && timed) && table.header();
       ++field) {
    const auto column = find_column(*table.header(), {kFields[field].name});
    if (!column || !is_free(*column) || uses(*column) || (timed && field == kHour)) break;
    use(*column);
    parts_.back().field = field;
  }
  if (empty() && is_free(0) && (!table.header() || is_one_of(keyword((*table.header())[0]), kElapsedWords)))
    use(0);
}

bool Clock::uses(std::size_t column) const {
  return column == counter_ ||
         std::any_of(parts_.begin(), parts_.end(), [&](const Part& part) { return part.column == column; });
}

void Clock::add(const Row& row) {
  lines_.push_back(row.line);
  for (Part& part : parts_) {
    part.cells.push_back(trim(row[part.column]));
    if (part.cells.back().empty()) source_.fail(row.line, "the row has no time");
  }
}

std::vector<double> Clock::in_seconds(const Part& part, std::vector<double> numbers) {
  // A spreadsheet counts days from the end of 1899.
  constexpr double kYear1970 = 25569, kYear2000 = 36526, kYear2040 = 51136;
  const auto is_recent_day = [](double number) { return number >= kYear2000 && number <= kYear2040; };
  const auto has_fraction = [](double number) { return number != std::floor(number); };
  const bool days =
      heads_times(part.heading) && std::all_of(numbers.begin(), numbers.end(), is_recent_day) &&
      (part.heading.starts_with("date") || std::any_of(numbers.begin(), numbers.end(), has_fraction));
  const bool thousandths = is_one_of(part.heading, {"ms", "millis"});
  for (double& number : numbers)
    number = days ? std::round((number - kYear1970) * kSecondsPerDay) : number / (thousandths ? 1000 : 1);
  if (days) zone_ = zone_.value_or(0);
  if (!days && (parts_.size() > 1 || is_one_of(part.heading, kEpochWords) ||
                is_one_of(part.heading, {"date", "day"}))) {
    scale_ = Scale::steps;
  } else if (days || needs_seconds_) {
    source_.note(lines_[0], fmt::format("times such as {} are read as {}", in_quotes(part.cells[0]),
                                        days          ? "a spreadsheet's dates"
                                        : thousandths ? "milliseconds"
                                                      : "seconds"));
  }
  return numbers;
}

/// A column has one form throughout. None if even its first cell has no form that is known.
std::optional<std::vector<double>> Clock::seconds_in(const Part& part) {
  const auto read_all = [&](TimeForm form) {
    std::vector<double> seconds;
    for (const std::string_view cell : part.cells) {
      const std::optional<Moment> moment = read_time(cell, form);
      if (!moment) break;
      seconds.push_back(moment->seconds);
    }
    return seconds;
  };
  std::size_t readable = 0;
  for (const TimeForm form : kTimeForms) {
    std::vector<double> seconds = read_all(form);
    readable = std::max(readable, seconds.size());
    if (seconds.size() < part.cells.size()) continue;
    if (form == TimeForm::number) return in_seconds(part, std::move(seconds));
    const Moment first = read_time(part.cells[0], form).value_or(Moment());
    zone_ = zone_.value_or(0) + first.zone;
    if (parts_.size() == 1 && !first.has_date && !std::is_sorted(seconds.begin(), seconds.end()))
      source_.note(lines_[0], "the times have no date, so they are all taken to be of one day");
    if (form != TimeForm::day_first) return seconds;

    // 01/02/2024 and 01/03/2024 are more likely a day apart than a month.
    std::vector<double> other = read_all(TimeForm::month_first);
    if (other.size() < seconds.size() || other == seconds) return seconds;
    const auto span = [](const std::vector<double>& all) {
      const auto [earliest, latest] = std::minmax_element(all.begin(), all.end());
      return *latest - *earliest;
    };
    const bool month_first = span(other) < span(seconds);
    source_.note(lines_[0],
                 fmt::format("dates such as {} are read with the {} first, which keeps them closest together",
                             in_quotes(part.cells[0]), month_first ? "month" : "day"));
    return month_first ? other : seconds;
  }
  if (readable == 0) return std::nullopt;
  source_.fail(lines_[readable],
               fmt::format("{} is not a time like those above it", in_quotes(part.cells[readable])));
}

std::vector<double> Clock::seconds_in_fields() {
  std::vector<double> seconds(lines_.size());
  for (std::size_t row = 0; row < lines_.size(); ++row) {
    std::array<int, kFields.size()> fields{1970, 1, 1, 0, 0, 0};
    for (const Part& part : parts_) {
      if (!part.field) continue;
      const auto [name, least, most] = kFields[*part.field];
      const std::size_t number = whole_number(part.cells[row]).value_or(SIZE_MAX);
      if (number < least || number > most)
        source_.fail(lines_[row], fmt::format("the {} {} is not from {} to {}", name,
                                              in_quotes(part.cells[row]), least, most));
      fields[*part.field] = static_cast<int>(number);
      zone_ = 0;
    }
    const auto [year, month, day, hour, minute, second] = fields;
    const auto days = std::chrono::sys_days(std::chrono::year(year) / month / day).time_since_epoch().count();
    seconds[row] = kSecondsPerDay * static_cast<double>(days) + 3600 * hour + 60 * minute + second;
  }
  return seconds;
}

std::vector<double> Clock::in_order_of_appearance() {
  std::map<std::pair<std::string_view, std::string_view>, std::size_t> seen;
  std::vector<double> order;
  for (std::size_t row = 0; row < lines_.size(); ++row) {
    const std::size_t place =
        empty()
            ? row
            : seen.try_emplace({parts_[0].cells[row], parts_.back().cells[row]}, seen.size()).first->second;
    order.push_back(static_cast<double>(place));
  }
  const std::string_view first = empty() ? "" : parts_.back().cells[0];
  scale_ = empty() || std::count(first.begin(), first.end(), ':') > 1 ? Scale::order : Scale::steps;
  if (!empty()) {
    source_.note(lines_[0],
                 fmt::format("times such as {} are not understood, so they keep the order of the file",
                             in_quotes(parts_[0].cells[0])));
  }
  return order;
}

void Clock::stamp(std::vector<ReadingRows::Entry>& entries) {
  std::vector<double> times = seconds_in_fields();
  bool understood = !empty();
  for (const Part& part : parts_) {
    if (part.field) continue;
    const std::optional<std::vector<double>> seconds = seconds_in(part);
    understood = understood && seconds;
    if (seconds) std::transform(times.begin(), times.end(), seconds->begin(), times.begin(), std::plus());
  }
  if (!understood) times = in_order_of_appearance();
  if (needs_seconds_ && scale_ != Scale::seconds)
    source_.fail(
        0, "--every and --hold need a column of times, such as 2024-05-01 10:00:00 or a number of seconds");
  for (std::size_t row = 0; row < entries.size(); ++row) entries[row].time = times[row];
}

double Clock::midnight_before(double time) const {
  return zone_ ? std::floor((time + *zone_) / kSecondsPerDay) * kSecondsPerDay - *zone_ : 0;
}

}  // namespace starling
