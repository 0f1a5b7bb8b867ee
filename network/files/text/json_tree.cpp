#include "network/files/text/json_tree.hpp"

#include <fmt/core.h>

#include <nlohmann/json.hpp>
#include <unordered_map>

#include "network/files/text/rows.hpp"
#include "network/files/text/words.hpp"

namespace starling {
namespace {

/// An iterator that shares its position, since the parser does not tell its handler where it is.
struct Cursor {
  using iterator_category = std::input_iterator_tag;
  using value_type = char;
  using difference_type = std::ptrdiff_t;
  using pointer = const char*;
  using reference = const char&;

  const char** at;

  reference operator*() const { return **at; }
  Cursor& operator++() {
    ++*at;
    return *this;
  }
  bool operator==(const Cursor& other) const { return *at == *other.at; }
};

}  // namespace

class JsonTree::Builder final : public nlohmann::json::json_sax_t {
 public:
  Builder(const Source& source, JsonTree& tree)
      : source_(source), tree_(tree), at_(source.text().data()), lines_(source.text()) {}

  void build() {
    const std::string_view text = trim(source_.text());
    const char* end = text.data() + text.size();
    open_.push_back(tree_.entries_.size());
    tree_.entries_.push_back({.type = Type::array});
    do {
      nlohmann::json::sax_parse(Cursor{&at_}, Cursor{&end}, this, nlohmann::json::input_format_t::json,
                                /*strict=*/false, /*ignore_comments=*/true);
    } while (!after_comments({at_, end}).empty());
    leave();
  }

  bool null() override { return add(Type::null, ""); }
  bool boolean(bool value) override { return add(Type::boolean, value ? "true" : "false"); }
  bool number_integer(number_integer_t value) override { return add(Type::number, std::to_string(value)); }
  bool number_unsigned(number_unsigned_t value) override { return add(Type::number, std::to_string(value)); }
  bool number_float(number_float_t /*value*/, const string_t& text) override {
    return add(Type::number, text);
  }
  bool string(string_t& text) override { return add(Type::string, trim(text)); }
  bool binary(binary_t& /*bytes*/) override { return true; }
  bool start_object(std::size_t /*size*/) override { return enter(Type::object); }
  bool end_object() override { return leave(); }
  bool start_array(std::size_t /*size*/) override { return enter(Type::array); }
  bool end_array() override { return leave(); }

  bool key(string_t& text) override {
    const auto [entry, added] = key_numbers_.try_emplace(text, tree_.keys_.size());
    if (added) tree_.keys_.push_back({text, keyword(text)});
    key_ = entry->second;
    return true;
  }

  bool parse_error(std::size_t /*position*/, const std::string& /*token*/,
                   const nlohmann::json::exception& error) override {
    std::string_view cause = error.what();  // "[kind] where: what; last read: ..."
    cause = cause.substr(0, cause.find("; last read"));
    const std::size_t dash = cause.find(" - ");
    source_.fail(line(), fmt::format("not valid JSON: {}", dash != std::string_view::npos
                                                               ? cause.substr(dash + 3)
                                                               : "a number is out of range"));
  }

 private:
  std::size_t line() { return lines_.at(at_ - source_.text().data() - 1); }

  bool add(Type type, std::string_view text) {
    std::deque<Entry>& entries = tree_.entries_;
    entries.push_back(
        {type, static_cast<std::uint32_t>(line()), static_cast<std::uint32_t>(entries.size() + 1), key_,
         static_cast<std::uint32_t>(tree_.texts_.size()), static_cast<std::uint32_t>(text.size())});
    tree_.texts_ += text;
    key_ = 0;
    return true;
  }

  bool enter(Type type) {
    if (open_.size() > kMaxDepth)
      source_.fail(line(), fmt::format("nested deeper than the limit of {}", kMaxDepth));
    open_.push_back(tree_.entries_.size());
    return add(type, "");
  }

  bool leave() {
    tree_.entries_[open_.back()].after = tree_.entries_.size();
    open_.pop_back();
    return true;
  }

  const Source& source_;
  JsonTree& tree_;
  const char* at_;
  LineCounter lines_;
  std::vector<std::size_t> open_;
  std::unordered_map<std::string, std::uint32_t> key_numbers_;
  std::uint32_t key_ = 0;
};

JsonTree::JsonTree(const Source& source) : entries_(1), keys_(1) {
  Builder(source, *this).build();
}

std::vector<JsonTree::Value> JsonTree::Value::items() const {
  std::vector<Value> all;
  for (std::uint32_t at = index_ + 1; at < entry().after; at = tree_->entries_[at].after)
    all.push_back({tree_, at});
  return all;
}

JsonTree::Value JsonTree::Value::operator[](std::string_view word) const {
  Value found(tree_, 0);
  if (type() != Type::object) return found;
  for (std::uint32_t at = index_ + 1; at < entry().after; at = tree_->entries_[at].after) {
    const Key& key = tree_->keys_[tree_->entries_[at].key];
    if (key.keyword != word || tree_->entries_[at].type == Type::null) continue;
    if (key.text == word) return {tree_, at};
    if (!found) found = {tree_, at};
  }
  return found;
}

JsonTree::Value JsonTree::Value::first_of(std::initializer_list<std::string_view> words) const {
  for (const std::string_view word : words) {
    if (const Value found = (*this)[word]) return found;
  }
  return {tree_, 0};
}

}  // namespace starling
