// Edge lists: plain, CSV and TSV, with the habits of Gephi, SNAP, KONECT, NetworkX, pandas and TOSSIM.

#include <fmt/core.h>

#include <algorithm>

#include "base/spelling.hpp"
#include "network/files/formats/adjacency.hpp"
#include "network/files/formats/formats.hpp"
#include "network/files/formats/link_columns.hpp"
#include "network/files/formats/link_ends.hpp"
#include "network/files/formats/positions.hpp"
#include "network/files/text/columns.hpp"
#include "network/files/text/numbers.hpp"
#include "network/files/text/table.hpp"
#include "network/files/text/times.hpp"
#include "network/files/text/words.hpp"

namespace starling {
namespace {

constexpr std::size_t kBatchLinks = 64;

/// TOSSIM's gain files have rows of "gain source target dBm" and "noise node floor deviation".
bool is_tossim_row(const Row& row) {
  return row.width() == 4 && looks_numeric(row[3]) && whole_number(row[1]) &&
         (row[0] == "noise" || (row[0] == "gain" && whole_number(row[2])));
}

/// The number in a NetworkX dictionary such as {'weight': 0.5, 'colour': 'red'}.
std::optional<double> dictionary_number(const Source& source, std::string_view dictionary, std::size_t line) {
  for (const std::string_view word : kNumberWords) {
    for (std::size_t at = 0; (at = dictionary.find(word, at + 1)) != std::string_view::npos;) {
      const char quote = dictionary[at - 1];
      std::string_view value = dictionary.substr(at + word.size());
      if ((quote != '\'' && quote != '"') || !value.starts_with(quote) || !value.substr(1).starts_with(':'))
        continue;
      value = trim(value.substr(2, value.find_first_of(",}") - 2));
      if (value == "None") return std::nullopt;
      if (const auto number = program_number(value)) return number;
      source.fail(line, fmt::format("the {} {} is not a number", word, in_quotes(value)));
    }
  }
  return std::nullopt;
}

/// SNAP says "Undirected graph" in a comment, and KONECT "sym".
bool declared_undirected(const Table& table) {
  return std::any_of(table.comments().begin(), table.comments().end(), [](std::string_view comment) {
    return comment.starts_with("Undirected graph") || comment.starts_with("sym ");
  });
}

class EdgeTable {
 public:
  EdgeTable(Source& source, LinkList& links)
      : source_(source),
        links_(links),
        choice_(source, links.options().columns, "--columns SOURCE,TARGET[,NUMBER]", 2, 3),
        table_(source,
               [&](const Row& row) {
                 return choice_.has_headings() ? choice_.is_header(row) : heads_links(row);
               }),
        numbers_(source, table_.separator()) {}

  void read() {
    if (links_.options().rows) return read_adjacency_matrix(source_, table_, links_);
    undirected_ = declared_undirected(table_);
    if (undirected_) source_.note(0, "read as undirected, as its opening comment says");
    const std::deque<Row>& sample = table_.sample();
    if (!choice_.empty()) {
      read_chosen();
    } else if (const auto& header = table_.header()) {
      read_headed(named_ends(source_, *header));
    } else if (2 * static_cast<std::size_t>(std::count_if(sample.begin(), sample.end(), is_tossim_row)) >
               sample.size()) {
      read_tossim();
    } else if (read_adjacency_list(source_, table_, links_, undirected_)) {
      return;
    } else if (may_be_adjacency_matrix(table_)) {
      return read_adjacency_matrix(source_, table_, links_);
    } else {
      read_unheaded();
    }
    flush();
    if (const auto& header = table_.header(); header && !(*header)[0].empty() &&
                                              links_.has_node((*header)[columns_.source]) &&
                                              links_.has_node((*header)[columns_.target])) {
      source_.note(header->line, "took this row for the header, although nodes have the same names");
    }
    if (links_.uses_numbers()) numbers_.finish();
  }

 private:
  void read_headed(const LinkColumns& known) {
    refuse_shifted_header(source_, table_, known);
    columns_ = headed_columns(source_, table_, known, links_.uses_numbers());
    for (Row row; table_.next(row);) add(row);
  }

  void read_chosen() {
    const std::vector<std::size_t> chosen = choice_.find_in(table_);
    columns_ = {chosen[0], chosen[1], chosen.size() > 2 ? chosen[2] : kNoColumn};
    if (!table_.header() && (has_row_numbers(table_) || is_paired_header(table_.sample()[0])))
      table_.take_header(0);
    if (table_.header()) return read_headed(columns_);
    const std::vector<Row> odd = take_odd_rows();
    for (Row row; table_.next(row);) add(row);
    settle(odd);
  }

  /// Whether a row has paired headings over the chosen columns, which no other row repeats as names.
  bool is_paired_header(const Row& row) const {
    const auto paired = paired_columns(row);
    const auto repeats = [&](const Row& other) {
      return std::count(other.cells.begin(), other.cells.end(), row[columns_.source]) +
                 std::count(other.cells.begin(), other.cells.end(), row[columns_.target]) >
             0;
    };
    return paired && paired->source > 0 && paired->source == std::min(columns_.source, columns_.target) &&
           std::count_if(table_.sample().begin(), table_.sample().end(), repeats) == 1;
  }

