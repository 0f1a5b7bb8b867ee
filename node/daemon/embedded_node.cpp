#include "node/daemon/embedded_node.hpp"

#include <unistd.h>

#include <atomic>
#include <condition_variable>
#include <deque>
#include <mutex>
#include <thread>

#include "node/config/keys.hpp"
#include "node/daemon/daemon.hpp"
#include "node/daemon/wakeup.hpp"

namespace starling {

/// The daemon's source and frontend, which meet the program's calls in queues under one lock.
class EmbeddedNode::Runner final : private ReadingSource, private Frontend {
 public:
  explicit Runner(NodeConfig config) : config_(std::move(config)) {
    DaemonOptions options;
    if (!config_.secret_key_file.empty()) options.secret_key = read_secret_key(config_.secret_key_file);
    daemon_.emplace(config_, options, static_cast<ReadingSource&>(*this), static_cast<Frontend&>(*this));
    thread_ = std::thread([this] { run(); });
  }
  ~Runner() override {
    abort();
    thread_.join();
  }

  void submit(std::vector<double> reading) {
    const std::lock_guard lock(mutex_);
    if (closed_) throw std::logic_error("the node is closed");
    if (config_.timed) {
      readings_.clear();
      answers_.clear();
    }
    if (!config_.timed || !config_.timed->listen_only)
      readings_.emplace_back(std::move(reading), clock_now());
    wakeup_.raise();
  }
  std::optional<Answer> wait(std::chrono::milliseconds patience) {
    std::unique_lock lock(mutex_);
    changed_.wait_for(lock, patience, [&] { return !answers_.empty() || done_; });
    if (answers_.empty() && failure_) std::rethrow_exception(failure_);
    if (answers_.empty()) return std::nullopt;
    Answer answer = std::move(answers_.front());
    answers_.pop_front();
    return answer;
  }
  std::vector<std::string> take_log() {
    const std::lock_guard lock(mutex_);
    std::vector<std::string> lines(log_.begin(), log_.end());
    log_.clear();
    return lines;
  }
  std::string status_json() {
    std::unique_lock lock(mutex_);
    status_wanted_ = true;
    wakeup_.raise();
    changed_.wait(lock, [&] { return !status_wanted_ || done_; });
    return status_;
  }
  Filter filter() {
    status_json();
    const std::lock_guard lock(mutex_);
    return filter_.empty() ? config_.core.terms.filter : parse_filter(filter_, "the node's filter");
  }
  void close() {
    const std::lock_guard lock(mutex_);
    closed_ = true;
    wakeup_.raise();
  }
  void abort() {
    aborted_ = true;
    close();
  }
  bool done() const { return done_; }

 private:
  static constexpr std::size_t kKeptLogLines = 1000;

  void run() {
    std::exception_ptr failure;
    try {
      daemon_->run();
      post_status();
    } catch (...) {
      failure = std::current_exception();
    }
    daemon_.reset();
    const std::lock_guard lock(mutex_);
    failure_ = failure;
    closed_ = done_ = true;
    changed_.notify_all();
  }

  void post_status() {
    std::string status = daemon_->report(ReportFormat::json);
    std::string filter = config_.core.terms.tune ? daemon_->report(ReportFormat::filter) : "";
    const std::lock_guard lock(mutex_);
    status_ = std::move(status);
    filter_ = std::move(filter);
    status_wanted_ = false;
    changed_.notify_all();
  }

  std::optional<Reading> take(Instant /*now*/, bool /*awaited*/) override {
    const std::lock_guard lock(mutex_);
    if (readings_.empty()) return std::nullopt;
    Reading reading{.values = std::move(readings_.front().first),
                    .waited = clock_now() - readings_.front().second};
    readings_.pop_front();
    return reading;
  }
  bool ended() const override {
    const std::lock_guard lock(mutex_);
    return closed_ && readings_.empty();
  }
  bool queues() const override { return true; }
  std::string_view delay() const override { return "the program has given no reading"; }

  void log(std::string_view line) override {
    const std::lock_guard lock(mutex_);
    if (log_.size() == kKeptLogLines) log_.pop_front();
    log_.emplace_back(line);
  }
  void give(const Record& record, std::string_view json) override {
    const std::lock_guard lock(mutex_);
    if (config_.timed && !(readings_.empty() && answers_.empty())) return;
    answers_.push_back({record, std::string(json)});
    changed_.notify_all();
  }
  void flush(Instant /*now*/, Waits& waits) override {
    if (status_wanted_) post_status();
    waits.for_input(wakeup_.descriptor());
  }
  bool told_to_stop(const Waits& waits) override {
    if (waits.ready(wakeup_.descriptor())) wakeup_.clear();
    return aborted_;
  }

  const NodeConfig config_;
  const Wakeup wakeup_;
  mutable std::mutex mutex_;
  std::condition_variable changed_;
  std::deque<std::pair<std::vector<double>, Instant>> readings_;  ///< Each with when it was given.
  std::deque<Answer> answers_;
  std::deque<std::string> log_;
  std::string status_, filter_;
  std::exception_ptr failure_;
  bool closed_ = false;
  std::atomic<bool> aborted_ = false, status_wanted_ = false, done_ = false;
  std::optional<Daemon> daemon_;
  std::thread thread_;
};

EmbeddedNode::EmbeddedNode(NodeConfig config)
    : runner_(std::make_unique<Runner>(std::move(config))), process_(::getpid()) {}

EmbeddedNode::~EmbeddedNode() {
  // A child has none of the threads that the runner would wait for, and the socket files are the parent's.
  if (inherited()) [[maybe_unused]]
    const Runner* abandoned = runner_.release();
}

bool EmbeddedNode::inherited() const {
  return ::getpid() != process_;
}

EmbeddedNode::Runner& EmbeddedNode::own_runner() {
  if (inherited())
    throw std::logic_error("the node belongs to the process that opened it, not to a forked child");
  return *runner_;
}

void EmbeddedNode::submit(std::vector<double> reading) {
  own_runner().submit(std::move(reading));
}

std::optional<EmbeddedNode::Answer> EmbeddedNode::wait(std::chrono::milliseconds patience) {
  return own_runner().wait(patience);
}

std::vector<std::string> EmbeddedNode::take_log() {
  return inherited() ? std::vector<std::string>() : runner_->take_log();
}

std::string EmbeddedNode::status_json() {
  return own_runner().status_json();
}

Filter EmbeddedNode::filter() {
  return own_runner().filter();
}

void EmbeddedNode::close() {
  if (!inherited()) runner_->close();
}

void EmbeddedNode::abort() {
  if (!inherited()) runner_->abort();
}

bool EmbeddedNode::done() const {
  return inherited() || runner_->done();
}

}  // namespace starling
