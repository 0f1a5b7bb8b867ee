#include "sim/engines/process_engine.hpp"

#include <fcntl.h>
#include <fmt/format.h>
#include <sys/epoll.h>
#include <sys/mman.h>
#include <sys/socket.h>
#include <sys/stat.h>
#include <sys/wait.h>

#include <algorithm>
#include <array>
#include <numeric>
#include <system_error>

#include "base/descriptor.hpp"
#include "base/spawn.hpp"
#include "base/stop_signals.hpp"
#include "sim/engines/cpu_affinity.hpp"
#include "sim/engines/machine.hpp"
#include "sim/engines/result_line.hpp"
#include "sim/engines/timed_daemons.hpp"

namespace starling {
namespace {

using Clock = std::chrono::steady_clock;

struct Interrupted {
  int signal;
};

[[noreturn]] void fail(const char* action) {
  throw std::system_error(errno, std::generic_category(), action);
}

/// A file that exists only as a descriptor, which a child opens by the same path.
struct MemoryFile {
  explicit MemoryFile(std::string_view content) : file(::memfd_create("starling", MFD_CLOEXEC)) {
    if (!file || !file.write_all(content)) fail("cannot make a file in memory");
  }
  std::string path() const { return fmt::format("/proc/self/fd/{}", file.get()); }
  std::pair<int, int> passed() const { return {file.get(), file.get()}; }

  Descriptor file;
};

std::pair<Descriptor, Descriptor> make_channel() {
  std::array<int, 2> ends{};
  if (::socketpair(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0, ends.data()) != 0)
    fail("cannot make a socket pair");
  return {Descriptor(ends[0]), Descriptor(ends[1])};
}

class Supervisor {
 public:
  Supervisor(const Scenario& scenario, const Placement& placement, const ProcessOptions& options)
      : scenario_(scenario),
        placement_(placement),
        options_(options),
        filter_(to_json(scenario.terms.filter)) {
    run_.results.resize(scenario.graph.size());
    if (scenario.radio) run_.traffic.resize(scenario.graph.size());
    if (scenario.radio && scenario.radio->timed) timed_.emplace(scenario, run_);
    if (!options.checkpoint) watch(signals_.emplace().descriptor(), kSignal);
    watch(log_.first.get(), kLog);
  }
  Supervisor(const Supervisor&) = delete;
  ~Supervisor() { kill_and_reap(); }

  Run run() {
    // A node connects to those with higher indices, so starting from the top saves retries.
    bool release = false;
    for (auto node = placement_.local.rbegin(); node != placement_.local.rend() && !release; ++node) {
      if (scenario_.joins.contains(*node)) continue;
      start(*node);
      handle_events(0);
      if (options_.progress) options_.progress("starting", children_.size(), placement_.local.size());
      release = may_release();
    }
    const double starved_before = starved_so_far();
    opened_ = Clock::now();
    kill_by_slot();
    gate_.first.close();
    if (timed_) run_periods();
    while (!timed_ && !release && !may_release()) {
      handle_events(placement_.may_release || !scenario_.kills.empty() ? 5 : 100);
      kill_by_slot();
    }
    judge_pace(starved_so_far() - starved_before);
    measure_memory();

    for (Child& child : children_) ::shutdown(child.channel.get(), SHUT_WR);
    const auto deadline = Clock::now() + 2 * scenario_.timeout;
    while (!timed_ && ended_ < children_.size() && Clock::now() < deadline) handle_events(100);
    for (const Child& child : children_) {
      run_.messages += child.messages;
      if (!child.through) run_.crashed.push_back(child.node);
    }
    std::adjacent_difference(epoch_ends_.begin(), epoch_ends_.end(), std::back_inserter(run_.slots));
    std::sort(run_.crashed.begin(), run_.crashed.end());
    if (options_.progress) options_.progress("ended", ended_, children_.size());
    return std::move(run_);
  }

 private:
  static constexpr std::uint64_t kSignal = ~std::uint64_t{0};
  static constexpr std::uint64_t kLog = kSignal - 1;
  static constexpr std::size_t kKeptLog = 2048;

