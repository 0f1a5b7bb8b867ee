#include "network/files/text/source.hpp"

#include <fmt/core.h>
#define ZLIB_CONST
#include <zlib.h>

#include <algorithm>
#include <array>
#include <cctype>
#include <memory>
#include <starling/error.hpp>

#include "base/encoding.hpp"
#include "base/files.hpp"
#include "network/files/text/words.hpp"

namespace starling {
namespace {

using namespace std::string_view_literals;

constexpr std::string_view kGzipMagic = "\x1F\x8B";

/// Passes the contents of each gzip member to `take`, a block at a time.
template <class Take>
void inflate_members(const Source& source, std::string_view packed, const Take& take) {
  z_stream stream{};
  if (inflateInit2(&stream, 16 + MAX_WBITS) != Z_OK) throw std::bad_alloc();
  const std::unique_ptr<z_stream, int (*)(z_stream*)> cleanup(&stream, inflateEnd);
  stream.next_in = reinterpret_cast<const Bytef*>(packed.data());
  stream.avail_in = static_cast<uInt>(packed.size());
  std::array<char, 65536> block;
  for (;;) {
    stream.next_out = reinterpret_cast<Bytef*>(block.data());
    stream.avail_out = block.size();
    const int status = inflate(&stream, Z_NO_FLUSH);
    if (status == Z_BUF_ERROR) source.fail(0, "the gzip data is cut short");
    if (status != Z_OK && status != Z_STREAM_END) source.fail(0, "the gzip data is damaged");
    take(std::string_view(block.data(), block.size() - stream.avail_out));
    if (status != Z_STREAM_END) continue;
    if (packed.find_first_not_of('\0', packed.size() - stream.avail_in) == std::string_view::npos) return;
    inflateReset(&stream);
  }
}

std::string gunzip(const Source& source, std::string_view packed, std::size_t limit) {
  // Measured before any of it is kept, so that a small file cannot fill the memory only to be refused.
  std::size_t size = 0;
  inflate_members(source, packed, [&](std::string_view block) {
    size += block.size();
    if (size > limit) source.fail(0, fmt::format("decompresses to more than the limit of {} bytes", limit));
  });
  std::string bytes;
  bytes.reserve(size);
  inflate_members(source, packed, [&](std::string_view block) { bytes += block; });
  return bytes;
}

void refuse_containers(const Source& source, std::string_view bytes) {
  for (const auto& [magic, kind] : {std::pair{"\0\0\x27\x0A\0\0"sv, "a shapefile"},
                                    {"SQLite format 3\0"sv, "an SQLite database or a GeoPackage"},
                                    {"PAR1\x15"sv, "a Parquet file"},
                                    {"\x89HDF"sv, "an HDF5 or NetCDF file"},
                                    {"CDF\x01"sv, "a NetCDF file"},
                                    {"\x93NUMPY"sv, "a NumPy array"},
                                    {"MATLAB 5.0 MAT"sv, "a MATLAB file"}}) {
    if (bytes.starts_with(magic))
      source.fail(0, fmt::format("this is {}, which is not read; export it as CSV", kind));
  }
  if (bytes.starts_with("PK\x03\x04") || bytes.starts_with("\xD0\xCF\x11\xE0")) {
    source.fail(0,
                "this is a spreadsheet or a zip archive, such as KMZ; save the table as CSV, or unpack it");
  }
  if (bytes.starts_with("\xFD"
                        "7zXZ") ||
      bytes.starts_with("\x28\xB5\x2F\xFD") || (bytes.starts_with("BZh") && bytes.find("1AY&SY") == 4)) {
    source.fail(0, "only gzip compression is read; decompress the file first");
  }
  if (bytes.size() > 512 && bytes.substr(257, 5) == "ustar" && bytes[99] == '\0') {
    source.fail(0, "this is a tar archive; unpack it first");
  }
}

/// The encoding that an XML declaration names.
std::string declared_encoding(std::string_view bytes) {
  if (!bytes.starts_with("<?xml")) return "";
  const std::string_view declaration = bytes.substr(0, std::min<std::size_t>(bytes.find("?>"), 200));
  const std::size_t open = declaration.find_first_of("\"'", declaration.find("encoding"));
  if (open == std::string_view::npos) return "";
  const std::string_view rest = declaration.substr(open + 1);
  const std::string_view name = rest.substr(
      0, rest.find_first_not_of("ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789-_"));
  return std::string(keyword(name) == "iso88591" ? "WINDOWS-1252"sv : name);  // as browsers read it
}

/// Makes text that looks the same be the same: composes accents, and makes no-break spaces plain.
std::string normalised(std::string text) {
  const auto is_ascii = [](unsigned char byte) { return byte < 0x80; };
  if (std::all_of(text.begin(), text.end(), is_ascii)) return text;
  std::string result;
  result.reserve(text.size());
  for (auto done = text.begin(); done != text.end();) {
    auto first = std::find_if_not(done, text.end(), is_ascii);
    // Reordering accents takes time in the square of their number, so a run is cut to what no name exceeds.
    auto last = std::find_if(first, first + std::min<std::ptrdiff_t>(text.end() - first, 2 * kMaxNameBytes),
                             is_ascii);
    while (last != text.end() && (*last & 0xC0) == 0x80) ++last;
    if (first != done && std::isalpha(first[-1]) != 0) --first;  // the letter under an accent
    result.append(done, first);
    std::string run = composed({first, last});
    for (std::size_t at = 0; (at = run.find("\u00A0", at)) != std::string::npos;) run.replace(at, 2, " ");
    result += run;
    done = last;
  }
  return result;
}

}  // namespace

Source::Source(const std::string& path) : Source(path, read_file(path, kMaxFileBytes)) {}

Source::Source(std::string path, std::string bytes, std::size_t limit) : path_(std::move(path)) {
  if (bytes.starts_with(kGzipMagic)) bytes = gunzip(*this, bytes, limit);
  refuse_containers(*this, bytes);
  const std::string declared = declared_encoding(bytes);
  Decoded decoded = decode_text(std::move(bytes), path_, declared);
  if (decoded.guessed) note(0, "not UTF-8, so read as Windows-1252");
  text_ = normalised(std::move(decoded.text));
  if (text_.ends_with('\x1A')) text_.pop_back();  // the end-of-file mark of DOS
}

void Source::rewrite(std::string text, std::vector<std::size_t> lines) {
  text_ = normalised(std::move(text));
  file_lines_ = std::move(lines);
}

std::size_t Source::file_line(std::size_t line) const {
  return line == 0 || line > file_lines_.size() ? line : file_lines_[line - 1];
}

void Source::fail(std::size_t line, std::string_view cause) const {
  throw InputError(path_, file_line(line), cause);
}

void Source::note(std::size_t line, std::string_view remark) {
  notes_.emplace_back(InputError(path_, file_line(line), remark).what());
}

void Source::check_implied(std::size_t line, std::size_t count, std::string_view noun) const {
  if (count <= text_.size() + kMaxImplied) return;
  fail(line, fmt::format("this implies {}, and the limit is {} more than the file has bytes",
                         counted(count, noun), kMaxImplied));
}

std::size_t LineCounter::at(std::size_t offset) {
  offset = std::min(offset, text_.size());
  const std::size_t block = std::min(offset / kBlock, block_lines_.size() - 1);
  if (offset < offset_ || block * kBlock > offset_) {
    offset_ = block * kBlock;
    line_ = block_lines_[block];
  }
  while (offset_ < offset) {
    const std::size_t step = std::min(offset - offset_, kBlock - offset_ % kBlock);
    line_ += line_at(text_.substr(offset_), step) - 1;
    offset_ += step;
    if (offset_ == block_lines_.size() * kBlock) block_lines_.push_back(line_);
  }
  return line_;
}

}  // namespace starling
