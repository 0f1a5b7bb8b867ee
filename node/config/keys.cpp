#include "node/config/keys.hpp"

#include <zmq.h>

#include <array>
#include <starling/error.hpp>

#include "base/encoding.hpp"
#include "base/files.hpp"

namespace starling {
namespace {

constexpr std::size_t kKeySize = 40;
using KeyText = std::array<char, kKeySize + 1>;

}  // namespace

std::string generate_secret_key() {
  KeyText public_key{};
  KeyText secret_key{};
  if (zmq_curve_keypair(public_key.data(), secret_key.data()) != 0) {
    throw std::runtime_error("this ZeroMQ library was built without CURVE");
  }
  return secret_key.data();
}

std::string public_key_of(const std::string& secret_key) {
  KeyText public_key{};
  if (!is_key(secret_key) || zmq_curve_public(public_key.data(), secret_key.c_str()) != 0) {
    throw InputError("not a secret key that this ZeroMQ library can use");
  }
  return public_key.data();
}

bool is_key(std::string_view text) {
  // The library's decoder indexes a table by character, so only printable ASCII may reach it.
  for (const unsigned char letter : text) {
    if (letter <= ' ' || letter > '~') return false;
  }
  std::array<std::uint8_t, 32> bytes{};
  return text.size() == kKeySize && zmq_z85_decode(bytes.data(), std::string(text).c_str()) != nullptr;
}

std::string read_secret_key(const std::string& path) {
  std::string key = decode_text(read_file(path, 4096), path).text;
  key.erase(0, key.find_first_not_of(" \t\r\n"));
  key.erase(key.find_last_not_of(" \t\r\n") + 1);
  if (!is_key(key)) throw InputError(path, 1, "expected one key of 40 Z85 characters");
  return key;
}

}  // namespace starling
