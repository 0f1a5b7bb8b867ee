// Square adjacency matrices, with labels above, to the left, both or neither.

#include <fmt/core.h>

#include <algorithm>
#include <map>
#include <set>

#include "network/files/formats/adjacency.hpp"
#include "network/files/text/columns.hpp"
#include "network/files/text/numbers.hpp"
#include "network/files/text/words.hpp"

namespace starling {
namespace {

/// The part of a table's sample from row `top` and column `left` on.
struct Grid {
  const std::deque<Row>& rows;
  std::size_t top;
  std::size_t left;

  std::size_t size() const { return rows.size() - top; }
  std::string_view at(std::size_t row, std::size_t column) const { return rows[top + row][left + column]; }
};

bool is_nothing(std::string_view cell) {
  return cell.empty() || cell == "-" ||
         (looks_numeric(cell) && cell.find_first_not_of("0.,e+") == std::string_view::npos);
}

bool is_entry(std::string_view cell) {
  return is_nothing(cell) || looks_numeric(cell) || is_one_of(keyword(cell), {"true", "false", "na"});
}

/// Whether every row has `order` entries.
bool is_filled(const Grid& grid, std::size_t order) {
  for (std::size_t i = 0; i < grid.size(); ++i) {
    const Row& row = grid.rows[grid.top + i];
    if (row.cells.size() < grid.left + order || row.width() > grid.left + order) return false;
    if (!std::all_of(row.cells.begin() + grid.left, row.cells.end(), is_entry)) return false;
  }
  return true;
}

/// Whether the row above the grid repeats the labels to its left, in any order.
bool has_matching_labels(const Grid& grid) {
  if (grid.top == 0 || grid.left == 0) return false;
  const Row& above = grid.rows[grid.top - 1];
  if (above.width() < grid.size()) return false;
  std::multiset<std::string_view> left;
  for (std::size_t i = 0; i < grid.size(); ++i) left.insert(grid.rows[grid.top + i][0]);
  const auto end = above.cells.begin() + above.width();
  return left == std::multiset(end - grid.size(), end);
}

bool has_empty_diagonal(const Grid& grid) {
  for (std::size_t i = 0; i < grid.size(); ++i) {
    if (!is_nothing(grid.at(i, i))) return false;
  }
  return true;
}

/// Whether a row reads 0 1 2 … or 1 2 3 …, as column labels do.
bool counts_up(const Row& row) {
  const std::size_t first = row[0] == "0" ? 0 : 1;
  for (std::size_t i = 0; i < row.width(); ++i) {
    if (row[i] != std::to_string(first + i)) return false;
  }
  return row.width() > 2;
}

/// Whether the rows make a sensible edge list: whole numbers for names, and no self-loop or repeat.
bool is_tidy_edge_list(const Grid& grid) {
  const auto is_whole = [](std::string_view name) {
    return !name.empty() && name.find_first_not_of("0123456789") == std::string_view::npos;
  };
  std::set<std::pair<std::string_view, std::string_view>> links;
  for (std::size_t i = 0; i < grid.size(); ++i) {
    const std::string_view from = grid.at(i, 0), to = grid.at(i, 1);
    if (!is_whole(from) || !is_whole(to) || from == to || !links.emplace(from, to).second) return false;
  }
  return true;
}

bool is_matrix(const Grid& grid, bool whole) {
  if (grid.size() < 2) return false;
  if (!whole) {
    const std::size_t width = grid.rows[grid.top].cells.size();
    return width >= grid.left + grid.size() && is_filled(grid, width - grid.left);
  }
  if (!is_filled(grid, grid.size())) return false;
  if (grid.size() >= 4) return true;
  // Two or three rows fit both readings. "0 1 / 1 0" even means the same in both.
  if (grid.left == 0) return !is_tidy_edge_list(grid) || (grid.size() == 3 && has_empty_diagonal(grid));
  return has_empty_diagonal(grid) ||
         (has_matching_labels(grid) && !looks_numeric(grid.rows[grid.top - 1][0]));
}

/// The first row that may be one of a matrix. Above it stand only a title and labels that are words.
std::size_t first_row_of_entries(const std::deque<Row>& rows) {
  const auto has_entries = [](const Row& row) {
    return row.cells.size() > 1 && std::all_of(row.cells.begin() + 1, row.cells.end(), is_entry) &&
           (row.width() > 1 || is_entry(row[0]));
  };
  return std::find_if(rows.begin(), rows.end(), has_entries) - rows.begin();
}

using Labels = std::vector<std::string>;

struct MatrixShape {
  std::size_t top = 0;   ///< Rows above the entries.
  std::size_t left = 0;  ///< Columns before them.
  std::size_t order = 0;
  Labels rows, columns;
};

bool are_same_names(const Labels& a, const Labels& b) {
  const std::set<std::string_view> names(a.begin(), a.end());
  return names.size() == a.size() && a.size() == b.size() &&
         names == std::set<std::string_view>(b.begin(), b.end());
}

/// The last `count` cells of a row that has just those, or a corner before them.
Labels labels_in(const Row& row, std::size_t count) {
  if (row.width() != count && row.width() != count + 1) return {};
  return {row.cells.begin() + (row.width() - count), row.cells.begin() + row.width()};
}

/// Tells labels from entries by the number of rows. Leaves out the labels that the file does not have.
MatrixShape measure_matrix(const Source& source, const Table& table) {
  const std::deque<Row>& sample = table.sample();
  const std::size_t start = first_row_of_entries(sample);
  if (start == sample.size())
    source.fail(0, fmt::format("this is no adjacency matrix: it starts {}", first_rows(table)));
  Labels firsts;
  std::size_t narrowest = SIZE_MAX, widest = 0;
  RowScanner scanner = table.rescan(table.separator());
  for (Row row; scanner.next(row);) {
    if (row.line < sample[start].line) continue;
    firsts.emplace_back(row[0]);
    if (firsts.size() > 1) narrowest = std::min(narrowest, row.cells.size());
    widest = std::max(widest, row.width());
  }
  const auto fits = [&](std::size_t width) { return widest <= width && width <= narrowest; };
  const std::size_t count = firsts.size();
  const Row& first = sample[start];

  // Labels that are numbers. A symmetric matrix's first row is also its first column, but starts with a
  // number.
  const Labels below(firsts.begin() + 1, firsts.end());
  const bool has_corner =
      !looks_numeric(first[0]) || first.width() < count || (counts_up(first) && count > 3);
  if (Labels above = labels_in(first, count - 1);
      count > 2 && fits(count) && has_corner && are_same_names(below, above))
    return {start + 1, 1, count - 1, below, std::move(above)};
  if (fits(count) && is_entry(first[0]))
    return {start, 0, count, {}, start > 0 ? labels_in(sample[start - 1], count) : Labels()};
  if (fits(count + 1))
    return {start, 1, count, firsts, start > 0 ? labels_in(sample[start - 1], count) : Labels()};
  if (count > 2 && fits(count - 1) && std::set(first.cells.begin(), first.cells.end()).size() >= count - 1)
    return {start + 1, 0, count - 1, {}, labels_in(first, count - 1)};
  source.fail(first.line,
              fmt::format("an adjacency matrix is square, but this has {} of up to {}; if these are links, "
                          "choose their ends with --columns",
                          counted(count, "row"), counted(widest, "cell")));
}

/// Gives both the rows and the columns their nodes' names.
void complete_labels(Source& source, MatrixShape& shape, std::size_t line) {
  if (shape.rows.empty() && !are_same_names(shape.columns, shape.columns)) shape.columns.clear();  // a title
  if (!shape.rows.empty() && !are_same_names(shape.rows, shape.rows))
    source.fail(line,
                "two rows of this adjacency matrix have the same label; if these are links, choose their "
                "ends with --columns");
  if (!shape.rows.empty() && !shape.columns.empty() && !are_same_names(shape.rows, shape.columns)) {
    const std::set<std::string_view> names(shape.rows.begin(), shape.rows.end());
    if (std::any_of(shape.columns.begin(), shape.columns.end(),
                    [&](const auto& name) { return names.contains(name); }))
      source.fail(line, "the rows and the columns of this adjacency matrix name different nodes");
    source.note(line, "the headings name no row, so the columns are taken in the order of the rows");
    shape.columns.clear();
  }
  if (shape.rows.empty()) shape.rows = shape.columns;
  for (std::size_t node = shape.rows.size(); node < shape.order; ++node)
    shape.rows.push_back(std::to_string(node));
  if (shape.columns.empty()) shape.columns = shape.rows;
}

/// By the names of its row and column.
using MatrixEntries = std::map<std::pair<std::string_view, std::string_view>, double>;

/// Whether the matrix means the same whichever of rows and columns send.
bool has_one_meaning(const MatrixEntries& entries, bool undirected) {
  const auto is_mirrored = [&](const auto& entry) {
    const auto mirror = entries.find({entry.first.second, entry.first.first});
    return mirror != entries.end() && mirror->second == entry.second;
  };
  // A few rows of links can be square too, but hardly with an empty diagonal.
  const auto is_diagonal = [](const auto& entry) { return entry.first.first == entry.first.second; };
  return std::all_of(entries.begin(), entries.end(), is_mirrored) ||
         (undirected && std::none_of(entries.begin(), entries.end(), is_diagonal));
}

}  // namespace

bool may_be_adjacency_matrix(const Table& table) {
  const std::deque<Row>& rows = table.sample();
  const std::size_t start = first_row_of_entries(rows);
  for (std::size_t top = start; top <= start + 1 && top < rows.size(); ++top) {
    for (const std::size_t left : {0, 1}) {
      const Grid grid{rows, top, left};
      if (top > start && !counts_up(rows[start]) && !has_matching_labels(grid)) continue;
      if (is_matrix(grid, table.sample_is_whole())) return true;
    }
  }
  return false;
}

void read_adjacency_matrix(Source& source, Table& table, LinkList& links) {
  links.expect_matrix();
  MatrixShape shape = measure_matrix(source, table);
  const std::size_t line = table.sample()[std::min(shape.top, table.sample().size() - 1)].line;
  table.skip_title(shape.top - (shape.columns.empty() ? 0 : 1));
  if (!shape.columns.empty()) table.drop(1);
  complete_labels(source, shape, line);

  NumberReader numbers(source, table.separator());
  MatrixEntries entries;  // only to see whether the matrix is symmetric
  for (const std::string& name : shape.rows) links.add_node(name, line);
  Row row;
  for (std::size_t i = 0; i < shape.order && table.next(row); ++i) {
    for (std::size_t j = 0; j < shape.order; ++j) {
      const std::string_view cell = row[shape.left + j];
      if (cell == "0" || cell.empty() || cell == "-" ||
          is_one_of(keyword(cell), {"false", "na", "nan", "inf"}))
        continue;
      const double number = keyword(cell) == "true" ? 1 : numbers.read_share(cell, row.line);
      if (number == 0) continue;
      links.add({.source = shape.rows[i], .target = shape.columns[j], .number = number, .line = row.line});
      if (!links.options().rows) entries[{shape.rows[i], shape.columns[j]}] = number;
    }
  }
  if (links.uses_numbers()) numbers.finish();
  if (!has_one_meaning(entries, links.options().undirected)) {
    source.fail(
        line,
        "this looks like an adjacency matrix, and it is not symmetric; say what a row's node does with "
        "--rows send or --rows listen, or if these are links, choose their ends with --columns; a filter for "
        "a mixing matrix needs --as-weights");
  }
  source.note(line, fmt::format("read as an adjacency matrix of the nodes {} to {}",
                                in_quotes(shape.rows.front()), in_quotes(shape.rows.back())));
}

}  // namespace starling
