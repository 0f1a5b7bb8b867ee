#include <fmt/core.h>

#include <charconv>
#include <nlohmann/json.hpp>

#include "node/daemon/sensors/reading.hpp"

namespace starling {
namespace {

const nlohmann::json* child(const nlohmann::json& parent, std::string_view name) {
  if (parent.is_object()) {
    const auto found = parent.find(name);
    return found == parent.end() ? nullptr : &*found;
  }
  std::size_t place = 0;
  const auto [end, error] = std::from_chars(name.data(), name.data() + name.size(), place);
  const bool is_place = error == std::errc() && end == name.data() + name.size();
  return parent.is_array() && is_place && place < parent.size() ? &parent[place] : nullptr;
}

/// A name may hold points itself, as "PM2.5" does, so each point is tried as the end of one.
const nlohmann::json* descend(const nlohmann::json& parent, std::string_view path) {
  for (std::size_t point = path.find('.'); point != std::string_view::npos;
       point = path.find('.', point + 1)) {
    const nlohmann::json* inner = child(parent, path.substr(0, point));
    if (const nlohmann::json* found = inner != nullptr ? descend(*inner, path.substr(point + 1)) : nullptr)
      return found;
  }
  return child(parent, path);
}

}  // namespace

std::string json_member(std::string_view text, std::string_view path) {
  const auto json = nlohmann::json::parse(text, nullptr, /*allow_exceptions=*/false);
  if (json.is_discarded()) throw NoSuchMember("is not JSON");
  const nlohmann::json* member = descend(json, path);
  if (member == nullptr) throw NoSuchMember(fmt::format("has no member '{}'", path));
  if (member->is_string()) return member->get<std::string>();

  std::string numbers;
  const auto append = [&](const nlohmann::json& item) {
    if (!item.is_number()) {
      throw std::runtime_error(fmt::format("has a JSON {} at '{}', not a number", item.type_name(), path));
    }
    numbers += fmt::format("{}{}", numbers.empty() ? "" : ",", item.get<double>());
  };
  if (member->is_array()) {
    for (const nlohmann::json& item : *member) {
      if (item.is_null()) {
        numbers += numbers.empty() ? "null" : ",null";
      } else {
        append(item);
      }
    }
  } else {
    append(*member);
  }
  return numbers;
}

}  // namespace starling
