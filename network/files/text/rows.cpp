#include "network/files/text/rows.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "base/encoding.hpp"
#include "network/files/text/words.hpp"

namespace starling {
namespace {

bool is_blank(char letter) {
  return letter == ' ' || letter == '\t';
}

bool is_line_end(char letter) {
  return letter == '\n' || letter == '\r';
}

/// The length of the dictionary that starts `text` and ends on the same line, or 0.
std::size_t dictionary_length(std::string_view text) {
  if (!text.starts_with("{'") && !text.starts_with("{\"") && !text.starts_with("{}")) return 0;
  int depth = 0;
  char quote = '\0';
  for (std::size_t i = 0; i < text.size() && !is_line_end(text[i]); ++i) {
    if (quote != '\0') {
      if (text[i] == quote && text[i - 1] != '\\') quote = '\0';
    } else if (text[i] == '\'' || text[i] == '"') {
      quote = text[i];
    } else if (text[i] == '{') {
      ++depth;
    } else if (text[i] == '}' && --depth == 0) {
      return i + 1;
    }
  }
  return 0;
}

/// The length of the tuple, such as (0, 1), that starts `text` and is followed by the end of a cell; or 0.
std::size_t tuple_length(std::string_view text, char separator) {
  constexpr int kDeepestTuple = 8;
  int depth = 0;
  for (std::size_t i = 0; i < std::min(text.size(), kMaxNameBytes) && !is_line_end(text[i]); ++i) {
    if (text[i] == '(' && ++depth > kDeepestTuple) return 0;
    if (text[i] != ')' || --depth > 0) continue;
    const char next = i + 1 < text.size() ? text[i + 1] : '\n';
    const bool ends_cell = next == separator || is_blank(next) || is_line_end(next);
    return ends_cell && text.substr(0, i).find(',') != std::string_view::npos ? i + 1 : 0;
  }
  return 0;
}

/// The length of the unquoted cell that starts `text`. " # " starts a comment, but "Room #3" is a name.
std::size_t bare_length(std::string_view text, char separator) {
  std::size_t i = 0;
  for (; i < text.size() && text[i] != separator && !is_line_end(text[i]); ++i) {
    if (!is_blank(text[i])) continue;
    if (separator == kBlanks || text.substr(i + 1).starts_with("# ")) break;
  }
  return i;
}

}  // namespace

bool is_comment(std::string_view line) {
  if (!line.starts_with('#')) return line.starts_with('%') || line.starts_with("//");
  // A row that starts with a spreadsheet's error value is still a row.
  const std::size_t end = line.find_first_of(",;\t");
  return end == std::string_view::npos ||
         !is_one_of(line.substr(0, end),
                    {"#DIV/0!", "#N/A", "#NAME?", "#NULL!", "#NUM!", "#REF!", "#VALUE!"});
}

std::string_view after_comments(std::string_view text) {
  for (text = trim(text);;) {
    const std::size_t end = text.starts_with("/*") ? text.find("*/", 2) : std::string_view::npos;
    if (end == std::string_view::npos && !is_comment(text.substr(0, kMaxNameBytes))) return text;
    text = trim(text.substr(
        end != std::string_view::npos ? end + 2 : std::min(text.find_first_of("\r\n"), text.size())));
  }
}

std::size_t Row::width() const {
  std::size_t count = cells.size();
  while (count > 0 && cells[count - 1].empty()) --count;
  return count;
}

std::string_view RowScanner::peek_line() const {
  std::size_t length = 0;
  while (length < rest_.size() && !is_line_end(rest_[length])) {
    if (++length > kMaxLineBytes) {
      source_->fail(line_, fmt::format("the line is longer than the limit of {} bytes", kMaxLineBytes));
    }
  }
  return rest_.substr(0, length);
}

void RowScanner::pass_line() {
  rest_.remove_prefix(peek_line().size());
  if (!rest_.empty()) rest_.remove_prefix(rest_.starts_with("\r\n") ? 2 : 1);
  ++line_;
}

bool RowScanner::take_quoted(Row& row, char separator) {
  const std::string_view window = rest_.substr(0, kMaxLineBytes);
  std::size_t close = window.find('"', 1);
  bool escapes = false;
  while (close != std::string_view::npos && window.substr(close).starts_with("\"\"")) {
    escapes = true;
    close = window.find('"', close + 2);
  }
  if (close == std::string_view::npos) {
    row.fault = "a quote is never closed";
    return false;
  }
  std::size_t end = close + 1;
  while (end < rest_.size() && is_blank(rest_[end]) && rest_[end] != separator && separator != kBlanks) ++end;
  const char next = end < rest_.size() ? rest_[end] : '\n';
  if (!is_line_end(next) && next != separator && !is_blank(next) && (next != '#' || end == close + 1)) {
    row.fault = "text follows a closing quote; write a quote inside a quoted cell twice";
    return false;
  }
  std::string_view cell = rest_.substr(1, close - 1);
  line_ += line_at(cell, cell.size()) - 1;
  if (escapes) {
    std::string& copy = unescaped_.emplace_back();
    for (std::size_t i = 0; i < cell.size(); i += cell[i] == '"' ? 2 : 1) copy += cell[i];
    cell = copy;
  }
  row.cells.push_back(cell);
  row.has_quotes = true;
  rest_.remove_prefix(end);
  return true;
}

void RowScanner::split(Row& row) {
  // Lists typed by hand mix tabs with spaces.
  const char separator =
      separator_ == '\t' && row.text.find('\t') == std::string_view::npos ? kBlanks : separator_;
  for (;;) {
    while (!rest_.empty() && is_blank(rest_[0]) && (separator == kBlanks || rest_[0] != separator))
      rest_.remove_prefix(1);
    if (separator == kBlanks && (rest_.empty() || is_line_end(rest_[0]) || rest_[0] == '#')) return;
    if (row.fault != nullptr || !rest_.starts_with('"') || !take_quoted(row, separator)) {
      std::size_t length = rest_.starts_with('{') && row.fault == nullptr ? dictionary_length(rest_) : 0;
      if (length == 0 && row.fault == nullptr && (rest_.starts_with("{'") || rest_.starts_with("{\"")))
        row.fault = "a dictionary is never closed";
      if (rest_.starts_with('(')) length = tuple_length(rest_, separator);
      length += bare_length(rest_.substr(length), separator);
      row.cells.push_back(trim(rest_.substr(0, length)));
      rest_.remove_prefix(length);
    }
    if (separator == kBlanks) continue;
    if (!rest_.starts_with(separator)) return;
    rest_.remove_prefix(1);
  }
}

bool RowScanner::next(Row& row) {
  std::size_t hollow = 0;
  while (!rest_.empty()) {
    row.line = line_;
    row.text = peek_line();
    row.cells.clear();
    row.has_quotes = false;
    row.fault = nullptr;
    if (!is_comment(trim(row.text))) split(row);
    pass_line();
    if (row.width() > 0) {
      if (hollow_line_ == 0 && started_) hollow_line_ = hollow;
      started_ = true;
      return true;
    }
    if (hollow == 0 && row.cells.size() > 1) hollow = row.line;
  }
  return false;
}

}  // namespace starling
