#include "network/files/formats/dot_scanner.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <utility>

#include "network/files/text/words.hpp"

namespace starling {
namespace {

bool is_dot_letter(unsigned char letter) {
  return letter == '_' || letter >= 0x80 || (letter >= 'a' && letter <= 'z') ||
         (letter >= 'A' && letter <= 'Z') || (letter >= '0' && letter <= '9');
}

/// The length of the numeral that starts `text`, such as -1.5 or .5; or 0.
std::size_t numeral_length(std::string_view text) {
  std::size_t end = text.starts_with('-') ? 1 : 0, digits = 0;
  for (bool point = false; end < text.size(); ++end) {
    if (text[end] >= '0' && text[end] <= '9') {
      ++digits;
    } else if (text[end] != '.' || std::exchange(point, true)) {
      break;
    }
  }
  return digits > 0 ? end : 0;
}

}  // namespace

DotScanner::DotScanner(const Source& source) : source_(source), rest_(source.text()), lines_(rest_) {
  advance();
}

bool DotScanner::take(std::string_view mark) {
  if (is_id_ || token_ != mark) return false;
  advance();
  return true;
}

void DotScanner::expect(std::string_view mark) {
  if (take(mark)) return;
  fail(token_.empty() && !is_id_ ? "the file ends too soon" : "syntax error near " + in_quotes(token_));
}

std::string_view DotScanner::id() {
  if (!is_id_) expect("an id");
  const std::string_view text = token_;
  advance();
  return text;
}

void DotScanner::fail(std::string_view cause) const {
  source_.fail(line_, fmt::format("not valid DOT: {}", cause));
}

std::string_view DotScanner::cut(std::size_t length) {
  const std::string_view front = rest_.substr(0, length);
  rest_.remove_prefix(front.size());
  return front;
}

void DotScanner::skip_comments() {
  for (;;) {
    cut(rest_.find_first_not_of(" \t\r\n"));
    if (rest_.starts_with("/*")) {
      const std::size_t end = rest_.find("*/", 2);
      cut(end == std::string_view::npos ? end : end + 2);
    } else if (rest_.starts_with("//") || rest_.starts_with('#')) {
      cut(rest_.find_first_of("\r\n"));
    } else {
      return;
    }
  }
}

void DotScanner::advance() {
  skip_comments();
  line_ = lines_.at(source_.text().size() - rest_.size());
  is_id_ = true;
  if (rest_.starts_with('"')) return scan_quoted();
  if (rest_.starts_with('<')) return scan_html();
  if (const std::size_t length = numeral_length(rest_); length > 0) {
    if (length < rest_.size() && (is_dot_letter(rest_[length]) || rest_[length] == '.'))
      fail(fmt::format("syntax ambiguity near {}; put the name in quotes", in_quotes(cut(length + 1))));
    token_ = cut(length);
    return;
  }
  token_ = cut(std::find_if_not(rest_.begin(), rest_.end(), is_dot_letter) - rest_.begin());
  is_id_ = !token_.empty();
  if (!is_id_) token_ = cut(rest_.starts_with("->") || rest_.starts_with("--") ? 2 : 1);
  for (const std::string_view word : {"strict", "graph", "digraph", "subgraph", "node", "edge"}) {
    if (token_.size() != word.size() || keyword(token_) != word) continue;
    token_ = word;
    is_id_ = false;
  }
}

/// "a" + "b" is one id. A backslash escapes only a quote or the end of a line.
void DotScanner::scan_quoted() {
  std::string& text = unquoted_.emplace_back();
  for (bool more = true; more;) {
    if (cut(1) != "\"") fail("a quoted text must follow '+'");
    for (std::string_view mark; mark != "\"";) {
      text += cut(rest_.find_first_of("\"\\"));
      mark = cut(rest_.starts_with("\\\r\n") ? 3 : rest_.starts_with('\\') ? 2 : 1);
      if (mark.empty()) fail("a quote is never closed");
      if (mark.size() > 1 && !is_one_of(mark.substr(1, 1), {"\r", "\n"}))
        text += mark == "\\\"" ? "\"" : mark;
    }
    skip_comments();
    more = rest_.starts_with('+');
    cut(more ? 1 : 0);
    skip_comments();
  }
  token_ = text;
}

void DotScanner::scan_html() {
  std::size_t end = 0;
  for (std::size_t depth = 1; depth > 0; depth = rest_[end] == '<' ? depth + 1 : depth - 1) {
    end = rest_.find_first_of("<>", end + 1);
    if (end == std::string_view::npos) fail("a '<' is never closed");
  }
  token_ = cut(end + 1).substr(1, end - 1);
}

}  // namespace starling
