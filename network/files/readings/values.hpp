#pragma once

#include <map>
#include <unordered_map>

#include "network/files/readings.hpp"
#include "network/files/text/columns.hpp"
#include "network/files/text/numbers.hpp"

namespace starling {

// What files of readings and of series have in common.

/// Finds the nodes of a graph, which must outlive it, by name.
class NodeIndex {
 public:
  explicit NodeIndex(const Graph& graph);
  /// `guess` is tried first, which spares the search when a file lists the nodes in order.
  std::optional<NodeId> find(std::string_view name, NodeId guess = 0) const;
  /// The same, or else in any case if that leaves no doubt.
  std::optional<NodeId> find_in_any_case(std::string_view name);

 private:
  struct Slot {
    std::uint32_t hash = 0;
    NodeId next = 0;  ///< The node plus one, or 0 when the slot is free.
  };

  const Graph& graph_;
  std::vector<Slot> slots_;
  std::unordered_map<std::string, std::optional<NodeId>> caseless_;  ///< Filled at the first need.
};

/// The rows of a table that --where keeps, and their numbers.
class ValueReader {
 public:
  /// Once the table's header is known.
  ValueReader(Source& source, Table& table, const ReadingOptions& options);

  bool next(Row& row);
  void add_missing(std::string word) { missing_.push_back(std::move(word)); }
  /// Whether a cell is empty, or one that --missing names.
  bool is_missing(std::string_view cell) const;
  /// Whether a cell is text that cannot have been meant as a reading.
  bool is_words(std::string_view cell) const;
  /// NaN for a cell that is missing. Throws InputError for any other that is no number.
  double read(std::string_view cell, std::size_t line);
  void finish() const { numbers_.finish(); }

 private:
  const Source& source_;
  Table& table_;
  NumberReader numbers_;
  std::vector<std::string> missing_;
  std::vector<double> missing_numbers_;
  std::map<std::size_t, std::vector<std::string>> wanted_;  ///< By column.
  bool found_ = false;
};

/// Readings as a file lists them.
struct ReadingRows {
  struct Entry {
    NodeId node;
    std::size_t line;
    std::size_t row;  ///< In `values`.
    double time = 0;
  };

  std::vector<std::string> headings;  ///< One for each number of a reading.
  std::vector<Entry> entries;
  std::vector<double> values;  ///< Row by row. NaN where there is none.

  std::size_t length() const { return headings.size(); }
  std::span<const double> numbers(const Entry& entry) const {
    return std::span(values).subspan(entry.row * length(), length());
  }
  /// Empty if all of `numbers` are NaN. Refuses it if only some are, unless the options allow gaps.
  std::vector<double> reading(const Source& source, const Graph& graph, const ReadingOptions& options,
                              const Entry& entry, std::span<const double> numbers) const;
};

bool holds_nothing(std::span<const double> numbers);
[[noreturn]] void refuse_relay(const Source& source, std::string_view node, std::size_t line);

}  // namespace starling
