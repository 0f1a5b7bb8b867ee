#pragma once

#include <bit>
#include <cstdint>
#include <string_view>

namespace starling::unicast {

/// FNV-1a.
class Fingerprint {
 public:
  Fingerprint& add(std::string_view bytes) {
    for (const char byte : bytes) add_byte(static_cast<unsigned char>(byte));
    return *this;
  }
  void add(double number) {
    const auto bits = std::bit_cast<std::uint64_t>(number + 0.0);  // −0 and 0 are the same number
    for (int shift = 0; shift < 64; shift += 8) add_byte(bits >> shift & 0xff);
  }
  std::uint64_t value() const { return hash_; }

 private:
  void add_byte(std::uint64_t byte) { hash_ = (hash_ ^ byte) * 0x100000001b3; }

  std::uint64_t hash_ = 0xcbf29ce484222325;
};

}  // namespace starling::unicast
