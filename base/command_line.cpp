#include "base/command_line.hpp"

#include <fmt/core.h>

#include <CLI/CLI.hpp>
#include <charconv>
#include <cmath>
#include <starling/error.hpp>

namespace starling {
namespace {

template <class Number>
void assign(Number& value, const std::string& text, const std::string& flag) {
  const char* end = text.data() + text.size();
  const auto [stop, error] = std::from_chars(text.data(), end, value);
  if (error != std::errc() || stop != end || !std::isfinite(static_cast<double>(value))) {
    throw InputError(fmt::format("{} takes {}, not '{}'", flag,
                                 std::is_integral_v<Number> ? "a whole number from 0 up" : "a finite number",
                                 text));
  }
}

void assign(std::string& value, const std::string& text, const std::string& /*flag*/) {
  value = text;
}

template <class Value>
void assign(std::optional<Value>& value, const std::string& text, const std::string& flag) {
  assign(value.emplace(), text, flag);
}

}  // namespace

template <class Value>
void Command::option(const std::string& names, const std::string& placeholder, Value& value,
                     const std::string& help) {
  if constexpr (std::is_same_v<Value, std::vector<std::string>>) {
    app_->add_option(names, value, help)->type_name(placeholder)->allow_extra_args(false);
  } else {
    const auto store = [&value, names](const std::string& text) { assign(value, text, names); };
    CLI::Option* added = app_->add_option_function<std::string>(names, store, help)->type_name(placeholder);
    if constexpr (!requires { value.has_value(); }) added->default_str(fmt::format("{}", value));
  }
}

using Text = const std::string&;
template void Command::option(Text, Text, std::string&, Text);
template void Command::option(Text, Text, double&, Text);
template void Command::option(Text, Text, std::uint64_t&, Text);
template void Command::option(Text, Text, std::optional<std::string>&, Text);
template void Command::option(Text, Text, std::optional<double>&, Text);
template void Command::option(Text, Text, std::optional<std::uint64_t>&, Text);
template void Command::option(Text, Text, std::vector<std::string>&, Text);

void Command::required(Text names, Text placeholder, std::string& value, Text help) {
  app_->add_option(names, value, help)->type_name(placeholder)->required();
}

void Command::flag(Text names, bool& value, Text help) {
  app_->add_flag(names, value, help);
}

Command Command::subcommand(Text name, Text summary, Text examples) {
  app_->require_subcommand(1);
  CLI::App* added = app_->add_subcommand(name, summary);
  added->footer("Examples:\n" + examples);
  return Command(*added);
}

bool Command::chosen() const {
  return app_->parsed();
}

bool Command::given(Text name) const {
  return app_->count(name) > 0;
}

Program::Program(Text name, Text summary, Text examples) : app_(std::make_unique<CLI::App>(summary, name)) {
  app_->footer("Examples:\n" + examples);
  app_->set_version_flag("--version", name + " " STARLING_VERSION);
  app_->get_formatter()->column_width(32);
}

Program::~Program() = default;

int Program::run(int argc, char** argv, const std::function<int()>& body) {
  const auto complain = [&](std::string_view cause, int status) {
    std::fputs(fmt::format("{}: {}\n", app_->get_name(), cause).c_str(), stderr);
    return status;
  };
  try {
    app_->parse(argc, argv);
    const int status = body();
    return std::fflush(stdout) == 0 ? status : complain("cannot write to standard output", 1);
  } catch (const CLI::Success& request) {
    return app_->exit(request);
  } catch (const CLI::ParseError& error) {
    return complain(fmt::format("{} (see --help)", error.what()), 2);
  } catch (const InputError& error) {
    return complain(error.what(), 2);
  } catch (const std::exception& error) {
    return complain(error.what(), 1);
  }
}

}  // namespace starling
