#include "network/files/formats/json_nodes.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <unordered_set>

#include "network/files/text/numbers.hpp"
#include "network/files/text/words.hpp"

namespace starling {
namespace {

const std::initializer_list<std::string_view> kJsonIdWords{"id",   "nodeid", "ieeeaddr", "key",
                                                           "name", "label",  "primary"};

/// meshviewer also lists the nodes that are switched off, with no links.
std::vector<JsonValue> online_nodes(Source& source, JsonValue list, const std::vector<JsonValue>& ends) {
  std::vector<JsonValue> entries = list.items();
  const auto is_offline = [](JsonValue node) { return node["isonline"].text() == "false"; };
  const auto is_number = [](JsonValue end) { return end.type() == JsonTree::Type::number; };
  if (std::none_of(entries.begin(), entries.end(), is_offline) ||
      std::any_of(ends.begin(), ends.end(), is_number))
    return entries;
  std::unordered_set<std::string> linked;
  for (const JsonValue end : ends) linked.insert(json_name(end));
  const std::size_t count = std::erase_if(
      entries, [&](JsonValue node) { return is_offline(node) && !linked.contains(json_name(node)); });
  if (count > 0) source.note(0, fmt::format("left out {}", counted(count, "offline node")));
  return entries;
}

}  // namespace

JsonValue json_members(JsonValue entry) {
  const JsonValue data = entry["data"];
  return data.first_of({"id", "source"}) && !entry.first_of({"id", "source"}) ? data : entry;
}

std::string json_name(JsonValue value) {
  if (value.type() == JsonTree::Type::object) return json_name(json_members(value).first_of(kJsonIdWords));
  if (value.type() != JsonTree::Type::array) {
    const std::string_view text = value.text();
    const bool plain =
        std::all_of(text.begin(), text.end(), [](unsigned char letter) { return letter < 0x80; });
    return plain ? std::string(text) : composed(text);  // \u escapes may spell an accent apart
  }
  std::string text;
  const std::vector<JsonValue> items = value.items();
  for (const JsonValue item : items) {
    const char* quote = item.type() == JsonTree::Type::string ? "'" : "";
    text += fmt::format("{}{}{}{}", text.empty() ? "" : ", ", quote, json_name(item), quote);
  }
  return fmt::format("({}{})", text, items.size() == 1 ? "," : "");
}

JsonNodes::JsonNodes(Source& source, JsonValue list, const std::vector<JsonValue>& ends, LinkList& links)
    : nodes_(source), entries_(online_nodes(source, list, ends)) {
  const bool nameless =
      std::all_of(entries_.begin(), entries_.end(), [](JsonValue node) { return json_name(node).empty(); });
  for (std::size_t index = 0; index < entries_.size(); ++index) {
    const JsonValue node = entries_[index];
    const std::string id = list.type() == JsonTree::Type::object ? std::string(node.key())
                           : nameless                            ? std::to_string(index)
                                                                 : json_name(node);
    if (id.empty()) source.fail(node.line(), "the node has no 'id'");
    nodes_.add(id, json_name(node["friendlyname"]), node.line());
    end_devices_.push_back(node["type"].text() == "EndDevice");
  }
  nodes_.declare_to(links);
  const auto is_found = [&](JsonValue end) { return find(end).has_value(); };
  if (std::all_of(ends.begin(), ends.end(), is_found)) return;

  // D3, ffmap and NetworkX 1 refer to a node by its position in the list.
  by_position_ = std::all_of(ends.begin(), ends.end(), [&](JsonValue end) {
    return end.type() == JsonTree::Type::number &&
           whole_number(end.text()).value_or(SIZE_MAX) < entries_.size();
  });
  if (by_position_) {
    source.note(
        ends[0].line(),
        "the links' ends are not the nodes' ids, so they are read as positions in the list of nodes, from 0");
    return;
  }
  for (std::size_t index = 0; index < entries_.size(); ++index) add_aliases(index);
}

void JsonNodes::add_aliases(std::size_t index) {
  for (const std::string_view word : {"localaddresses", "addresses", "nodeid", "mac", "networkaddress",
                                      "name", "label", "hostname", "secondary"}) {
    const JsonValue member = json_members(entries_[index])[word];
    for (const JsonValue alias :
         member.type() == JsonTree::Type::array ? member.items() : std::vector{member}) {
      if (alias.text().empty()) continue;
      std::optional<std::size_t>& owner = aliases_.try_emplace(alias.text(), index).first->second;
      if (owner != index) owner.reset();
    }
  }
}

std::optional<std::size_t> JsonNodes::find(JsonValue end) const {
  if (by_position_) return whole_number(end.text());
  const std::string name = json_name(end);
  if (const auto index = nodes_.find(name)) return index;
  // Some Zigbee devices report a neighbour's long address as zeros, and only the short one rightly.
  const bool zeros = name == "0x0000000000000000";
  const auto alias = aliases_.find(zeros ? end["networkaddress"].text() : name);
  return alias == aliases_.end() ? std::nullopt : alias->second;
}

}  // namespace starling
