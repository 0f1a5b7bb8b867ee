#pragma once

#include <deque>

#include "network/files/text/source.hpp"

namespace starling {

/// The tokens of a DOT file: ids, keywords in lower case, and marks. The end of the file is the mark "".
class DotScanner {
 public:
  explicit DotScanner(const Source& source);

  /// Passes over that keyword or mark, if it is next.
  bool take(std::string_view mark);
  /// The same, but throws InputError if it is not.
  void expect(std::string_view mark);
  bool at_id() const { return is_id_; }
  /// Takes an id, without its quotes. It stays valid as long as the source and this scanner do.
  std::string_view id();
  std::size_t line() const { return line_; }

 private:
  void advance();
  void skip_comments();
  void scan_quoted();
  void scan_html();
  std::string_view cut(std::size_t length);
  [[noreturn]] void fail(std::string_view cause) const;

  const Source& source_;
  std::string_view rest_, token_;
  bool is_id_ = false;
  LineCounter lines_;
  std::size_t line_ = 1;
  std::deque<std::string> unquoted_;
};

}  // namespace starling
