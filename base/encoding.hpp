#pragma once

#include <cstddef>
#include <string>
#include <string_view>

namespace starling {

struct Decoded {
  std::string text;      ///< Valid UTF-8 with no byte-order mark and no NUL.
  bool guessed = false;  ///< The bytes were not Unicode and were taken as Windows-1252.
};

/// Decodes a text file saved as UTF-8, UTF-16, UTF-32 or Windows-1252, or else in the `declared` encoding
/// if there is one. `file` names it in errors. Throws InputError.
Decoded decode_text(std::string bytes, const std::string& file, const std::string& declared = "");

/// How many bytes at the start of `text` are valid UTF-8.
std::size_t valid_utf8_prefix(std::string_view text);

/// The line, counted from 1, of the byte at `offset`. Lines end in LF, CRLF or CR.
std::size_t line_at(std::string_view text, std::size_t offset);

}  // namespace starling
