#include "sim/engines/machine.hpp"

#include <fmt/core.h>
#include <sys/resource.h>
#include <unistd.h>

#include <filesystem>
#include <fstream>
#include <starling/core.hpp>
#include <starling/error.hpp>

namespace starling {
namespace {

namespace fs = std::filesystem;

constexpr std::size_t kThreadsPerNode = 3;  // its own, and ZeroMQ's two
constexpr std::size_t kSpareDescriptors = 32;
constexpr std::size_t kBytesPerNode = 2'000'000;

/// The number at the start of a file, or after the first `label` in it.
std::optional<std::size_t> number_in(const fs::path& path, std::string_view label = "") {
  std::ifstream file(path);
  for (std::string word; !label.empty() && file >> word && word != label;) {
  }
  std::size_t number = 0;
  return file >> number ? std::optional(number) : std::nullopt;
}

std::size_t running_threads() {
  std::ifstream file("/proc/loadavg");
  std::size_t count = 0;
  file.ignore(256, '/') >> count;
  return count;
}

std::size_t raise_limit(int resource, std::size_t wanted) {
  rlimit limit{};
  ::getrlimit(resource, &limit);
  if (limit.rlim_cur < wanted) {
    limit.rlim_cur = limit.rlim_max;
    ::setrlimit(resource, &limit);
  }
  return limit.rlim_cur;
}

}  // namespace

void make_room(std::size_t processes, std::size_t connections, std::size_t most_neighbours) {
  const auto need = [&](std::size_t amount, std::string_view what, std::optional<std::size_t> limit,
                        std::string_view name) {
    if (!limit || amount <= *limit) return;
    throw InputError(
        fmt::format("{} processes need {} {}, but {} allows {}; raise it, or use --engine memory", processes,
                    amount, what, name, *limit));
  };
  const std::size_t descriptors = std::max(processes, 2 * most_neighbours) + kSpareDescriptors;
  need(descriptors, "open files", raise_limit(RLIMIT_NOFILE, descriptors),
       "the descriptor limit (ulimit -n)");
  need(connections + processes * kSpareDescriptors, "open files in all", number_in("/proc/sys/fs/file-max"),
       "fs.file-max");

  const std::size_t threads = kThreadsPerNode * processes + 8;
  const std::size_t with_others = threads + running_threads();
  const std::size_t own_limit = raise_limit(RLIMIT_NPROC, with_others);
  if (::getuid() != 0) need(threads, "threads", own_limit, "the process limit (ulimit -u)");
  need(with_others, "threads in all", number_in("/proc/sys/kernel/pid_max"), "kernel.pid_max");
  need(with_others, "threads in all", number_in("/proc/sys/kernel/threads-max"), "kernel.threads-max");
  std::ifstream groups("/proc/self/cgroup");
  for (std::string line; std::getline(groups, line);) {
    if (!line.starts_with("0::/")) continue;
    for (fs::path group = line.substr(3);; group = group.parent_path()) {
      const fs::path folder = "/sys/fs/cgroup" / group.relative_path();
      need(threads + number_in(folder / "pids.current").value_or(0), "threads in all",
           number_in(folder / "pids.max"), (folder / "pids.max").string());
      if (!group.has_relative_path()) break;
    }
  }
  need(processes * kBytesPerNode / 1024, "kB", number_in("/proc/meminfo", "MemAvailable:"),
       "the free memory");
}

void require_memory(std::size_t bytes) {
  const std::optional<std::size_t> free = number_in("/proc/meminfo", "MemAvailable:");
  if (free && bytes / 1024 > *free)
    throw InputError(
        fmt::format("the nodes need {} MB of memory, but {} MB are free", bytes >> 20, *free >> 10));
}

std::optional<double> memory_of(pid_t process, std::string_view measure) {
  const std::optional<std::size_t> size = number_in(fmt::format("/proc/{}/smaps_rollup", process), measure);
  return size ? std::optional(1024.0 * static_cast<double>(*size)) : std::nullopt;
}

double seconds_starved(pid_t process) {
  double running = 0, waiting = 0;  // in nanoseconds
  std::ifstream(fmt::format("/proc/{}/schedstat", process)) >> running >> waiting;
  return waiting / 1e9;
}

std::string find_node_program() {
  std::error_code absent;
  const fs::path beside = fs::read_symlink("/proc/self/exe", absent).parent_path() / "starling-node";
  return fs::exists(beside, absent) ? beside.string() : "starling-node";
}

}  // namespace starling
