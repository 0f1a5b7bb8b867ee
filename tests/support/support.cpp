#include "tests/support/support.hpp"

#include <cstdlib>
#include <filesystem>
#include <fstream>
#include <starling/error.hpp>

#include "base/files.hpp"

namespace starling::test {
namespace fs = std::filesystem;

std::string source_file(std::string_view relative) {
  return fs::path(STARLING_SOURCE_DIR) / relative;
}

std::string program(std::string_view name) {
  return fs::path(STARLING_BIN_DIR) / name;
}

std::optional<std::string> public_data(std::string_view name) {
  const char* folder = std::getenv("STARLING_DATA");
  const fs::path path = fs::path(folder != nullptr ? folder : source_file("../shared/data")) / name;
  if (fs::exists(path)) return path;
  skip("no public data at " + path.string());
  return std::nullopt;
}

std::string input_error(const std::function<void()>& action) {
  try {
    action();
  } catch (const InputError& error) {
    return error.what();
  }
  return "no error";
}

bool contains(std::string_view text, std::string_view part) {
  return text.find(part) != std::string_view::npos;
}

Scratch::Scratch() : folder_(fs::temp_directory_path() / "starling-test-XXXXXX") {
  if (::mkdtemp(folder_.data()) == nullptr) throw std::runtime_error("cannot make " + folder_);
}

Scratch::~Scratch() {
  std::error_code ignored;
  fs::remove_all(folder_, ignored);
}

std::string Scratch::path(std::string_view name) const {
  return fs::path(folder_) / name;
}

std::string Scratch::write(std::string_view name, std::string_view content) const {
  fs::create_directories(fs::path(path(name)).parent_path());
  std::ofstream(path(name), std::ios::binary) << content;
  return path(name);
}

std::string Scratch::read(std::string_view name) const {
  return read_file(path(name), std::size_t{1} << 30);
}

}  // namespace starling::test
