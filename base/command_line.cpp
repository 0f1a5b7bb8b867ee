#include "base/command_line.hpp"

#include <fmt/core.h>

#include <CLI/CLI.hpp>
#include <charconv>
#include <cmath>
#include <starling/error.hpp>

#include "base/spelling.hpp"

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

/// Names the word that the parser could not place, if there is one. It is the cause even when the parser
/// complains of something else, such as the required flag that it was meant to be.
std::optional<std::string> stray_word(const CLI::App& program) {
  const std::vector<CLI::App*> chosen = program.get_subcommands();
  const CLI::App& command = chosen.empty() || program.remaining_size() > 0 ? program : *chosen[0];
  std::vector<std::string> words = command.remaining();
  std::erase(words, "--");
  if (words.empty()) return std::nullopt;
  const auto flag = std::find_if(words.begin(), words.end(),
                                 [](const std::string& word) { return word.size() > 1 && word[0] == '-'; });
  const std::vector<const CLI::App*> subcommands = command.get_subcommands({});
  const bool is_flag = flag != words.end() && (subcommands.empty() || flag == words.begin());
  const std::string word = is_flag ? flag->substr(0, flag->find('=')) : words[0];

  std::vector<std::string_view> known;
  if (is_flag) {
    for (const CLI::Option* option : command.get_options())
      known.insert(known.end(), option->get_lnames().begin(), option->get_lnames().end());
  } else if (subcommands.empty() || !chosen.empty()) {
    return fmt::format("unexpected argument '{}' (see --help)", printable(word));
  } else {
    for (const CLI::App* subcommand : subcommands) known.emplace_back(subcommand->get_name());
  }
  const std::string bare = word.substr(std::min(word.size(), word.find_first_not_of('-')));
  const std::string_view nearest = bare.size() > 2 ? nearest_word(bare, known) : "";
  return fmt::format("unknown {} '{}'{}", is_flag ? "flag" : "subcommand", printable(word),
                     nearest.empty() ? " (see --help)"
                                     : fmt::format("; did you mean '{}{}'?", is_flag ? "--" : "", nearest));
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
  // Newer releases of CLI11 would wrap the examples as if they were prose.
  [](auto& formatter) {
    if constexpr (requires { formatter.enable_footer_formatting(false); })
      formatter.enable_footer_formatting(false);
  }(*app_->get_formatter());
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
    return complain(stray_word(*app_).value_or(fmt::format("{} (see --help)", error.what())), 2);
  } catch (const InputError& error) {
    return complain(error.what(), 2);
  } catch (const std::exception& error) {
    return complain(error.what(), 1);
  }
}

}  // namespace starling
