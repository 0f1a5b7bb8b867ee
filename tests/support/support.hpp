#pragma once

#include <functional>
#include <optional>
#include <string>
#include <string_view>

namespace starling::test {

/// Marks this run as skipped, for want of what no package gives. The caller then returns.
void skip(const std::string& reason);
/// Whether the program is installed. If not, the run is skipped, or with STARLING_REQUIRE_PACKAGES set it
/// fails.
bool have(const std::string& program);

/// A path in the checkout, such as "examples/paper.toml".
std::string source_file(std::string_view relative);
/// The path of a built program, such as "starling-sim".
std::string program(std::string_view name);
/// A public data file in $STARLING_DATA (by default ../shared/data). Calls `skip` when it is absent.
std::optional<std::string> public_data(std::string_view name);

/// The message of the InputError that `action` throws, or "no error".
std::string input_error(const std::function<void()>& action);
bool contains(std::string_view text, std::string_view part);

/// A new folder, removed with all that it holds.
class Scratch {
 public:
  Scratch();
  Scratch(const Scratch&) = delete;
  ~Scratch();

  std::string path(std::string_view name = "") const;
  /// Returns the file's path.
  std::string write(std::string_view name, std::string_view content) const;
  std::string read(std::string_view name) const;

 private:
  std::string folder_;
};

}  // namespace starling::test