  struct Child {
    NodeId node;
    pid_t id;
    Descriptor channel;  ///< Its standard input and output.
    std::string pending;
    std::size_t row = 0;
    std::uint64_t messages = 0;
    bool through = false;  ///< Has given its last result.
  };

  bool may_release() const {
    using Stage = Placement::Stage;
    // Once one node is through, the others are at most a few recoveries behind, unless they are stuck.
    const auto patience = scenario_.startup_wait + 10 * scenario_.timeout;
    const bool running =
        finished_ < placement_.local.size() && (!any_through_ || Clock::now() < last_output_ + patience);
    if (!placement_.may_release) return !running;
    return placement_.may_release(running ? Stage::running : any_through_ ? Stage::through : Stage::extinct);
  }

  /// The whole of a timed run. Its nodes need nothing of each other at the end, and so are simply killed.
  void run_periods() {
    std::map<NodeId, std::uint64_t> to_join = scenario_.joins;
    const auto is_at_work = [](const Child& child) { return child.id != 0 && !child.through; };
    while (!timed_->tend(since_opened()) && (!any_through_ || std::ranges::any_of(children_, is_at_work))) {
      const std::optional<std::uint64_t> slot = slots_passed();
      std::erase_if(to_join, [&](const auto& join) {
        if (!slot || *slot < join.second) return false;
        start(join.first);
        return true;
      });
      kill_by_slot();
      for (const Child& child : children_) give_reading(child);
      handle_events(5);
    }
    for (Child& child : children_) child.through = child.id != 0;
  }

  air::Time since_opened() const { return std::chrono::duration_cast<air::Time>(Clock::now() - opened_); }

  /// Since the nodes were let go, or for the timed method since epoch 0. Unset without a radio that has
  /// slots.
  std::optional<std::uint64_t> slots_passed() const {
    if (!scenario_.radio || scenario_.radio->config.slot.count() == 0) return std::nullopt;
    const std::optional<air::Time> time = timed_ ? timed_->elapsed(since_opened()) : since_opened();
    return time ? std::optional(static_cast<std::uint64_t>(*time / scenario_.radio->config.slot))
                : std::nullopt;
  }

  void kill_by_slot() const {
    const std::optional<std::uint64_t> slot = slots_passed();
    for (const auto& [node, due] : scenario_.kills) {
      if (!slot || *slot < due) continue;
      const auto child = std::find_if(children_.begin(), children_.end(),
                                      [victim = node](const Child& one) { return one.node == victim; });
      if (child != children_.end() && child->id != 0) ::kill(child->id, SIGKILL);
    }
  }

  void watch(int descriptor, std::uint64_t tag) const {
    epoll_event event{.events = EPOLLIN, .data = {.u64 = tag}};
    if (::epoll_ctl(events_.get(), EPOLL_CTL_ADD, descriptor, &event) != 0) fail("cannot watch a node");
  }

  void start(NodeId node) {
    const bool encrypted = !placement_.secret_keys.empty();
    const MemoryFile key(encrypted ? placement_.secret_keys[node] : "");
    ::fchmod(key.file.get(), 0600);
    NodeConfig config = placement_.config_for(scenario_, node);
    if (!timed_) config.filter_file = filter_.path();
    if (encrypted) config.secret_key_file = key.path();
    const MemoryFile text(to_toml(config));

    std::vector<std::string> arguments{options_.program, text.path(),
                                       "--die-with",     std::to_string(::getpid()),
                                       "--hold",         std::to_string(gate_.second.get())};
    for (std::string& flag : placement_.flags_for(scenario_, node)) arguments.push_back(std::move(flag));
    auto channel = make_channel();
    const CpuAffinity affinity(children_.size(), placement_.local.size());
    const pid_t id = spawn(arguments, {{channel.second.get(), STDIN_FILENO},
                                       {channel.second.get(), STDOUT_FILENO},
                                       {log_.second.get(), STDERR_FILENO},
                                       {gate_.second.get(), gate_.second.get()},
                                       text.passed(),
                                       filter_.passed(),
                                       key.passed()});
    children_.push_back({node, id, std::move(channel.first)});
    watch(children_.back().channel.get(), children_.size() - 1);
    give_reading(children_.back());
  }

