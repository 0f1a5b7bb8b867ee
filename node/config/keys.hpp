#pragma once

#include <string>
#include <string_view>

namespace starling {

// CURVE keys, each as 40 characters of Z85.

std::string generate_secret_key();
std::string public_key_of(const std::string& secret_key);
bool is_key(std::string_view text);

/// Reads a file that holds one key and nothing else but white space. Throws InputError.
std::string read_secret_key(const std::string& path);

}  // namespace starling
