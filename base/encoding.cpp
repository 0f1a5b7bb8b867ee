#include "base/encoding.hpp"

#include <fmt/core.h>
#include <iconv.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <cstdint>
#include <starling/error.hpp>

namespace starling {
namespace {

using namespace std::string_view_literals;

constexpr std::string_view kUtf8Mark = "\xEF\xBB\xBF";

/// The length of the UTF-8 sequence of two or more bytes that starts `text`, or 0.
std::size_t sequence_length(std::string_view text) {
  const auto lead = static_cast<unsigned char>(text[0]);
  const std::size_t length = lead >= 0xF0 ? 4 : lead >= 0xE0 ? 3 : 2;
  if (lead < 0xC2 || lead > 0xF4 || text.size() < length) return 0;
  std::uint32_t code = lead & (0x7FU >> length);
  for (const unsigned char byte : text.substr(1, length - 1)) {
    if ((byte & 0xC0) != 0x80) return 0;
    code = code << 6 | (byte & 0x3FU);
  }
  constexpr std::array<std::uint32_t, 5> kLeast{0, 0, 0x80, 0x800, 0x10000};
  const bool surrogate = code >= 0xD800 && code <= 0xDFFF;
  return code >= kLeast[length] && code <= 0x10FFFF && !surrogate ? length : 0;
}

/// Text in Windows-1252 hardly ever has one by chance.
bool has_utf8_sequence(std::string_view bytes) {
  for (; !bytes.empty(); bytes.remove_prefix(1)) {
    if (sequence_length(bytes) > 0) return true;
  }
  return false;
}

/// UTF-16 or UTF-32, by the byte-order mark or else by where the zero bytes of ASCII characters fall.
const char* wide_encoding(std::string_view bytes) {
  if (bytes.starts_with("\xFF\xFE\0\0"sv)) return "UTF-32LE";
  if (bytes.starts_with("\0\0\xFE\xFF"sv)) return "UTF-32BE";
  if (bytes.starts_with("\xFF\xFE")) return "UTF-16LE";
  if (bytes.starts_with("\xFE\xFF")) return "UTF-16BE";
  const std::size_t looked_at = std::min<std::size_t>(bytes.size(), 512);
  std::array<std::size_t, 2> zeros{};
  for (std::size_t i = 0; i < looked_at; ++i) zeros[i % 2] += bytes[i] == '\0';
  if (zeros[1] > looked_at / 4 && zeros[0] * 8 < zeros[1]) return "UTF-16LE";
  if (zeros[0] > looked_at / 4 && zeros[1] * 8 < zeros[0]) return "UTF-16BE";
  return nullptr;
}

std::string convert(std::string& bytes, const std::string& encoding, const std::string& file) {
  iconv_t converter = ::iconv_open("UTF-8", encoding.c_str());
  if (reinterpret_cast<std::intptr_t>(converter) == -1) {
    throw InputError(file, 0, fmt::format("cannot decode {}; save the file as UTF-8", encoding));
  }
  std::string text;
  std::array<char, 16384> block;
  char* in = bytes.data();
  std::size_t left = bytes.size();
  bool broken = false;
  while (left > 0 && !broken) {
    char* out = block.data();
    std::size_t room = block.size();
    broken = ::iconv(converter, &in, &left, &out, &room) == static_cast<std::size_t>(-1) && errno != E2BIG;
    text.append(block.data(), out);
  }
  ::iconv_close(converter);
  if (broken || valid_utf8_prefix(text) != text.size()) {
    throw InputError(file, line_at(text, valid_utf8_prefix(text)),
                     fmt::format("not valid text in {}; save the file as UTF-8", encoding));
  }
  return text;
}

void refuse_binary(std::string_view text, const std::string& file) {
  if (const std::size_t zero = text.find('\0'); zero != std::string_view::npos) {
    throw InputError(file, line_at(text, zero), "holds a zero byte, so it is not a text file");
  }
}

}  // namespace

std::size_t valid_utf8_prefix(std::string_view text) {
  std::size_t at = 0;
  while (at < text.size()) {
    const std::size_t length =
        static_cast<unsigned char>(text[at]) < 0x80 ? 1 : sequence_length(text.substr(at));
    if (length == 0) break;
    at += length;
  }
  return at;
}

std::size_t line_at(std::string_view text, std::size_t offset) {
  std::size_t line = 1;
  for (std::size_t i = 0; i < std::min(offset, text.size()); ++i) {
    line += text[i] == '\n' || (text[i] == '\r' && text.substr(i + 1, 1) != "\n");
  }
  return line;
}

Decoded decode_text(std::string bytes, const std::string& file, const std::string& declared) {
  Decoded decoded;
  if (const char* wide = wide_encoding(bytes)) {
    decoded.text = convert(bytes, wide, file);
  } else if (const std::size_t valid = valid_utf8_prefix(bytes); valid == bytes.size()) {
    decoded.text = std::move(bytes);
  } else if (!declared.empty()) {
    decoded.text = convert(bytes, declared, file);
  } else {
    refuse_binary(bytes, file);
    if (has_utf8_sequence(bytes)) {
      throw InputError(file, line_at(bytes, valid),
                       "neither UTF-8 nor Windows-1252 throughout; save the file as UTF-8");
    }
    decoded = {convert(bytes, "WINDOWS-1252", file), true};
  }
  std::size_t marks = 0;
  while (std::string_view(decoded.text).substr(marks).starts_with(kUtf8Mark)) marks += kUtf8Mark.size();
  decoded.text.erase(0, marks);
  refuse_binary(decoded.text, file);
  return decoded;
}

}  // namespace starling
