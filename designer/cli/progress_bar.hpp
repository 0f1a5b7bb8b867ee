#pragma once

#include <chrono>
#include <cstddef>
#include <string_view>

namespace starling::designer {

/// Progress on standard error: a bar on a terminal, and elsewhere a line every ten seconds.
class ProgressBar {
 public:
  ProgressBar();
  ProgressBar(const ProgressBar&) = delete;
  ~ProgressBar() { clear(); }

  void show(std::string_view stage, std::size_t done, std::size_t total);
  void clear();

 private:
  bool terminal_;
  bool visible_ = false;
  std::chrono::steady_clock::time_point shown_ = std::chrono::steady_clock::now();
};

}  // namespace starling::designer
