#pragma once

#include <cstddef>
#include <string>
#include <string_view>

namespace starling {

/// The bytes of a file or pipe. Throws InputError when it cannot be read or holds more than `limit` bytes.
std::string read_file(const std::string& path, std::size_t limit);

/// Writes a file that appears whole or not at all; `permissions` is masked by the umask. A device or pipe
/// is written in place. Throws InputError.
void write_file(const std::string& path, std::string_view content, unsigned permissions = 0666);

}  // namespace starling
