#pragma once

#include <unordered_set>

#include "network/files/readings/clock.hpp"
#include "network/files/readings/values.hpp"
#include "network/files/text/words.hpp"

namespace starling {

/// A table with a row for each reading: a column names the node, and in a log another gives the time.
class LongTable {
 public:
  enum class Kind { readings, log };

  /// Finds the header and the columns.
  LongTable(Source& source, const Graph& graph, const ReadingOptions& options, Kind kind);

  /// False for a series that has no column of nodes, and so may have a column for each.
  bool fits() const { return node_.has_value(); }
  /// Has at least one reading. Throws InputError.
  ReadingRows read();

  /// A log's times, after `read`.
  const Clock& clock() const { return *clock_; }
  /// Whether this is Home Assistant's history, which has a row only where a state changes.
  bool has_changes_only() const { return state_.has_value(); }
  const NameList& strangers() const { return strangers_; }
  /// For a message on two rows that contradict each other: how --where tells them apart, if it can.
  std::string hint_at_where(std::size_t line, std::size_t other_line) const;

 private:
  /// A column that may hold one of a reading's numbers. Only the whole file shows whether it does.
  struct Candidate {
    std::size_t column;
    bool has_numbers = false;
    std::string_view word = {};  ///< The first, on that line.
    std::size_t word_line = 0;
  };

  bool is_header(const Row& row) const;
  bool is_data(std::string_view cell) const;
  std::string_view heading(std::size_t column) const;
  std::string_view name_in(const Row& row, std::size_t column) const;
  void find_unknown_header();
  std::optional<std::size_t> find_node_column();
  void find_candidates();
  std::optional<NodeId> node_of(const Row& row, NodeId expected);
  void read_numbers(const Row& row, ValueReader& reader, std::vector<double>& values);
  void keep_numeric_columns(ReadingRows& rows, ValueReader& reader);

  Source& source_;
  const ReadingOptions& options_;
  Kind kind_;
  NodeIndex index_;
  ColumnChoice choice_;
  Table table_;
  std::optional<std::size_t> node_, state_;
  std::size_t first_width_ = 0;
  std::optional<Clock> clock_;
  std::vector<Candidate> candidates_;
  NameList ignored_, strangers_;
  std::unordered_set<std::string_view> stranger_names_;
};

/// "rows for 2 nodes not in the network: 'a', 'b'"
std::string rows_for(const NameList& strangers);

}  // namespace starling
