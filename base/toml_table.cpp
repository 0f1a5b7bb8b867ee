#include "base/toml_table.hpp"

#include <fmt/format.h>
#include <toml++/toml.h>

#include <algorithm>
#include <cmath>
#include <starling/error.hpp>

#include "base/encoding.hpp"
#include "base/spelling.hpp"

namespace starling {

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
    const auto root =
        std::make_shared<const toml::table>(toml::parse(decode_text(std::string(text), file).text));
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