  void read_tossim() {
    source_.note(0, "read as TOSSIM's gains, so a link's number is in dBm");
    columns_ = {1, 2, 3};
    const std::deque<Row>& sample = table_.sample();
    const auto has_four_cells = [](const Row& row) { return row.width() == 4 && looks_numeric(row[3]); };
    table_.skip_title(std::find_if(sample.begin(), sample.end(), has_four_cells) - sample.begin());
    for (Row row; table_.next(row);) {
      if (!is_tossim_row(row))
        source_.fail(row.line, "expected 'gain source target dBm' or 'noise node floor deviation'");
      if (row[0] == "gain") {
        add(row);
      } else {
        links_.add_node(row[1], row.line);
      }
    }
  }

  /// With no header that names the source and the target.
  void read_unheaded() {
    const std::size_t odd = has_row_numbers(table_) ? 1 : odd_leading_rows(table_, columns_);
    if (table_.sample().size() == odd) return read_by_position();
    const Row& top = table_.sample()[odd == 0 ? 0 : odd - 1];
    std::optional<LinkColumns> ends = odd > 0 ? paired_columns(top) : std::nullopt;
    if (!ends && odd > 0 && heads_positions(top) && top.width() > 2 && !find_column(top, kNumberWords)) {
      source_.fail(top.line,
                   fmt::format("this is a list of positions, not of links: {}; give the radios' range "
                               "with --range, or choose the links' ends with --columns",
                               first_rows(table_)));
    }
    if (!ends && has_row_numbers(table_)) ends = LinkColumns{1, 2, kNoColumn};
    const LinkColumns guessed = ends.value_or(columns_);
    check_link_ends(source_, table_,
                    {table_.sample()[odd].line, guessed.source, guessed.target,
                     undirected_ || links_.options().undirected});
    if (guessed.source == 0 && guessed.target == 1) return read_by_position();
    source_.note(
        top.line,
        fmt::format("took the column {} as the source and {} as the target; --columns chooses others",
                    in_quotes(top[guessed.source]), in_quotes(top[guessed.target])));
    table_.take_header(odd - 1);
    read_headed(guessed);
  }

  void read_by_position() {
    const std::vector<Row> odd = take_odd_rows();
    if (!table_.sample().empty()) {
      refuse_split_decimals();
      refuse_half_header(source_, odd.empty() ? table_.sample()[0] : odd.back(), table_.sample()[0]);
      if (holds_times(table_, columns_.number) && links_.uses_numbers()) {
        source_.fail(first_line_,
                     fmt::format("the third column holds times, not the links' numbers: {}; choose the "
                                 "columns with --columns SOURCE,TARGET,NUMBER",
                                 first_rows(table_)));
      }
    }
    std::optional<Row> counts;
    for (Row row; table_.next(row);) {
      check_width(row);
      if (row.line == first_line_ && odd.empty() && may_be_counts(row)) {
        counts = row;
      } else {
        add(row);
      }
    }
    settle(counts ? std::vector{*counts} : odd);
    if (first_width_ > 3) source_.note(first_line_, "ignored the columns after the third");
  }

  /// Whether an odd leading row is a title or a link shows once the other rows have named the nodes.
  std::vector<Row> take_odd_rows() {
    std::vector<Row> odd(table_.sample().begin(),
                         table_.sample().begin() + odd_leading_rows(table_, columns_));
    table_.drop(odd.size());
    if (!table_.sample().empty()) {
      first_line_ = table_.sample()[0].line;
      first_width_ = table_.sample()[0].width();
    }
    return odd;
  }

  /// Whether a row has the shape of "nodes links", or of a sparse matrix's "rows columns entries".
  static bool may_be_counts(const Row& row) {
    return whole_number(row[0]) && whole_number(row[1]) &&
           (row.width() == 2 || (row.width() == 3 && row[0] == row[1] && whole_number(row[2])));
  }

  /// Whether a leading row does count the nodes and links below it. Where it fits as a link too, it is one.
  bool is_counts(const Row& row) {
    if (row.width() == 1) return whole_number(row[0]) && row[0] != "0" && row.line < first_line_;
    if (!may_be_counts(row) || whole_number(row[row.width() - 1]) != rows_read_ ||
        whole_number(row[0]) < links_.node_count() || rows_read_ < 2) {
      return false;
    }
    if (row.width() != 2 || first_width_ != 2 || !links_.has_node(row[1])) return true;
    source_.note(row.line,
                 "read this line as a link, but it may be the counts 'nodes links'; if so, remove it");
    return false;
  }

