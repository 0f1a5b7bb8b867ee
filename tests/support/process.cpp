#include "tests/support/process.hpp"

#include <fcntl.h>
#include <sys/mman.h>
#include <sys/prctl.h>
#include <sys/wait.h>

#include <array>
#include <chrono>
#include <csignal>
#include <stdexcept>
#include <thread>

namespace starling::test {
namespace {

Descriptor capture_file() {
  Descriptor file(::memfd_create("captured", MFD_CLOEXEC));
  ::fcntl(file.get(), F_SETFL, O_APPEND);
  return file;
}

std::string read_from(const Descriptor& file, off_t offset, bool one_line = false) {
  std::string text;
  std::array<char, 4096> block;
  while (!one_line || text.find('\n') == std::string::npos) {
    const ssize_t count =
        ::pread(file.get(), block.data(), block.size(), offset + static_cast<off_t>(text.size()));
    if (count <= 0) break;
    text.append(block.data(), static_cast<std::size_t>(count));
  }
  return text;
}

}  // namespace

bool eventually(const std::function<bool()>& condition) {
  using Clock = std::chrono::steady_clock;
  const auto deadline = Clock::now() + std::chrono::duration<double>(kPatienceSeconds);
  while (!condition()) {
    if (Clock::now() > deadline) return false;
    std::this_thread::sleep_for(std::chrono::milliseconds(5));
  }
  return true;
}

Process::Process(const std::vector<std::string>& arguments) : out_(capture_file()), err_(capture_file()) {
  std::vector<char*> argv(arguments.size() + 1);
  for (std::size_t i = 0; i < arguments.size(); ++i) argv[i] = const_cast<char*>(arguments[i].c_str());
  std::array<int, 2> ends{};
  if (::pipe2(ends.data(), O_CLOEXEC) != 0) throw std::runtime_error("cannot make a pipe");
  const Descriptor childs_end(ends[0]);
  input_ = Descriptor(ends[1]);

  id_ = ::fork();
  if (id_ < 0) throw std::runtime_error("cannot fork");
  if (id_ == 0) {
    ::prctl(PR_SET_PDEATHSIG, SIGKILL);
    std::signal(SIGPIPE, SIG_DFL);
    std::signal(SIGINT, SIG_DFL);
    ::dup2(childs_end.get(), STDIN_FILENO);
    ::dup2(out_.get(), STDOUT_FILENO);
    ::dup2(err_.get(), STDERR_FILENO);
    ::execvp(argv[0], argv.data());
    ::_exit(127);
  }
}

Process::~Process() {
  if (!running()) return;
  ::kill(id_, SIGKILL);
  ::waitpid(id_, nullptr, 0);
}

void Process::send(std::string_view input) const {
  if (!input_.write_all(input)) throw std::runtime_error("the process takes no input:\n" + errors());
}

void Process::signal(int number) {
  if (running()) ::kill(id_, number);
}

bool Process::running() {
  int raw = 0;
  if (!status_ && ::waitpid(id_, &raw, WNOHANG) == id_) {
    status_ = WIFEXITED(raw) ? WEXITSTATUS(raw) : 128 + WTERMSIG(raw);
  }
  return !status_;
}

std::string Process::read_line() {
  std::string text;
  eventually([&] {
    const bool ended = !running();
    text = read_from(out_, consumed_, true);
    return ended || text.find('\n') != std::string::npos;
  });
  const std::size_t end = text.find('\n');
  if (end == std::string::npos) throw std::runtime_error("no line of output came:\n" + errors());
  consumed_ += static_cast<off_t>(end) + 1;
  return text.substr(0, end);
}

std::string Process::errors() const {
  return read_from(err_, 0);
}

Finished Process::wait() {
  close_input();
  if (!eventually([&] { return !running(); })) throw std::runtime_error("the process hangs:\n" + errors());
  return {*status_, read_from(out_, consumed_), errors()};
}

Finished run(const std::vector<std::string>& arguments) {
  return Process(arguments).wait();
}

}  // namespace starling::test
