#include <starling/error.hpp>

#include <fmt/core.h>

namespace starling {

InputError::InputError(const std::string& cause) : std::runtime_error(cause) {}

InputError::InputError(std::string_view file, std::size_t line, std::string_view cause)
    : std::runtime_error(line == 0 ? fmt::format("{}: {}", file, cause)
                                   : fmt::format("{}:{}: {}", file, line, cause)) {}

}  // namespace starling
