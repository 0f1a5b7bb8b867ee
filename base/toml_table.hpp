#pragma once

#include <cstdint>
#include <initializer_list>
#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace starling {

/// A value in a TOML file. Every accessor checks the type and throws an InputError with file, line and key.
class TomlValue {
 public:
  /// The root table of `text`; `file` names it in errors.
  static TomlValue parse(std::string_view text, const std::string& file);

  /// Refuses any other key in this table, and suggests the nearest known one.
  void allow_keys(std::initializer_list<std::string_view> known) const;
  std::optional<TomlValue> find(std::string_view key) const;
  TomlValue at(std::string_view key) const;

  bool is_list() const;
  std::vector<TomlValue> items() const;
  std::string text() const;
  bool boolean() const;
  /// Finite; a whole number counts too.
  double number() const;
  std::int64_t integer(std::int64_t least, std::int64_t most) const;

  [[noreturn]] void fail(std::string_view cause) const;

 private:
  struct Place;
  explicit TomlValue(std::shared_ptr<const Place> place) : place_(std::move(place)) {}
  std::shared_ptr<const Place> place_;
};

}  // namespace starling
