#pragma once

#include <cstddef>
#include <string>
#include <string_view>
#include <vector>

#include "network/limits.hpp"

namespace starling {

/// A user's file as normalised UTF-8, with the notes made while reading it.
class Source {
 public:
  /// Reads, decompresses and decodes a file. Throws InputError.
  explicit Source(const std::string& path);
  /// The same for bytes already in memory; `limit` bounds their decompressed size.
  Source(std::string path, std::string bytes, std::size_t limit = kMaxFileBytes);

  const std::string& path() const { return path_; }
  std::string_view text() const { return text_; }

  /// Replaces the text with the same in another form. `lines` has, for each of its lines, that in the file.
  void rewrite(std::string text, std::vector<std::size_t> lines);
  bool is_rewritten() const { return !file_lines_.empty(); }
  std::size_t file_line(std::size_t line) const;

  /// `line` is 0 for the file as a whole.
  [[noreturn]] void fail(std::size_t line, std::string_view cause) const;
  void note(std::size_t line, std::string_view remark);
  /// Refuses a short file that asks for much memory: `count` things, each a `noun`, that it need not list.
  void check_implied(std::size_t line, std::size_t count, std::string_view noun) const;
  std::size_t note_count() const { return notes_.size(); }
  /// For a reader that finds that the file is not its own after all.
  void keep_first_notes(std::size_t count) { notes_.resize(count); }
  std::vector<std::string> take_notes() { return std::move(notes_); }

 private:
  std::string path_;
  std::string text_;
  std::vector<std::size_t> file_lines_;
  std::vector<std::string> notes_;
};

/// Turns offsets into line numbers, reading the text only once and one block for each jump.
class LineCounter {
 public:
  explicit LineCounter(std::string_view text) : text_(text) {}
  std::size_t at(std::size_t offset);

 private:
  static constexpr std::size_t kBlock = 1024;

  std::string_view text_;
  std::vector<std::size_t> block_lines_{1};  ///< The line at the start of each block that has been reached.
  std::size_t offset_ = 0;
  std::size_t line_ = 1;
};

}  // namespace starling
