// Matrix Market (math.nist.gov/MatrixMarket). The entry in row i and column j is a link from i to j.

#include <fmt/core.h>

#include "network/files/formats/formats.hpp"
#include "network/files/text/numbers.hpp"
#include "network/files/text/rows.hpp"
#include "network/files/text/words.hpp"

namespace starling {
namespace {

struct Banner {
  bool dense;
  bool pattern;
  bool symmetric;
};

Banner read_banner(const Source& source) {
  const std::string_view text = trim(source.text());
  const std::size_t line = LineCounter(source.text()).at(text.data() - source.text().data());
  RowScanner scanner(source, text.substr(text.find_first_not_of('%')), line, kBlanks);
  Row words;
  scanner.next(words);
  const auto choice = [&](std::size_t index, std::initializer_list<std::string_view> known,
                          std::string_view expected) {
    std::string word = keyword(words[index]);
    if (!is_one_of(word, known)) {
      source.fail(line, fmt::format("expected {} in the Matrix Market banner, not {}", expected,
                                    in_quotes(words[index])));
    }
    return word;
  };
  choice(1, {"matrix"}, "matrix");
  const Banner banner{
      choice(2, {"coordinate", "array"}, "coordinate or array") == "array",
      choice(3, {"pattern", "real", "double", "integer"}, "pattern, real or integer") == "pattern",
      choice(4, {"general", "symmetric"}, "general or symmetric") == "symmetric"};
  if (banner.dense && banner.pattern) source.fail(line, "an array cannot be a pattern");
  return banner;
}

std::size_t read_count(const Source& source, const Row& row, std::size_t column) {
  const std::optional<std::size_t> count = whole_number(row[column]);
  if (!count) source.fail(row.line, fmt::format("expected a whole number, not {}", in_quotes(row[column])));
  return *count;
}

void expect_cells(const Source& source, const Row& row, std::size_t count, std::string_view form) {
  if (row.cells.size() != count)
    source.fail(row.line, fmt::format("expected '{}', not {}", form, in_quotes(trim(row.text))));
}

double read_value(const Source& source, const Row& row) {
  const std::optional<double> value = plain_number(row.cells.back());
  if (!value) source.fail(row.line, fmt::format("{} is not a number", in_quotes(row.cells.back())));
  return *value;
}

}  // namespace

void read_matrix_market(Source& source, LinkList& links) {
  links.expect_matrix();
  const Banner banner = read_banner(source);
  RowScanner scanner(source, source.text(), 1, kBlanks);
  Row row;
  if (!scanner.next(row)) source.fail(0, "the line with the matrix's size is missing");
  expect_cells(source, row, banner.dense ? 2 : 3, banner.dense ? "rows columns" : "rows columns entries");
  const std::size_t size_line = row.line;
  const std::size_t nodes = read_count(source, row, 0);
  if (nodes != read_count(source, row, 1))
    source.fail(size_line, "the matrix is not square, so it is no graph's adjacency matrix");
  if (nodes > kMaxNodes) source.fail(size_line, fmt::format("more nodes than the limit of {}", kMaxNodes));
  source.check_implied(size_line, nodes, "node");
  const std::size_t entries = !banner.dense      ? read_count(source, row, 2)
                              : banner.symmetric ? nodes * (nodes + 1) / 2
                                                 : nodes * nodes;
  if (entries > kMaxLinks)
    source.fail(size_line, fmt::format("more entries than the limit of {}", kMaxLinks));

  std::size_t count = 0;
  for (std::size_t i = 1, j = 1; scanner.next(row); ++count) {
    if (count == entries)
      source.fail(row.line,
                  fmt::format("more entries than the {} that line {} announces", entries, size_line));
    if (banner.dense) {
      expect_cells(source, row, 1, "value");
    } else {
      expect_cells(source, row, banner.pattern ? 2 : 3, banner.pattern ? "row column" : "row column value");
      i = read_count(source, row, 0);
      j = read_count(source, row, 1);
      if (i < 1 || j < 1 || i > nodes || j > nodes)
        source.fail(row.line, fmt::format("rows and columns run from 1 to {}", nodes));
    }
    const auto value = banner.pattern ? std::nullopt : std::optional(read_value(source, row));
    if (!banner.dense || value != 0.0)
      links.add({std::to_string(i), std::to_string(j), value, banner.symmetric, row.line});
    if (banner.dense && ++i > nodes) {  // column by column; only the lower half if symmetric
      ++j;
      i = banner.symmetric ? j : 1;
    }
  }
  if (count < entries)
    source.fail(size_line,
                fmt::format("{} entries are announced, but the file ends after {}", entries, count));
  for (std::size_t node = 1; node <= nodes; ++node) links.add_node(std::to_string(node), size_line);
}

}  // namespace starling
