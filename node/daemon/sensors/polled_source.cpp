#include <fcntl.h>
#include <fmt/core.h>
#include <linux/magic.h>
#include <sys/stat.h>
#include <sys/vfs.h>
#include <sys/wait.h>

#include <array>
#include <csignal>
#include <future>
#include <thread>

#include "base/descriptor.hpp"
#include "base/files.hpp"
#include "base/spawn.hpp"
#include "node/daemon/sensors/reading_source.hpp"

namespace starling {
namespace {

struct SensorText {
  std::string text;
  std::chrono::milliseconds age{0};
};

/// The time since a file was last written. A device, or a file under /sys or /proc, is made as it is read,
/// whatever its date says.
std::chrono::milliseconds age_of(const std::string& path) {
  using namespace std::chrono;
  struct stat file {};
  struct statfs system {};
  if (::stat(path.c_str(), &file) != 0 || !S_ISREG(file.st_mode)) return {};
  if (::statfs(path.c_str(), &system) == 0 &&
      (system.f_type == SYSFS_MAGIC || system.f_type == PROC_SUPER_MAGIC))
    return {};
  const milliseconds written =
      seconds(file.st_mtim.tv_sec) + duration_cast<milliseconds>(nanoseconds(file.st_mtim.tv_nsec));
  return duration_cast<milliseconds>(system_clock::now().time_since_epoch()) - written;
}

std::pair<Descriptor, Descriptor> make_pipe() {
  std::array<int, 2> ends{};
  if (::pipe2(ends.data(), O_CLOEXEC) != 0) throw std::system_error(errno, std::generic_category(), "pipe");
  return {Descriptor(ends[0]), Descriptor(ends[1])};
}

/// One look at a sensor, under way. Any failure is thrown.
class Poll {
 public:
  virtual ~Poll() = default;
  /// The sensor's text once it is complete.
  virtual std::optional<SensorText> result() = 0;
  /// Readable when `result` is worth calling; −1 when only time will tell.
  virtual int descriptor() const = 0;
  /// Gives up. False while something of it is still stuck.
  virtual bool cancel() = 0;
};

/// A driver may block a read for as long as it likes, so a thread does the reading.
class FilePoll final : public Poll {
 public:
  explicit FilePoll(const std::string& path) {
    auto ends = make_pipe();
    finished_ = std::move(ends.first);
    std::packaged_task<SensorText()> task([path] {
      const std::chrono::milliseconds age = age_of(path);  // first, so that old text never gets a new date
      return SensorText{read_file(path, kMaxReadingText), age};
    });
    text_ = task.get_future();
    std::thread([task = std::move(task), closed_at_end = std::move(ends.second)]() mutable {
      task();
    }).detach();
  }
  std::optional<SensorText> result() override { return cancel() ? std::optional(text_.get()) : std::nullopt; }
  int descriptor() const override { return finished_.get(); }
  bool cancel() override { return !text_.valid() || text_.wait_for(Instant{0}) == std::future_status::ready; }

 private:
  Descriptor finished_;
  std::future<SensorText> text_;
};

class CommandPoll final : public Poll {
 public:
  explicit CommandPoll(const std::vector<std::string>& command) {
    auto ends = make_pipe();
    const Descriptor no_input = make_pipe().first;
    output_ = std::move(ends.first);
    child_ = spawn(command, {{no_input.get(), STDIN_FILENO}, {ends.second.get(), STDOUT_FILENO}});
  }
  CommandPoll(const CommandPoll&) = delete;
  ~CommandPoll() override { cancel(); }

  std::optional<SensorText> result() override {
    while (output_) {
      const std::optional<std::size_t> count = read_available(output_.get(), text_);
      if (!count) return std::nullopt;
      if (text_.size() > kMaxReadingText) throw std::runtime_error("the command printed too much");
      if (*count == 0) output_.close();
    }
    if (!reap()) return std::nullopt;
    if (WIFSIGNALED(status_))
      throw std::runtime_error(fmt::format("the command died of signal {}", WTERMSIG(status_)));
    if (status_ != 0)
      throw std::runtime_error(fmt::format("the command ended with status {}", WEXITSTATUS(status_)));
    return SensorText{text_};
  }
  int descriptor() const override { return output_.get(); }
  bool cancel() override {
    if (child_ != 0) ::kill(-child_, SIGKILL);
    return reap();
  }

 private:
  bool reap() {
    if (child_ != 0 && ::waitpid(child_, &status_, WNOHANG) != 0) child_ = 0;
    return child_ == 0;
  }

  Descriptor output_;
  pid_t child_ = 0;
  int status_ = 0;
  std::string text_;
};

/// Polls when its period is up, or sooner when a neighbour has started the epoch.
class PolledSource final : public ReadingSource {
 public:
  explicit PolledSource(const ReadingConfig& config) : config_(config), parse_(config) {}

  std::optional<Reading> take(Instant now, bool awaited) override {
    now_ = now;
    if (!poll_ && now < due_ && !awaited) return std::nullopt;
    if (!poll_) {
      due_ = next_due(due_, now, config_.period);
      if (stuck_ && !stuck_->cancel()) {
        return Reading::missing(SensorState::stuck, "could not be taken (an earlier poll still hangs)");
      }
    }
    try {
      if (!poll_) start();
      if (const std::optional<SensorText> answer = poll_->result()) {
        poll_.reset();
        return parse_(answer->text, answer->age);
      }
      if (now < give_up_) return std::nullopt;
      throw std::runtime_error("no answer in time");
    } catch (const std::exception& error) {
      abandon();
      return Reading::missing(SensorState::unreadable, fmt::format("could not be taken ({})", error.what()));
    }
  }

  void abandon() override {
    if (poll_ && !poll_->cancel()) stuck_ = std::move(poll_);
    poll_.reset();
  }

  void watch(Waits& waits, bool taking) const override {
    if (!taking) return;
    if (!poll_) return waits.until(due_);
    waits.for_input(poll_->descriptor());
    waits.until(poll_->descriptor() < 0 ? now_ + Instant{5} : give_up_);
  }

 private:
  void start() {
    give_up_ = now_ + config_.timeout;
    stuck_.reset();
    if (config_.source == ReadingConfig::Source::file) {
      poll_ = std::make_unique<FilePoll>(config_.path);
    } else {
      poll_ = std::make_unique<CommandPoll>(config_.command);
    }
  }

  ReadingConfig config_;
  ReadingParser parse_;
  std::unique_ptr<Poll> poll_;
  std::unique_ptr<Poll> stuck_;  ///< At most one, so that a dead sensor cannot pile up threads or processes.
  Instant now_{0}, due_{0}, give_up_{0};
};

}  // namespace

std::unique_ptr<ReadingSource> polled_source(const ReadingConfig& config) {
  return std::make_unique<PolledSource>(config);
}

}  // namespace starling
