#include "network/formats/adjacency.hpp"

#include <algorithm>
#include <cmath>
#include <set>

#include "network/text/numbers.hpp"
#include "network/text/words.hpp"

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

/// Whether the row above the grid repeats the labels to its left.
bool has_matching_labels(const Grid& grid) {
  if (grid.top == 0 || grid.left == 0) return false;
  const Row& above = grid.rows[grid.top - 1];
  if (above.width() < grid.size()) return false;
  for (std::size_t i = 0; i < grid.size(); ++i) {
    if (above[above.width() - grid.size() + i] != grid.rows[grid.top + i][0]) return false;
  }
  return true;
}

bool has_empty_diagonal(const Grid& grid) {
  for (std::size_t i = 0; i < grid.size(); ++i) {
    if (!is_nothing(grid.at(i, i))) return false;
  }
  return true;
}

/// Whether the rows make a sensible edge list: whole numbers for names, no self-loop or repeat, and every
/// node both sending and listening.
bool is_tidy_edge_list(const Grid& grid) {
  std::set<std::pair<std::string_view, std::string_view>> links;
  std::set<std::string_view> sources, targets;
  for (std::size_t i = 0; i < grid.size(); ++i) {
    const std::string_view from = grid.at(i, 0), to = grid.at(i, 1);
    if (from == to || !links.emplace(from, to).second) return false;
    if (plain_number(from).value_or(0) != std::floor(plain_number(from).value_or(0.5))) return false;
    sources.insert(from);
    targets.insert(to);
  }
  return sources == targets ||
         (!has_empty_diagonal(grid) && std::all_of(targets.begin(), targets.end(), [](std::string_view name) {
           return name.find_first_not_of("0123456789") == std::string_view::npos;
         }));
}

bool is_matrix(const Grid& grid, bool whole) {
  if (!whole) {
    const std::size_t width = grid.rows[grid.top].cells.size();
    return width >= grid.left + grid.size() && is_filled(grid, width - grid.left);
  }
  if (grid.size() < 2 || !is_filled(grid, grid.size())) return false;
  if (grid.size() >= 4 || has_matching_labels(grid)) return true;
  // Two or three rows fit both readings. "0 1 / 1 0" even means the same in both.
  if (grid.left == 1) return has_empty_diagonal(grid);
  return !is_tidy_edge_list(grid) || (grid.size() == 3 && has_empty_diagonal(grid));
}

}  // namespace

void refuse_adjacency_matrix(const Source& source, const Table& table) {
  const std::deque<Row>& rows = table.sample();
  for (std::size_t top = 0; top < rows.size(); ++top) {
    for (const std::size_t left : {0, 1}) {
      const Grid grid{rows, top, left};
      // Above a matrix stand only a title and column labels. Labels that are numbers count up from 0 or 1.
      if (top > 0 && !has_matching_labels(grid)) {
        const Row& above = rows[top - 1];
        const bool wordy =
            !std::all_of(above.cells.begin() + 1, above.cells.end(), is_entry) || above.width() == 1;
        bool counts_up = above.width() > 2;
        for (std::size_t i = 1; i < above.width(); ++i) {
          counts_up = counts_up &&
                      plain_number(above[i]) == plain_number(above[0]).value_or(-1) + static_cast<double>(i);
        }
        if (!wordy && !(counts_up && top == 1 && grid.size() > 2)) continue;
        if (grid.size() < 3 && top > 1) continue;
      }
      if (is_matrix(grid, table.sample_is_whole())) {
        source.fail(
            rows[top].line,
            "this looks like a square adjacency matrix, which does not say whether rows send or listen; list "
            "the "
            "links as 'source target', or if these are links, put the header 'source target' above them");
      }
    }
    if (top == 20) break;
  }
}

}  // namespace starling
