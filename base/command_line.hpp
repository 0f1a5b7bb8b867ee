#pragma once

#include <cstdint>
#include <functional>
#include <memory>
#include <optional>
#include <string>
#include <vector>

namespace CLI {
class App;
}

namespace starling {

/// A program's or subcommand's flags. A thin face on CLI11, whose header takes longer to compile than
/// most of a program does.
class Command {
 public:
  explicit Command(CLI::App& app) : app_(&app) {}

  /// `names` is "--seed", "-o,--output", or a word without dashes for a positional argument. `Value` is
  /// std::string, double (finite) or std::uint64_t, or a std::optional of one, or a vector of strings for a
  /// flag that may repeat. The help shows the present value as the default.
  template <class Value>
  void option(const std::string& names, const std::string& placeholder, Value& value,
              const std::string& help);
  void required(const std::string& names, const std::string& placeholder, std::string& value,
                const std::string& help);
  void flag(const std::string& names, bool& value, const std::string& help);
  /// A program that has subcommands needs exactly one. `examples` ends its help.
  Command subcommand(const std::string& name, const std::string& summary, const std::string& examples);

  /// After parsing: whether this subcommand was chosen, and whether a flag was given.
  bool chosen() const;
  bool given(const std::string& name) const;

 private:
  CLI::App* app_;
};

/// The frame of every `main`: --help, --version, one-line errors and the exit statuses.
class Program {
 public:
  Program(const std::string& name, const std::string& summary, const std::string& examples);
  ~Program();

  Command command() { return Command(*app_); }
  /// Parses the arguments and calls `body`. Bad usage and InputError give 2, any other exception 1.
  int run(int argc, char** argv, const std::function<int()>& body);

 private:
  std::unique_ptr<CLI::App> app_;
};

}  // namespace starling
