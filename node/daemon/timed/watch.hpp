#pragma once

#include <deque>
#include <optional>
#include <string>

#include "node/config/config.hpp"
#include "node/daemon/driver.hpp"

namespace starling {

/// The table that --watch shows in place of a timed node's results.
class Watch {
 public:
  struct Size {
    std::size_t rows, columns;
  };
  /// Of the terminal behind a descriptor. None for a file or a pipe.
  static std::optional<Size> terminal_size(int descriptor);

  explicit Watch(const NodeConfig& config) : config_(config) {}

  void show(const Record& record, Instant now);
  /// The latest lines of the log stand under the table.
  void note(std::string_view line);

  /// The whole table as plain lines, each with its end.
  std::string text(Instant now) const;
  /// What draws it over the last one, fitted to a terminal.
  std::string frame(Instant now, Size size) const;

 private:
  using Lines = std::vector<std::string>;

  Lines summary() const;
  /// The heading, then a line for each node.
  Lines nodes(Instant now) const;
  std::string number(double value) const;

  const NodeConfig& config_;
  std::optional<Record> last_;
  Instant shown_at_{0};
  std::deque<std::string> notes_;
};

}  // namespace starling
