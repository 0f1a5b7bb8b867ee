#include "network/files/readings/one_quantity.hpp"

#include <fmt/core.h>

#include "network/files/text/numbers.hpp"
#include "network/files/text/words.hpp"

namespace starling {

OneQuantity::OneQuantity(const Row& header, std::size_t node_column) {
  for (std::size_t column = 0; column < header.cells.size(); ++column) {
    const std::string word = keyword(header[column]);
    const bool is_label = word.ends_with("unit") || word.ends_with("unitofmeasurement") ||
                          is_one_of(word, {"units", "uom", "field", "measurement", "variable", "parameter",
                                           "metric", "quantity", "element", "datatype", "valuetype"});
    if (is_label && column != node_column) labels_[column].heading = header[column];
  }
}

void OneQuantity::add(const Row& row) {
  for (auto& [column, label] : labels_) {
    if (column >= row.cells.size()) return;
    const std::string_view cell = row[column];
    if (cell.empty() || label.seen.contains(cell) || looks_numeric(cell)) continue;
    label.seen.insert(cell);
    if (label.seen.size() == 2) label.line = row.line;
  }
}

void OneQuantity::check(const Source& source) const {
  for (const auto& [column, label] : labels_) {
    if (label.line == 0) continue;
    NameList all;
    for (const std::string_view cell : label.seen) all.add(cell);
    source.fail(
        label.line,
        fmt::format(
            "the column {} has {}, and such readings have no common mean; keep one kind with --where {}",
            in_quotes(label.heading), all.text(),
            in_quotes(fmt::format("{}={}", label.heading, *label.seen.begin()))));
  }
}

}  // namespace starling
