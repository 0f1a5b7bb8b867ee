#pragma once

#include <chrono>
#include <condition_variable>
#include <cstddef>
#include <cstdio>
#include <mutex>
#include <string>
#include <string_view>
#include <thread>

namespace starling {

/// Progress: a bar on a terminal, and elsewhere a line now and then. A thread of its own draws it, so the
/// seconds go on during a step that reports nothing. Any thread may call it.
class ProgressBar {
 public:
  explicit ProgressBar(std::FILE* out = stderr,
                       std::chrono::milliseconds between_lines = std::chrono::seconds(10));
  ProgressBar(const ProgressBar&) = delete;
  ~ProgressBar();

  /// With a `total` of 0 there is nothing to count.
  void show(std::string_view stage, std::size_t done = 0, std::size_t total = 0);
  /// Until the next `show`, so that something else can be printed.
  void clear();

 private:
  void draw();

  std::FILE* const out_;
  const bool terminal_;
  const std::chrono::steady_clock::time_point start_ = std::chrono::steady_clock::now();
  std::mutex mutex_;
  std::condition_variable ending_;
  std::string stage_;
  std::size_t done_ = 0, total_ = 0;
  bool visible_ = false, ended_ = false;
  std::thread thread_;
};

}  // namespace starling