  void settle(const std::vector<Row>& leading) {
    flush();
    for (const Row& row : leading) {
      const bool names_a_node =
          links_.has_node(row[columns_.source]) || links_.has_node(row[columns_.target]);
      if (is_counts(row)) {
        source_.note(row.line,
                     fmt::format("skipped {} as the count of nodes or links", in_quotes(trim(row.text))));
      } else if (row.line == first_line_ ||
                 (names_a_node && row.width() <= std::max<std::size_t>(first_width_, 3))) {
        if (row.fault != nullptr) source_.fail(row.line, row.fault);
        add(row);
      } else {
        const auto is_node = [&](std::string_view cell) {
          return !looks_numeric(cell) && links_.has_node(cell);
        };
        if (2 * static_cast<std::size_t>(std::count_if(row.cells.begin(), row.cells.end(), is_node)) >=
            row.width())
          check_width(row);  // no title, but a row of an adjacency list
        source_.note(row.line,
                     fmt::format("skipped {} as a title or header{}", in_quotes(trim(row.text)),
                                 choice_.empty() ? "; the columns are read as source, target, number" : ""));
      }
    }
  }

  /// "a,b,0,5" must not lose its link to a number 0 and an ignored column.
  void refuse_split_decimals() const {
    const auto is_split = [](const Row& row) {
      return row.width() == 4 && row[2] == "0" &&
             row[3].find_first_not_of("0123456789") == std::string_view::npos;
    };
    const auto found = std::find_if(table_.sample().begin(), table_.sample().end(), is_split);
    if (table_.separator() == ',' && found != table_.sample().end()) {
      source_.fail(found->line,
                   "the last two cells may be one number with a decimal comma; write a decimal point, or add "
                   "a header");
    }
  }

  void check_width(const Row& row) const {
    if (row.width() == first_width_ || std::max(row.width(), first_width_) <= 3) return;
    source_.fail(
        row.line,
        fmt::format("{} where line {} has {}; each row must be one link, 'source target [number]', with "
                    "quotes round a name that holds the separator; an adjacency list needs one row for every "
                    "node, and has no numbers",
                    counted(row.width(), "cell"), first_line_, first_width_));
  }

  std::optional<double> number(const Row& row) {
    std::string_view cell = row[columns_.number];
    if (cell.empty()) return std::nullopt;
    if (cell[0] == '{') return dictionary_number(source_, cell, row.line);
    if (!table_.header() && (cell[0] < '0' || cell[0] > '9') && !looks_numeric(cell)) {
      source_.fail(
          row.line,
          fmt::format("{} is not a number; each row must be 'source target [number]', with quotes round a "
                      "name that holds the separator, unless --columns says otherwise",
                      in_quotes(cell)));
    }
    return numbers_.read_share(cell, row.line);
  }

  bool both_ways(const Row& row) {
    if (row[columns_.type].empty()) return undirected_;
    const std::string type = keyword(row[columns_.type]);
    if (type == "directed") return false;
    if (type == "undirected" || type == "mutual") return true;
    if (type.size() < 16 && !nearest_word(type, {"directed", "undirected"}).empty()) {
      source_.fail(row.line, fmt::format("the type {} is neither Directed nor Undirected",
                                         in_quotes(row[columns_.type])));
    }
    if (!noted_type_)
      source_.note(row.line, fmt::format("ignored types such as {}, which name no direction",
                                         in_quotes(row[columns_.type])));
    noted_type_ = true;
    return undirected_;
  }

  void add(const Row& row) {
    if (std::min(columns_.source, columns_.target) > 0 && skip_as_summary(source_, row)) return;
    const std::string_view from = row[columns_.source], to = row[columns_.target];
    if (from.empty() || to.empty()) {
      source_.fail(row.line, fmt::format("a link needs a source and a target, but the row is {}",
                                         in_quotes(trim(row.text))));
    }
    if (!row.has_quotes && to.ends_with('}') && (to == "{}" || to.starts_with("{'"))) {
      source_.fail(row.line,
                   "a dictionary stands where the target should; NetworkX's multiline adjacency lists are "
                   "not read, so use write_edgelist or write_adjlist");
    }
    if (const std::string_view later = columns_.source < columns_.target ? to : from;
        !row.has_quotes && is_comment(later) && std::min(columns_.source, columns_.target) == 0) {
      source_.fail(
          row.line,
          fmt::format("a row that starts with the name {} would be a comment; put such names in quotes",
                      in_quotes(later)));
    }
    ++rows_read_;
    batch_.push_back({from, to, number(row), both_ways(row), row.line});
    if (batch_.size() == kBatchLinks) flush();
  }

  void flush() {
    links_.add_batch(batch_);
    batch_.clear();
  }

  Source& source_;
  LinkList& links_;
  ColumnChoice choice_;
  Table table_;
  NumberReader numbers_;
  LinkColumns columns_;
  std::vector<ListedLink> batch_;
  bool undirected_ = false;
  bool noted_type_ = false;
  std::size_t rows_read_ = 0;
  std::size_t first_line_ = 0;
  std::size_t first_width_ = 0;
};

}  // namespace

void read_edge_table(Source& source, LinkList& links) {
  EdgeTable(source, links).read();
}

}  // namespace starling
