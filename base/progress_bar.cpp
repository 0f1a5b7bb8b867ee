#include "base/progress_bar.hpp"

#include <fmt/core.h>
#include <unistd.h>

#include <algorithm>

namespace starling {

ProgressBar::ProgressBar(std::FILE* out, std::chrono::milliseconds between_lines)
    : out_(out), terminal_(::isatty(::fileno(out)) == 1) {
  thread_ = std::thread([this, pause = terminal_ ? std::chrono::milliseconds(100) : between_lines] {
    std::unique_lock lock(mutex_);
    while (!ending_.wait_for(lock, pause, [this] { return ended_; })) draw();
  });
}

ProgressBar::~ProgressBar() {
  clear();
  {
    const std::lock_guard lock(mutex_);
    ended_ = true;
  }
  ending_.notify_one();
  thread_.join();
}

void ProgressBar::show(std::string_view stage, std::size_t done, std::size_t total) {
  const std::lock_guard lock(mutex_);
  stage_ = stage;
  done_ = std::min(done, total);
  total_ = total;
}

void ProgressBar::clear() {
  const std::lock_guard lock(mutex_);
  if (visible_) std::fputs("\r\033[K", out_);
  visible_ = false;
  stage_.clear();
}

void ProgressBar::draw() {
  if (stage_.empty()) return;
  constexpr std::size_t kWidth = 24;
  const auto taken = std::chrono::floor<std::chrono::seconds>(std::chrono::steady_clock::now() - start_);
  std::string line = fmt::format("{} s: {}", taken.count(), stage_);
  if (total_ > 0 && terminal_) {
    line += fmt::format(" [{:{}}] {}/{}", std::string(kWidth * done_ / total_, '#'), kWidth, done_, total_);
  } else if (total_ > 0) {
    line += fmt::format(", {} of {} done", done_, total_);
  }
  std::fputs((terminal_ ? "\r\033[K" + line : line + '\n').c_str(), out_);
  std::fflush(out_);
  visible_ = terminal_;
}

}  // namespace starling
