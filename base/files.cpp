#include "base/files.hpp"

#include <fcntl.h>
#include <fmt/core.h>
#include <sys/stat.h>

#include <array>
#include <cstdio>
#include <cstring>
#include <filesystem>
#include <random>
#include <starling/error.hpp>

#include "base/descriptor.hpp"

namespace starling {
namespace {

InputError system_failure(const std::string& path, std::string_view action, int code = errno) {
  return {path, 0, fmt::format("cannot {}: {}", action, std::strerror(code))};
}

}  // namespace

std::string read_file(const std::string& path, std::size_t limit) {
  const Descriptor file(::open(path.c_str(), O_RDONLY | O_CLOEXEC));
  struct stat facts {};
  if (!file || ::fstat(file.get(), &facts) != 0) throw system_failure(path, "read");
  const auto check_size = [&](std::size_t size) {
    if (size > limit) throw InputError(path, 0, fmt::format("larger than the limit of {} bytes", limit));
  };
  std::string bytes;
  if (S_ISREG(facts.st_mode)) {
    check_size(static_cast<std::size_t>(facts.st_size));
    bytes.reserve(static_cast<std::size_t>(facts.st_size));
  }
  std::array<char, 16384> block;
  while (const ssize_t count = ::read(file.get(), block.data(), block.size())) {
    if (count < 0 && errno != EINTR) throw system_failure(path, "read");
    if (count > 0) bytes.append(block.data(), static_cast<std::size_t>(count));
    check_size(bytes.size());
  }
  return bytes;
}

void write_file(const std::string& path, std::string_view content, unsigned permissions) {
  namespace fs = std::filesystem;
  std::error_code missing;
  if (fs::is_other(fs::status(path, missing))) {
    const Descriptor device(::open(path.c_str(), O_WRONLY | O_CLOEXEC));
    if (!device || !device.write_all(content)) throw system_failure(path, "write");
    return;
  }
  const fs::path resolved = fs::canonical(path, missing);  // replace a link's target, not the link
  const fs::path target = missing ? fs::path(path) : resolved;
  const fs::path draft = target.parent_path() / fmt::format(".starling-{:08x}", std::random_device()());
  const Descriptor file(::open(draft.c_str(), O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, permissions));
  if (!file) throw system_failure(path, "write");
  if (!file.write_all(content) || ::fsync(file.get()) != 0 ||
      std::rename(draft.c_str(), target.c_str()) != 0) {
    const int code = errno;
    ::unlink(draft.c_str());
    throw system_failure(path, "write", code);
  }
}

}  // namespace starling
