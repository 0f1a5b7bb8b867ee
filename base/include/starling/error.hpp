#pragma once

#include <cstddef>
#include <stdexcept>
#include <string>
#include <string_view>

namespace starling {

/// Input or options that cannot be used. The programs print it and exit with status 2.
class InputError : public std::runtime_error {
 public:
  explicit InputError(const std::string& cause);
  /// Reads "file:line: cause", or "file: cause" when `line` is 0.
  InputError(std::string_view file, std::size_t line, std::string_view cause);
};

}  // namespace starling
