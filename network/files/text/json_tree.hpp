#pragma once

#include <cstdint>
#include <deque>

#include "network/files/text/source.hpp"

namespace starling {

/// A JSON document, parsed by nlohmann-json. Unlike that library's own tree it knows each value's line, keeps
/// numbers as they were written, and takes 24 bytes a value.
class JsonTree {
 public:
  enum class Type : std::uint8_t { null, boolean, number, string, array, object };

 private:
  struct Entry {
    Type type = Type::null;
    std::uint32_t line = 0;
    std::uint32_t after = 0;  ///< The next entry that is not inside this one.
    std::uint32_t key = 0;
    std::uint32_t text_start = 0, text_size = 0;
  };

 public:
  /// Whatever is missing is null, so look-ups can be chained.
  class Value {
   public:
    Value(const JsonTree* tree, std::uint32_t index) : tree_(tree), index_(index) {}

    explicit operator bool() const { return type() != Type::null; }
    Type type() const { return entry().type; }
    std::size_t line() const { return entry().line; }
    /// Of a string (trimmed), number or boolean; otherwise empty.
    std::string_view text() const {
      return std::string_view(tree_->texts_).substr(entry().text_start, entry().text_size);
    }
    /// Its key in the object that holds it, as written.
    std::string_view key() const { return tree_->keys_[entry().key].text; }

    /// The values in an array or object.
    std::vector<Value> items() const;
    /// The member with exactly that key, or else one whose key `keyword` reduces to it.
    Value operator[](std::string_view word) const;
    Value first_of(std::initializer_list<std::string_view> words) const;

   private:
    const Entry& entry() const { return tree_->entries_[index_]; }

    const JsonTree* tree_;
    std::uint32_t index_;
  };

  /// Throws InputError.
  explicit JsonTree(const Source& source);
  JsonTree(const JsonTree&) = delete;

  /// A list of the values in the file: one, or for JSON lines many.
  Value documents() const { return {this, 1}; }
  /// The first of them.
  Value root() const { return {this, 2}; }

 private:
  class Builder;
  struct Key {
    std::string text, keyword;
  };

  std::deque<Entry> entries_;  ///< In the order of the file, after one that stands for whatever is missing.
  std::vector<Key> keys_;
  std::string texts_;
};

}  // namespace starling
