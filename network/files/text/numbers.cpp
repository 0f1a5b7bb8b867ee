#include "network/files/text/numbers.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <charconv>
#include <cmath>
#include <cstdlib>

#include "network/files/text/words.hpp"

namespace starling {
namespace {

bool is_digit(char letter) {
  return letter >= '0' && letter <= '9';
}

/// Whether `text` is like 1,234 or 12,345,678, with `mark` between the groups.
bool is_grouped(std::string_view text, char mark) {
  if (text.starts_with('-') || text.starts_with('+')) text.remove_prefix(1);
  if (text.size() < 5 || text.size() % 4 == 0 || text[0] == '0') return false;
  for (std::size_t i = 0; i < text.size(); ++i) {
    if ((text.size() - i) % 4 == 0 ? text[i] != mark : !is_digit(text[i])) return false;
  }
  return true;
}

struct Spelled {
  double value;
  char decimal_mark;  ///< The one that this spelling has or implies, or 0.
  bool doubtful;      ///< The mark might as well group thousands.
};

std::optional<Spelled> spelled_number(std::string_view cell) {
  if (const auto value = plain_number(cell)) {
    const bool has_point = cell.find('.') != std::string_view::npos;
    return Spelled{*value, has_point ? '.' : '\0', has_point && is_grouped(cell, '.')};
  }
  if (cell.size() > 100) return std::nullopt;
  std::string text(trim(cell));
  const auto replace = [&](std::string_view from, std::string_view to) {
    for (std::size_t at = 0; (at = text.find(from)) != std::string_view::npos;)
      text.replace(at, from.size(), to);
  };
  replace("\u2212", "-");
  for (const std::string_view gap : {"\u00A0", "\u202F", "\u2009", "\u2019", "'"}) replace(gap, " ");

  std::size_t decimal = text.find_last_of(".,");
  char mark = decimal == std::string_view::npos ? '\0' : text[decimal];
  if (decimal != std::string_view::npos && text.find(mark) != decimal) {  // it repeats, so it groups
    mark = mark == '.' ? ',' : '.';
    decimal = std::string_view::npos;
  }
  const bool doubtful = decimal != std::string_view::npos && is_grouped(text, mark);
  std::string whole = text.substr(0, decimal);
  if (const std::size_t gap = whole.find_first_of("., "); gap != std::string_view::npos) {
    const char group_mark = whole[gap];
    if (!is_grouped(whole, group_mark)) return std::nullopt;
    std::erase(whole, group_mark);
  }
  const auto value =
      plain_number(decimal == std::string_view::npos ? whole : whole + '.' + text.substr(decimal + 1));
  if (!value) return std::nullopt;
  return Spelled{*value, mark, doubtful};
}

}  // namespace

std::optional<double> plain_number(std::string_view text) {
  if (text.starts_with('+') && !text.starts_with("+-")) text.remove_prefix(1);
  if (text.empty()) return std::nullopt;
  double value = 0;
  const auto [stop, error] = std::from_chars(text.data(), text.data() + text.size(), value);
  if (stop != text.data() + text.size()) return std::nullopt;
  if (error == std::errc::result_out_of_range) {
    const bool tiny = text.find("e-") != std::string_view::npos || text.find("E-") != std::string_view::npos;
    return std::copysign(tiny ? 0 : HUGE_VAL, text[0] == '-' ? -1 : 1);
  }
  return value;
}

std::optional<double> program_number(std::string_view text) {
  if ((text.starts_with("np.") || text.starts_with("NP.")) && text.ends_with(')')) {
    text.remove_suffix(1);
    text.remove_prefix(text.find('(') + 1);
  }
  return plain_number(text);
}

std::optional<std::size_t> whole_number(std::string_view text) {
  std::size_t number = 0;
  const auto [stop, error] = std::from_chars(text.data(), text.data() + text.size(), number);
  if (error != std::errc() || stop != text.data() + text.size()) return std::nullopt;
  return number;
}

std::optional<double> likely_number(std::string_view cell) {
  const std::optional<Spelled> number = spelled_number(cell);
  return number ? std::optional(number->value) : std::nullopt;
}

bool looks_numeric(std::string_view cell) {
  if (cell.ends_with('%')) cell.remove_suffix(1);
  return spelled_number(cell).has_value();
}

std::optional<double> read_degrees(std::string_view cell, std::string_view hemispheres) {
  constexpr std::size_t kLongest = 60;
  if (cell.size() > kLongest || looks_numeric(cell)) return std::nullopt;
  std::string text(trim(cell));
  if (text.ends_with('s') && text.find('m') == std::string::npos) return std::nullopt;  // south, or seconds?
  for (const std::string_view mark :
       {"°", "º", "˚", "'", "′", "’", "\"", "″", "”", ":", "deg", "d", "m", "s"}) {
    for (std::size_t at = 0; (at = text.find(mark)) != std::string::npos;) text.replace(at, mark.size(), " ");
  }
  if (text.starts_with("\u2212")) text.replace(0, 3, "-");
  std::replace(text.begin(), text.end(), ',', '.');
  std::string_view rest = trim(text);
  bool negative = rest.starts_with('-') || rest.starts_with(hemispheres[1]);
  if (negative || rest.starts_with('+') || rest.starts_with(hemispheres[0])) {
    rest.remove_prefix(1);
  } else if (rest.ends_with(hemispheres[0]) || rest.ends_with(hemispheres[1])) {
    negative = rest.ends_with(hemispheres[1]);
    rest.remove_suffix(1);
  }
  double degrees = 0;
  for (const double per_degree : {1, 60, 3600}) {
    rest = trim(rest);
    const std::string_view part = rest.substr(0, rest.find(' '));
    const std::optional<double> number = plain_number(part);
    if (!number || !is_digit(part[0]) || (per_degree > 1 && *number > 60)) break;
    degrees += *number / per_degree;
    rest.remove_prefix(part.size());
    if (trim(rest).empty()) return negative ? -degrees : degrees;
    if (!whole_number(part)) break;
  }
  return std::nullopt;
}

double NumberReader::read(std::string_view cell, std::size_t line) {
  const std::optional<Spelled> number = spelled_number(cell);
  if (!number) source_.fail(line, fmt::format("{} is not a number", in_quotes(cell)));
  if (!std::isfinite(number->value))
    source_.fail(line, fmt::format("{} is not a finite number", in_quotes(cell)));
  if (number->decimal_mark != '\0') {
    Sighting& first = number->decimal_mark == '.' ? (number->doubtful ? doubtful_point_ : point_)
                                                  : (number->doubtful ? doubtful_comma_ : comma_);
    if (first.line == 0) first = {line, std::string(cell)};
  }
  return number->value;
}

double NumberReader::read_share(std::string_view cell, std::size_t line) {
  if (!cell.ends_with('%') || !looks_numeric(cell)) return read(cell, line);
  return read(trim(cell.substr(0, cell.size() - 1)), line) / 100;
}

void NumberReader::finish() const {
  const auto refuse = [&](const Sighting& doubt) {
    source_.fail(
        doubt.line,
        fmt::format("{} is ambiguous: its mark may be a decimal one or may group thousands; write all "
                    "numbers with a decimal point and no grouping",
                    in_quotes(doubt.cell)));
  };
  if (doubtful_comma_.line != 0 && (point_.line != 0 || (comma_.line == 0 && !commas_expected_)))
    refuse(doubtful_comma_);
  if (doubtful_point_.line != 0 && (comma_.line != 0 || doubtful_comma_.line != 0)) refuse(doubtful_point_);
}

}  // namespace starling
