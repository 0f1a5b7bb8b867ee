#include "base/toml_table.hpp"

#include <fmt/format.h>

// Where toml++ is compiled in, some bad keys fail an assertion, or with NDEBUG an assumption, on their way to
// being refused.
#pragma push_macro("NDEBUG")
#undef NDEBUG
#define TOML_ASSERT(expression) static_assert(true)
#include <toml++/toml.h>
#pragma pop_macro("NDEBUG")

#include <algorithm>
#include <cmath>
#include <starling/error.hpp>
#include <utility>

#include "base/encoding.hpp"
#include "base/spelling.hpp"

namespace starling {
namespace {

/// Where the string that starts at `open` ends: one quote of either kind, or three.
std::size_t end_of_string(std::string_view text, std::size_t open) {
  const std::string triple(3, text[open]);
  const std::string_view quotes = text.substr(open, text.substr(open).starts_with(triple) ? 3 : 1);
  std::size_t at = open + quotes.size();
  while (at < text.size() && !text.substr(at).starts_with(quotes))
    at += quotes[0] == '"' && text[at] == '\\' ? 2 : 1;
  return quotes.size() == 1 ? at : std::min(text.find_first_not_of(quotes[0], at), text.size()) - 1;
}

/// toml++ recurses once for each part of a dotted key, with no limit, and its time grows with the square of
/// the number of tables that have names.
void check_keys(std::string_view text, const std::string& file) {
  constexpr std::size_t kMostParts = 16, kMostTables = 10'000;
  std::size_t dots = 0, tables = 0, depth = 0;
  bool in_value = false;
  std::string_view last_heading;
  for (std::size_t at = 0, heading = 0; at < text.size(); ++at) {
    const char letter = text[at];
    if (letter == '"' || letter == '\'') at = end_of_string(text, at);
    if (letter == '#') at = std::min(text.find('\n', at), text.size()) - 1;
    if (letter == '.' && ++dots == kMostParts)
      throw InputError(file, line_at(text, at),
                       fmt::format("a key has more than {} dotted parts", kMostParts));
    if ((letter == '[' || letter == '{') && depth++ == 0) heading = at;
    if ((letter == ']' || letter == '}') && depth > 0 && --depth == 0 && !in_value) {
      const std::string_view name = text.substr(heading, at - heading);
      if (std::exchange(last_heading, name) != name) tables += dots + 1;
    }
    if (letter == '=') tables += dots;
    if (letter == '=' || (letter == '\n' && depth == 0)) in_value = letter == '=';
    if (letter == '=' || letter == ',' || letter == '\n') dots = 0;
    if (tables > kMostTables)
      throw InputError(file, line_at(text, at), fmt::format("more tables than the limit of {}", kMostTables));
  }
}

}  // namespace

struct TomlValue::Place {
  std::shared_ptr<const toml::table> root;
  const toml::node* node;
  std::string file;
  std::string key;  ///< Empty for the root.

  TomlValue child(const toml::node& inner, std::string_view name) const {
    return TomlValue(std::make_shared<Place>(Place{root, &inner, file, std::string(name)}));
  }
};

TomlValue TomlValue::parse(std::string_view text, const std::string& file) {
  try {
    const std::string decoded = decode_text(std::string(text), file).text;
    check_keys(decoded, file);
    const auto root = std::make_shared<const toml::table>(toml::parse(decoded));
    return TomlValue(std::make_shared<Place>(Place{root, root.get(), file, ""}));
  } catch (const toml::parse_error& error) {
    throw InputError(file, error.source().begin.line, printable(error.description()));
  }
}

void TomlValue::fail(std::string_view cause) const {
  if (place_->key.empty()) throw InputError(place_->file, 0, cause);
  throw InputError(place_->file, place_->node->source().begin.line,
                   fmt::format("{}: {}", place_->key, cause));
}

void TomlValue::allow_keys(std::initializer_list<std::string_view> known) const {
  if (!place_->node->is_table()) fail("expected a table");
  for (const auto& [key, value] : *place_->node->as_table()) {
    if (std::find(known.begin(), known.end(), key.str()) != known.end()) continue;
    const std::string_view nearest = nearest_word(key.str(), known);
    throw InputError(
        place_->file, key.source().begin.line,
        nearest.empty() ? fmt::format("unknown key '{}'; the keys here are {}", printable(key.str()),
                                      fmt::join(known, ", "))
                        : fmt::format("unknown key '{}'; did you mean '{}'?", printable(key.str()), nearest));
  }
}

std::optional<TomlValue> TomlValue::find(std::string_view key) const {
  if (!place_->node->is_table()) fail("expected a table");
  const toml::node* inner = place_->node->as_table()->get(key);
  if (inner == nullptr) return std::nullopt;
  return place_->child(*inner, key);
}

TomlValue TomlValue::at(std::string_view key) const {
  if (auto found = find(key)) return *found;
  fail(fmt::format("the key '{}' is missing", key));
}

bool TomlValue::is_list() const {
  return place_->node->is_array();
}

std::vector<TomlValue> TomlValue::items() const {
  if (!place_->node->is_array()) fail("expected a list in [brackets]");
  std::vector<TomlValue> result;
  for (const toml::node& item : *place_->node->as_array()) result.push_back(place_->child(item, place_->key));
  return result;
}

std::string TomlValue::text() const {
  if (!place_->node->is_string()) fail("expected text in \"quotes\"");
  return place_->node->as_string()->get();
}

bool TomlValue::boolean() const {
  if (!place_->node->is_boolean()) fail("expected true or false");
  return place_->node->as_boolean()->get();
}

double TomlValue::number() const {
  const std::optional<double> value =
      place_->node->is_number() ? place_->node->value<double>() : std::nullopt;
  if (!value || !std::isfinite(*value)) fail("expected a finite number");
  return *value;
}

std::int64_t TomlValue::integer(std::int64_t least, std::int64_t most) const {
  const auto* value = place_->node->as_integer();
  if (value == nullptr || value->get() < least || value->get() > most) {
    fail(fmt::format("expected a whole number from {} to {}", least, most));
  }
  return value->get();
}

}  // namespace starling
