#pragma once

#include <sys/types.h>

#include <functional>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "base/descriptor.hpp"

namespace starling::test {

/// How long a test waits for anything before it gives up. Only a hang comes near it.
inline constexpr double kPatienceSeconds = 300;

/// Polls until `condition` holds; false when patience runs out.
bool eventually(const std::function<bool()>& condition);

struct Finished {
  int status;  ///< The exit status, or 128 plus the signal.
  std::string out;
  std::string err;
};

/// A child process that is killed when this object, or the test, ends. A bare name is looked up on PATH.
class Process {
 public:
  explicit Process(const std::vector<std::string>& arguments);
  Process(const Process&) = delete;
  ~Process();

  pid_t id() const { return id_; }
  void send(std::string_view input) const;
  void close_input() { input_.close(); }
  void signal(int number);
  bool running();

  /// The next line of standard output. Throws when none comes.
  std::string read_line();
  /// All of standard error so far.
  std::string errors() const;
  /// Closes the input and waits for the end. Throws when it does not come.
  Finished wait();

 private:
  pid_t id_;
  Descriptor input_, out_, err_;
  off_t consumed_ = 0;
  std::optional<int> status_;
};

Finished run(const std::vector<std::string>& arguments);

}  // namespace starling::test
