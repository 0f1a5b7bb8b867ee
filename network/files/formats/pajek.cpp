// Pajek's .net: *Vertices, numbered from 1, and then sections of links. Arcs go one way and edges both.

#include <fmt/core.h>

#include <algorithm>
#include <map>
#include <set>

#include "network/files/formats/formats.hpp"
#include "network/files/text/numbers.hpp"
#include "network/files/text/rows.hpp"
#include "network/files/text/words.hpp"

namespace starling {
namespace {

class PajekFile {
 public:
  PajekFile(Source& source, LinkList& links)
      : source_(source), links_(links), scanner_(source, source.text(), 1, kBlanks) {}

  void read() {
    links_.default_to_one();
    more_ = scanner_.next(row_);
    if (keyword(row_[0]) == "network") more_ = scanner_.next(row_);
    if (!more_ || keyword(row_[0]) != "vertices")
      source_.fail(row_.line, "expected '*Vertices' and their number");
    read_vertices();
    while (more_) {
      const std::string section = keyword(row_[0]);
      if (is_one_of(section, {"arcs", "edges", "arcslist", "edgeslist"})) {
        read_links(section);
      } else if (section == "matrix") {
        read_matrix();
      } else if (is_one_of(section, {"partition", "vector", "permutation", "cluster"})) {
        skip_values();
      } else {
        source_.fail(row_.line, is_one_of(section, {"network", "vertices"})
                                    ? "a second network; keep one in a file"
                                    : fmt::format("{} is no section of a Pajek network", in_quotes(row_[0])));
      }
    }
  }

 private:
  /// Goes to the next row; false if that starts a section or the file ends.
  bool next_in_section() {
    more_ = scanner_.next(row_);
    if (more_ && row_.fault != nullptr) source_.fail(row_.line, row_.fault);
    return more_ && !row_[0].starts_with('*');
  }

  std::size_t vertex(std::size_t column) const {
    const std::size_t number = whole_number(row_[column]).value_or(0);
    if (number < 1 || number > count_)
      source_.fail(row_.line,
                   fmt::format("expected a vertex from 1 to {}, not {}", count_, in_quotes(row_[column])));
    return number - 1;
  }

  void read_vertices() {
    const std::size_t line = row_.line;
    count_ = whole_number(row_[1]).value_or(SIZE_MAX);
    if (count_ > kMaxNodes)
      source_.fail(line, fmt::format("'*Vertices' needs their number, up to the limit of {}", kMaxNodes));
    source_.check_implied(line, count_, "node");
    two_mode_ = whole_number(row_[2]).has_value();
    std::map<std::size_t, std::string_view> labels;
    while (next_in_section()) {
      if (!labels.emplace(vertex(0), trim(row_[1])).second)
        source_.fail(row_.line, fmt::format("a second vertex has the number {}", row_[0]));
    }
    std::set<std::string_view> distinct;
    for (const auto& [index, label] : labels) distinct.insert(label);
    distinct.erase("");
    if (!distinct.empty() && distinct.size() < count_)
      source_.note(0, "some labels are missing or repeated, so the nodes are named by their ids");
    for (std::size_t index = 0; index < count_; ++index) {
      names_.push_back(distinct.size() == count_ ? std::string(labels[index]) : std::to_string(index + 1));
      links_.add_node(names_.back(), line);
    }
  }

  void read_links(std::string_view section) {
    const bool both_ways = section.starts_with("edges");
    while (next_in_section()) {
      if (row_[0].ends_with(':')) row_.cells.erase(row_.cells.begin());  // the number of a relation
      const std::string_view from = names_[vertex(0)];
      if (section.ends_with("list")) {
        for (std::size_t column = 1; column < row_.width(); ++column)
          links_.add({from, names_[vertex(column)], std::nullopt, both_ways, row_.line});
      } else {
        // Words for drawing, such as "c Blue", may follow the number or stand in its place.
        const auto number =
            looks_numeric(row_[2]) ? links_.read_number("weight", row_[2], row_.line) : std::nullopt;
        links_.add({from, names_[vertex(1)], number, both_ways, row_.line});
      }
    }
  }

  void read_matrix() {
    const std::size_t line = row_.line;
    if (two_mode_) source_.fail(line, "the matrix of a two-mode network is not read; save it with '*Edges'");
    std::size_t entries = 0;
    while (next_in_section()) {
      for (const std::string_view cell : row_.cells) {
        const std::optional<double> number = plain_number(cell);
        if (!number) source_.fail(row_.line, fmt::format("{} is not a number", in_quotes(cell)));
        if (*number != 0 && entries < count_ * count_) {
          links_.add({.source = names_[entries / count_],
                      .target = names_[entries % count_],
                      .number = number,
                      .line = row_.line});
        }
        ++entries;
      }
    }
    if (entries != count_ * count_)
      source_.fail(line, fmt::format("the matrix has {} where {} vertices need {}",
                                     counted(entries, "number"), count_, count_ * count_));
  }

  /// A project file goes on with values for the vertices, each list under a *Vertices line of its own.
  void skip_values() {
    while (next_in_section()) continue;
    if (!more_ || keyword(row_[0]) != "vertices") return;
    while (next_in_section()) continue;
  }

  Source& source_;
  LinkList& links_;
  RowScanner scanner_;
  std::vector<std::string> names_;
  Row row_;
  bool more_ = false;
  bool two_mode_ = false;
  std::size_t count_ = 0;
};

}  // namespace

void read_pajek(Source& source, LinkList& links) {
  PajekFile(source, links).read();
}

}  // namespace starling
