#include "designer/cli/progress_bar.hpp"

#include <fmt/core.h>
#include <unistd.h>

#include <cstdio>

namespace starling::designer {

ProgressBar::ProgressBar() : terminal_(isatty(STDERR_FILENO) == 1) {}

void ProgressBar::show(std::string_view stage, std::size_t done, std::size_t total) {
  const auto now = std::chrono::steady_clock::now();
  if (now - shown_ < std::chrono::milliseconds(terminal_ ? 100 : 10'000)) return;
  shown_ = now;
  visible_ = terminal_;
  constexpr std::size_t kWidth = 24;
  const std::string line =
      terminal_ ? fmt::format("\r\033[K[{:{}}] {} {}/{}", std::string(kWidth * done / total, '#'), kWidth,
                              stage, done, total)
                : fmt::format("{}: {} of {}\n", stage, done, total);
  std::fputs(line.c_str(), stderr);
}

void ProgressBar::clear() {
  if (visible_) std::fputs("\r\033[K", stderr);
  visible_ = false;
}

}  // namespace starling::designer