  /// One line at a time, which the socket's buffer always holds. If the node is dead, `read_output` finds
  /// out.
  void give_reading(const Child& child) {
    const std::optional<std::size_t> row = timed_ ? timed_->row_due(child.node) : child.row;
    if (!row || child.id == 0) return;
    const std::string line = fmt::format("{}\n", fmt::join(scenario_.epochs[*row].values[child.node], ","));
    ::send(child.channel.get(), line.data(), line.size(), MSG_NOSIGNAL);
  }

  void handle_events(int milliseconds) {
    if (options_.checkpoint) options_.checkpoint();
    std::array<epoll_event, 64> ready{};
    const int count = ::epoll_wait(events_.get(), ready.data(), ready.size(), milliseconds);
    for (int i = 0; i < count; ++i) {
      const std::uint64_t tag = ready[i].data.u64;
      if (tag == kSignal) throw Interrupted{signals_->take()};
      if (tag == kLog) {
        read_log();
      } else {
        read_output(children_[tag]);
      }
    }
  }

  void read_log() {
    std::array<char, 16384> block;
    const ssize_t count = ::recv(log_.first.get(), block.data(), block.size(), MSG_DONTWAIT);
    if (count <= 0) return;
    const std::string_view text(block.data(), static_cast<std::size_t>(count));
    if (options_.verbose) fmt::print(stderr, "{}", text);
    recent_log_ += text;
    recent_log_.erase(0, recent_log_.size() - std::min(recent_log_.size(), kKeptLog));
  }

  void read_output(Child& child) {
    std::array<char, 16384> block;
    const ssize_t count = ::recv(child.channel.get(), block.data(), block.size(), MSG_DONTWAIT);
    if (count < 0 && (errno == EAGAIN || errno == EINTR)) return;
    if (count <= 0) return reap(child);
    child.pending.append(block.data(), static_cast<std::size_t>(count));
    for (std::size_t end = 0; (end = child.pending.find('\n')) != std::string::npos;
         child.pending.erase(0, end + 1)) {
      take_result(child, parse_result_line(std::string_view(child.pending).substr(0, end)));
    }
  }

  void take_period(Child& child, ResultLine line) {
    child.messages = line.messages;
    if (timed_->take(child.node, std::move(line), since_opened())) child.through = any_through_ = true;
    if (options_.progress) options_.progress("averaging", timed_->epochs_begun(), scenario_.epochs.size());
  }

  void take_result(Child& child, ResultLine line) {
    if (timed_) return take_period(child, std::move(line));
    if (line.result.epoch != child.row) run_.carried[{child.node, line.result.epoch}] = child.row;
    child.row = line.result.epoch + 1;
    if (scenario_.radio) note_radio_costs(child.node, line);
    run_.results[child.node].push_back(std::move(line.result));
    child.messages = line.messages;
    last_output_ = Clock::now();
    if (options_.progress)
      options_.progress("averaging", ++results_, placement_.local.size() * scenario_.epochs.size());
    if (child.row < scenario_.epochs.size()) return give_reading(child);
    child.through = any_through_ = true;
    ++finished_;
  }

  /// Nodes take each reading as soon as they can, so an epoch counts from the last result of the one before.
  void note_radio_costs(NodeId node, const ResultLine& line) {
    const std::uint64_t epoch = line.result.epoch;
    run_.traffic[node] = {line.messages, line.bytes};
    if (line.sources) run_.sources[{node, epoch}] = *line.sources;
    const std::optional<std::uint64_t> slot = slots_passed();
    if (!slot || epoch >= scenario_.epochs.size()) return;
    epoch_ends_.resize(std::max<std::size_t>(epoch_ends_.size(), epoch + 1));
    std::fill(epoch_ends_.begin() + static_cast<std::ptrdiff_t>(epoch), epoch_ends_.end(), *slot + 1);
  }

