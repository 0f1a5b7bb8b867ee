#pragma once

#include <fmt/core.h>

#include <string>
#include <string_view>

namespace starling {

/// UTF-8 text in double quotes, escaped so that it is a string in both JSON and TOML.
inline std::string quote(std::string_view text) {
  std::string quoted = "\"";
  for (const char letter : text) {
    const auto code = static_cast<unsigned char>(letter);
    if (letter == '"' || letter == '\\') quoted += '\\';
    quoted += code < ' ' || code == 0x7f ? fmt::format("\\u{:04x}", code) : std::string(1, letter);
  }
  return quoted + '"';
}

}  // namespace starling
