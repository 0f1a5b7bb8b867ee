#include "network/files/readings/long_table.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "network/files/formats/formats.hpp"
#include "network/files/formats/positions.hpp"
#include "network/files/readings/one_quantity.hpp"
#include "network/files/text/times.hpp"

namespace starling {
namespace {

constexpr const char* kChooseColumns = "--value-columns NODE,VALUE[,VALUE...] chooses the columns";

/// Whether a heading says that the numbers under it are about the row or the node, and are no reading.
bool heads_remarks(std::string_view heading) {
  return heads_times(heading) || is_one_of(keyword(heading), kNodeWords) || heading.ends_with("_id") ||
         is_one_of(keyword(heading), {"unnamed0", "unit", "units", "note", "notes", "comment", "comments",
                                      "description", "label"});
}

}  // namespace

LongTable::LongTable(Source& source, const Graph& graph, const ReadingOptions& options, Kind kind)
    : source_(source),
      options_(options),
      kind_(kind),
      index_(graph),
      choice_(source, options.columns, "--value-columns NODE,VALUE[,VALUE...]", 2, kMaxValueColumns + 1),
      table_(source, [&](const Row& row) { return is_header(row); }) {
  if (table_.sample().empty()) source.fail(0, "the file holds no readings");
  const bool known_header = table_.header().has_value();
  std::vector<std::size_t> taken = choice_.find_in(table_);
  if (!known_header) find_unknown_header();
  node_ = choice_.empty() ? find_node_column() : taken[0];
  if (!node_) return;
  for (std::size_t i = 1; i < taken.size(); ++i) candidates_.push_back({taken[i]});
  if (kind == Kind::readings) return;

  taken.push_back(*node_);
  clock_.emplace(source, table_, taken, options);
  if (clock_->empty() && choice_.empty() && !known_header) node_.reset();
  if (table_.header() && find_column(*table_.header(), {"lastchanged", "lastupdated"}))
    state_ = find_column(*table_.header(), {"state"});
}

bool LongTable::is_data(std::string_view cell) const {
  return index_.find(cell) || looks_numeric(cell) || looks_like_time(cell);
}

bool LongTable::is_header(const Row& row) const {
  if (choice_.has_headings()) return choice_.is_header(row);
  const auto node = find_column(row, kNodeWords);
  if (kind_ == Kind::readings)
    return node && row.width() > 1 && !(index_.find(row[*node]) && looks_numeric(row.cells.back()));
  return row.width() > (choice_.empty() ? 2 : 1) &&
         std::none_of(row.cells.begin(), row.cells.end(), [&](auto cell) { return is_data(cell); }) &&
         (node || std::any_of(row.cells.begin(), row.cells.end(), heads_times));
}

std::string_view LongTable::heading(std::size_t column) const {
  return table_.header() ? (*table_.header())[column] : std::string_view();
}

/// InfluxDB 1 writes all of a row's tags in one cell: "floor=1,room=attic".
std::string_view LongTable::name_in(const Row& row, std::size_t column) const {
  for (std::string_view rest = heading(column) == "tags" ? row[column] : ""; !rest.empty();) {
    const std::string_view tag = rest.substr(0, rest.find(',')), value = tag.substr(tag.find('=') + 1);
    if (index_.find(value)) return value;
    rest.remove_prefix(std::min(rest.size(), tag.size() + 1));
  }
  return row[column];
}

/// The data starts at the first row for a node, or at rows like it just above. The row above those is the
/// header.
void LongTable::find_unknown_header() {
  const std::deque<Row>& rows = table_.sample();
  const auto has_number = [](const Row& row) {
    return row.width() > 1 && std::any_of(row.cells.begin(), row.cells.end(), looks_numeric);
  };
  auto first = std::find_if(rows.begin(), rows.end(), [&](const Row& row) {
    return index_.find(row[0]) ||
           (has_number(row) &&
            std::any_of(row.cells.begin(), row.cells.end(), [&](auto cell) { return index_.find(cell); }));
  });
  if (first == rows.end()) first = std::find_if(rows.begin(), rows.end(), has_number);
  if (first == rows.end()) return;
  const auto is_like_first = [&](const Row& row) {
    for (std::size_t column = 1; column < row.width(); ++column) {
      if (looks_numeric((*first)[column]) && !row[column].empty() && !looks_numeric(row[column]))
        return false;
    }
    return has_number(row) && !row[0].empty() && row.cells.size() == first->cells.size();
  };
  auto top = first;
  while (top != rows.begin() && is_like_first(top[-1])) --top;
  if (top != rows.begin() && top[-1].width() >= std::max<std::size_t>(2, first->width()))
    return table_.take_header(top - rows.begin() - 1);
  table_.skip_title(top - rows.begin());
}

/// The column that holds the network's names. Where those are numbers any column may, so the heading decides.
std::optional<std::size_t> LongTable::find_node_column() {
  struct Count {
    std::size_t names = 0, words = 0;
  };
  const Row& top = table_.header() ? *table_.header() : table_.sample()[0];
  std::vector<Count> counts(top.cells.size());
  RowScanner rows = table_.rescan(table_.separator());
  Row row;
  // A log that is sorted by node may start with many rows for others.
  const std::size_t last_line = table_.header() ? SIZE_MAX : table_.sample().back().line;
  for (std::size_t found = 0; found < table_.sample().size() && rows.next(row) && row.line <= last_line;) {
    // A row of names with no number beside them is the header of a column for each node.
    if (row.line < table_.sample()[0].line || std::none_of(row.cells.begin(), row.cells.end(), looks_numeric))
      continue;
    bool any = false;
    for (std::size_t column = 0; column < std::min(counts.size(), row.cells.size()); ++column) {
      if (!index_.find(name_in(row, column))) continue;
      any = true;
      ++counts[column].names;
      counts[column].words += looks_numeric(row[column]) ? 0 : 1;
    }
    found += any ? 1 : 0;
  }

  const std::size_t headed = table_.header() ? only_column(source_, top, kNodeWords).value_or(0) : 0;
  const auto rank = [&](std::size_t column) {
    const bool is_headed = is_one_of(keyword(heading(column)), kNodeWords);
    const bool is_time = kind_ == Kind::log && (heads_clock(heading(column)) || holds_times(table_, column));
    const std::size_t names = is_time ? 0 : counts[column].names;
    return std::tuple(counts[column].words, is_headed, is_headed ? names : std::min<std::size_t>(names, 1),
                      column == headed);
  };
  std::size_t best = 0;
  for (std::size_t column = 1; column < counts.size(); ++column) {
    if (rank(column) > rank(best)) best = column;
  }
  const auto [words, is_headed, names, unused] = rank(best);
  if (words > 0 || is_headed) return best;
  if (kind_ == Kind::readings) return 0;
  const auto is_rival = [&, least = counts[best].names](const Count& count) { return count.names >= least; };
  if (names == 0 || best + 1 >= top.width()) return std::nullopt;
  if (std::any_of(counts.data() + best + 1, counts.data() + top.width() - 1, is_rival)) {
    if (Clock(source_, table_, {0}, options_).empty() && !holds_times(table_, 0)) return std::nullopt;
    source_.fail(top.line, fmt::format("several columns could be the nodes': {}; {}", first_rows(table_),
                                       kChooseColumns));
  }
  return best;
}

void LongTable::find_candidates() {
  const Row& top = table_.header() ? *table_.header() : table_.sample()[0];
  const auto influx = std::find(top.cells.begin(), top.cells.end(), "_value");
  const std::optional<std::size_t> only = influx != top.cells.end() ? influx - top.cells.begin() : state_;
  const bool placed = kind_ == Kind::log && top.width() > 4 && heads_degrees(top);
  for (std::size_t column = 0; column < top.cells.size(); ++column) {
    if (column == node_ || (clock_ && clock_->uses(column))) continue;
    const bool row_numbers = top[column].empty() && column < node_;  // as pandas and R write them
    const bool remark = top.width() > 2 && (holds_times(table_, column) || heads_remarks(heading(column)) ||
                                            (placed && heads_coordinate(top[column])));
    if (only ? column == only : !row_numbers && !remark) {
      candidates_.push_back({column});
    } else if (!only && !heading(column).empty()) {
      ignored_.add(heading(column));
    }
  }
  if (candidates_.empty()) source_.fail(top.line, fmt::format("no column holds values; {}", kChooseColumns));
  const std::size_t first = candidates_[0].column;
  if (!only && holds_times(table_, first) && is_unix_time(table_.sample()[0][first]) &&
      keyword(top[first]) != "value") {
    source_.fail(top.line,
                 fmt::format("the only column beside the nodes holds Unix times: {}; to average them all the "
                             "same, head it 'value' or choose it with --value-columns",
                             first_rows(table_)));
  }
  if (candidates_.size() > kMaxValueColumns) {
    source_.fail(top.line, fmt::format("{} values in a reading are more than the limit of {}",
                                       candidates_.size(), kMaxValueColumns));
  }
  if (table_.header()) return;
  if (first < node_) {
    source_.fail(top.line, fmt::format("no header says which columns hold the readings: {}; {}",
                                       first_rows(table_), kChooseColumns));
  }
  source_.note(top.line,
               fmt::format("no header, so the columns are read as {}node, value", clock_ ? "time, " : ""));
}

std::optional<NodeId> LongTable::node_of(const Row& row, NodeId expected) {
  const std::string_view name = name_in(row, *node_);
  if (const auto node = kind_ == Kind::log ? index_.find_in_any_case(name) : index_.find(name, expected))
    return node;
  const bool wordy =
      std::none_of(row.cells.begin(), row.cells.end(), [&](auto cell) { return is_data(cell); });
  const bool heads = name == heading(*node_) || find_column(row, kNodeWords) || (clock_ && expected > 0);
  if (wordy && heads && row.width() > 1 && !name.empty() && !source_.is_rewritten() &&
      !skip_as_summary(source_, row))
    source_.fail(row.line,
                 "a second table starts here, under other headings; split the two tables into two files");
  if (name.empty() && skip_as_summary(source_, row)) return std::nullopt;
  // A stream of records may hold other events too.
  if (name.empty() && !wordy && !source_.is_rewritten()) source_.fail(row.line, "the row names no node");
  if (name.empty() && wordy && !source_.is_rewritten()) {
    source_.note(row.line,
                 fmt::format("skipped {}, which has no node and no number", in_quotes(trim(row.text))));
  } else if (stranger_names_.insert(name).second) {
    strangers_.add(name);
  }
  return std::nullopt;
}

void LongTable::read_numbers(const Row& row, ValueReader& reader, std::vector<double>& values) {
  if (!table_.header() && choice_.empty() && row.width() > first_width_)
    source_.fail(row.line, "more values than the rows above have: all readings must have the same length");
  for (Candidate& candidate : candidates_) {
    const std::string_view cell = row[candidate.column];
    const bool words = choice_.empty() && reader.is_words(cell);
    if (words && !table_.header() && !candidate.has_numbers && candidates_.size() > 1)
      source_.fail(row.line, fmt::format("{} is not a number; {}", in_quotes(cell), kChooseColumns));
    if (words && candidate.word_line == 0)
      candidate = {candidate.column, candidate.has_numbers, cell, row.line};
    values.push_back(words ? NAN : reader.read(cell, row.line));
    candidate.has_numbers = candidate.has_numbers || !std::isnan(values.back());
    if (candidate.has_numbers && candidate.word_line != 0) reader.read(candidate.word, candidate.word_line);
  }
}

void LongTable::keep_numeric_columns(ReadingRows& rows, ValueReader& reader) {
  if (holds_nothing(rows.values)) {
    if (candidates_.size() == 1) reader.read(candidates_[0].word, candidates_[0].word_line);
    source_.fail(0, "no node has a reading" +
                        (strangers_.empty()
                             ? ""
                             : fmt::format("; there are {}; {}", rows_for(strangers_), kChooseColumns)));
  }
  const auto is_kept = [&](const Candidate& candidate) { return candidate.has_numbers || !choice_.empty(); };
  NameList used;
  for (const Candidate& candidate : candidates_) {
    const std::string_view name = heading(candidate.column);
    if (is_kept(candidate)) {
      rows.headings.push_back(name.empty() ? std::to_string(candidate.column + 1) : std::string(name));
      used.add(rows.headings.back());
    } else if (!name.empty()) {
      ignored_.add(name);
    }
  }
  std::size_t kept = 0;
  for (std::size_t at = 0; at < rows.values.size() && rows.length() < candidates_.size(); ++at) {
    if (is_kept(candidates_[at % candidates_.size()])) rows.values[kept++] = rows.values[at];
  }
  rows.values.resize(rows.entries.size() * rows.length());
  const std::size_t line = table_.header() ? table_.header()->line : 0;
  if (!ignored_.empty())
    source_.note(line, fmt::format("ignored {}: {}", counted(ignored_.size(), "column"), ignored_.text()));
  if (choice_.empty() && used.size() > 1)
    source_.note(line, fmt::format("each reading has {} values: {}", used.size(), used.text()));
}

ReadingRows LongTable::read() {
  if (choice_.empty()) find_candidates();
  first_width_ = std::max(table_.sample()[0].width(), candidates_.back().column + 1);
  ValueReader reader(source_, table_, options_);
  if (state_) {
    reader.add_missing("unavailable");
    reader.add_missing("unknown");
  }
  OneQuantity quantity(table_.header().value_or(Row()), *node_);
  ReadingRows rows;
  NodeId expected = 0;
  for (Row row; reader.next(row);) {
    const std::optional<NodeId> node = node_of(row, expected);
    if (!node) continue;
    expected = *node + 1;
    read_numbers(row, reader, rows.values);
    source_.check_implied(row.line, rows.values.size(), "cell");
    const bool reads = !holds_nothing(std::span(rows.values).last(candidates_.size()));
    if (reads) quantity.add(row);
    if (clock_ && !reads && !state_) {
      rows.values.resize(rows.values.size() - candidates_.size());
      continue;
    }
    rows.entries.push_back({*node, row.line, rows.entries.size()});
    if (clock_) clock_->add(row);
  }
  reader.finish();
  quantity.check(source_);
  keep_numeric_columns(rows, reader);
  if (clock_ && clock_->empty() && choice_.empty() && !options_.every && !options_.hold)
    source_.fail(0, "a log needs a column of times, headed 'time' or 'date', or one headed 'epoch'");
  if (clock_) clock_->stamp(rows.entries);
  if (!strangers_.empty()) source_.note(0, "ignored the " + rows_for(strangers_));
  return rows;
}

std::string LongTable::hint_at_where(std::size_t line, std::size_t other_line) const {
  RowScanner scanner = table_.rescan(table_.separator());
  std::vector<Row> both;
  for (Row row; both.size() < 2 && scanner.next(row);) {
    if (row.line == line || row.line == other_line) both.push_back(row);
  }
  for (std::size_t column = 0; both.size() == 2 && column < both[0].width(); ++column) {
    const std::string_view cell = both[0][column];
    if (cell == both[1][column] || cell.empty() || is_data(cell)) continue;
    const std::string name =
        heading(column).empty() ? std::to_string(column + 1) : std::string(heading(column));
    return fmt::format("; keep one kind of row with --where {}", in_quotes(fmt::format("{}={}", name, cell)));
  }
  return "";
}

std::string rows_for(const NameList& strangers) {
  return fmt::format("rows for {} not in the network: {}", counted(strangers.size(), "node"),
                     strangers.text());
}

}  // namespace starling