  /// A node that was killed is a fault for the others to deal with. One that gave up is a failure of the run.
  void reap(Child& child) {
    ::epoll_ctl(events_.get(), EPOLL_CTL_DEL, child.channel.get(), nullptr);
    child.channel.close();
    int status = 0;
    ::waitpid(std::exchange(child.id, 0), &status, 0);
    ++ended_;
    if (child.through) return;
    ++finished_;
    if (WIFSIGNALED(status) || WEXITSTATUS(status) == 0) return;
    read_log();
    // The log is shared. A node's fatal error, unlike its other lines, starts with the program's name.
    const std::size_t last_words = recent_log_.rfind("starling-node: ");
    recent_log_.resize(std::min(recent_log_.find('\n', last_words), recent_log_.find_last_not_of('\n') + 1));
    throw std::runtime_error(fmt::format("node '{}' ended with status {}: {}",
                                         scenario_.graph.name(child.node), WEXITSTATUS(status),
                                         recent_log_.substr(recent_log_.rfind('\n') + 1)));
  }

  /// The mean over the living nodes, in seconds.
  double starved_so_far() const {
    double total = 0;
    for (const Child& child : children_) total += child.id != 0 ? seconds_starved(child.id) : 0;
    return total / static_cast<double>(std::max<std::size_t>(1, children_.size() - ended_));
  }

  /// A daemon that is kept from running skips slots, and its socket overflows.
  void judge_pace(double starved) const {
    constexpr double kBearableShare = 0.25;
    const double share = starved / std::chrono::duration<double>(Clock::now() - opened_).count();
    if (!slots_passed() || share <= kBearableShare || !options_.note) return;
    options_.note(
        fmt::format("this machine cannot keep up with slots of {:.3g} s: the nodes waited for a processor "
                    "{:.0f}% of the time, so "
                    "they did worse than on a real radio; give a longer --slot, or use --engine memory",
                    scenario_.radio->config.slot.count(), 100 * std::min(share, 1.0)));
  }

  void measure_memory() {
    double total = 0;
    std::size_t measured = 0;
    for (const Child& child : children_) {
      if (const auto size = child.id != 0 ? memory_of(child.id, "Pss:") : std::nullopt) {
        total += *size;
        ++measured;
      }
    }
    if (measured > 0) run_.bytes_per_process = total / static_cast<double>(measured);
  }

  void kill_and_reap() {
    for (const Child& child : children_) {
      if (child.id != 0) ::kill(child.id, SIGKILL);
    }
    for (const Child& child : children_) {
      if (child.id != 0) ::waitpid(child.id, nullptr, 0);
    }
  }

  const Scenario& scenario_;
  const Placement& placement_;
  const ProcessOptions& options_;
  std::optional<StopSignals> signals_;
  const MemoryFile filter_;
  const Descriptor events_{::epoll_create1(EPOLL_CLOEXEC)};
  const std::pair<Descriptor, Descriptor> log_ = make_channel();
  /// Holds the nodes still until all are started. The heartbeats of thousands that wait for the rest can take
  /// every CPU, and then the rest never come.
  std::pair<Descriptor, Descriptor> gate_ = make_channel();
  std::vector<Child> children_;
  std::string recent_log_;
  std::size_t results_ = 0, finished_ = 0, ended_ = 0;
  bool any_through_ = false;
  Clock::time_point opened_, last_output_;
  std::vector<std::uint64_t> epoch_ends_;  ///< In slots since `opened_`.
  Run run_;
  std::optional<TimedDaemons> timed_;
};

}  // namespace

Run run_processes(const Scenario& scenario, const Placement& placement, const ProcessOptions& options) {
  std::size_t connections = 0;
  std::size_t most_neighbours = 0;
  for (const NodeId node : placement.local) {
    const std::size_t neighbours =
        scenario.radio ? 1 : scenario.graph.sources(node).size() + scenario.listeners.sources(node).size();
    connections += neighbours;
    most_neighbours = std::max(most_neighbours, std::min(neighbours, scenario.graph.size()));
  }
  make_room(placement.local.size(), connections, most_neighbours);
  try {
    return Supervisor(scenario, placement, options).run();
  } catch (const Interrupted& interruption) {
    std::raise(interruption.signal);
    throw std::runtime_error("interrupted");
  }
}

}  // namespace starling
