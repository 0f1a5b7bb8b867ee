#pragma once

#include <cstddef>
#include <deque>
#include <string>
#include <string_view>
#include <vector>

#include "network/files/text/source.hpp"

namespace starling {

/// As a separator: any run of spaces and tabs.
inline constexpr char kBlanks = ' ';

struct Row {
  std::size_t line = 0;
  std::string_view text;                ///< Its first line, as written.
  std::vector<std::string_view> cells;  ///< Unquoted, or else trimmed.
  bool has_quotes = false;
  const char* fault = nullptr;  ///< Why it could not be split properly.

  /// Empty beyond the last cell.
  std::string_view operator[](std::size_t column) const {
    return column < cells.size() ? cells[column] : std::string_view();
  }
  /// The cells up to the last that is not empty.
  std::size_t width() const;
};

/// Splits text into rows as RFC 4180 does, with any separator. Passes over blank rows and comments. A Python
/// dictionary or tuple, as NetworkX writes them, is a single cell.
class RowScanner {
 public:
  /// `text` is part of `source` and starts on `line`.
  RowScanner(const Source& source, std::string_view text, std::size_t line, char separator)
      : source_(&source), rest_(text), line_(line), separator_(separator) {}

  /// False at the end. The cells stay valid as long as the source and this scanner do.
  bool next(Row& row);
  /// The first row, between two others, that had separators and nothing else; or 0.
  std::size_t first_hollow_line() const { return hollow_line_; }

 private:
  std::string_view peek_line() const;
  void pass_line();
  void split(Row& row);
  bool take_quoted(Row& row, char separator);

  const Source* source_;
  std::string_view rest_;
  std::size_t line_;
  char separator_;
  std::size_t hollow_line_ = 0;
  bool started_ = false;
  std::deque<std::string> unescaped_;
};

/// Whether a trimmed line is a comment: it starts with #, % or //.
bool is_comment(std::string_view line);

/// The text from its first line that is neither blank nor a comment, such as those or one in /* */.
std::string_view after_comments(std::string_view text);

}  // namespace starling
