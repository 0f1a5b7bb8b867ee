#include "network/files/readings/values.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <bit>
#include <cmath>

#include "network/files/text/words.hpp"
#include "network/huge_pages.hpp"

namespace starling {
namespace {

/// Whether a cell is a word for a missing value, such as NA.
bool means_missing(std::string_view cell) {
  return cell == "-" || cell == "?" || is_one_of(keyword(cell), {"na", "null", "none", "missing"});
}

}  // namespace

NodeIndex::NodeIndex(const Graph& graph) : graph_(graph) {
  std::vector<std::uint32_t> hashes(graph.size());
  for (NodeId node = 0; node < graph.size(); ++node)
    hashes[node] = std::hash<std::string_view>()(graph.name(node));
  const std::size_t mask = std::bit_ceil(2 * graph.size() + 1) - 1;
  reserve_in_huge_pages(slots_, mask + 1);
  slots_.resize(mask + 1);
  for (NodeId node = 0; node < graph.size(); ++node) {
    std::size_t at = hashes[node] & mask;
    while (slots_[at].next != 0) at = (at + 1) & mask;
    slots_[at] = {hashes[node], node + 1};
  }
}

std::optional<NodeId> NodeIndex::find(std::string_view name, NodeId guess) const {
  if (guess < graph_.size() && graph_.name(guess) == name) return guess;
  const std::uint32_t hash = std::hash<std::string_view>()(name);
  const std::size_t mask = slots_.size() - 1;
  for (std::size_t at = hash & mask; slots_[at].next != 0; at = (at + 1) & mask) {
    if (slots_[at].hash == hash && graph_.name(slots_[at].next - 1) == name) return slots_[at].next - 1;
  }
  return trim(name) == name ? std::nullopt : find(trim(name));
}

std::optional<NodeId> NodeIndex::find_in_any_case(std::string_view name) {
  if (const auto node = find(name)) return node;
  for (NodeId node = caseless_.empty() ? 0 : graph_.size(); node < graph_.size(); ++node) {
    const auto [entry, added] = caseless_.emplace(folded(graph_.name(node)), node);
    if (!added) entry->second.reset();
  }
  const auto found = name.size() > 2 * kMaxNameBytes ? caseless_.end() : caseless_.find(folded(name));
  return found == caseless_.end() ? std::nullopt : found->second;
}

ValueReader::ValueReader(Source& source, Table& table, const ReadingOptions& options)
    : source_(source), table_(table), numbers_(source, table.separator()) {
  for (const std::string& word : options.missing) {
    missing_.emplace_back(trim(word));
    if (const auto number = likely_number(word)) missing_numbers_.push_back(*number);
  }
  for (const std::string& condition : options.where) {
    const std::size_t equals = condition.find('=');
    if (equals == std::string::npos)
      source.fail(0, "--where takes COLUMN=VALUE, not " + in_quotes(condition));
    const ColumnNames name{condition.substr(0, equals)};
    wanted_[ColumnChoice(source, name, "--where COLUMN=VALUE", 1, 1).find_in(table)[0]].push_back(
        composed(trim(condition.substr(equals + 1))));
  }
}

bool ValueReader::next(Row& row) {
  while (table_.next(row)) {
    const auto holds = [&](const auto& wanted) {
      return std::count(wanted.second.begin(), wanted.second.end(), trim(row[wanted.first])) > 0;
    };
    if (std::all_of(wanted_.begin(), wanted_.end(), holds)) return found_ = true;
  }
  if (!found_ && !wanted_.empty())
    source_.fail(0, "--where leaves no row; it compares whole cells, and case matters");
  return false;
}

bool ValueReader::is_missing(std::string_view cell) const {
  cell = trim(cell);
  return cell.empty() || std::count(missing_.begin(), missing_.end(), cell) > 0 ||
         (!missing_numbers_.empty() &&
          std::count(missing_numbers_.begin(), missing_numbers_.end(), likely_number(cell)) > 0);
}

bool ValueReader::is_words(std::string_view cell) const {
  return std::string_view("0123456789#+-.").find(cell.substr(0, 1)) == std::string_view::npos &&
         !is_missing(cell) && !looks_numeric(cell) && !means_missing(cell);
}

double ValueReader::read(std::string_view cell, std::size_t line) {
  if (is_missing(cell)) return NAN;
  if (const std::optional<double> number = likely_number(cell); !number || !std::isfinite(*number)) {
    source_.fail(line,
                 fmt::format("{0} is not a {1}number; for a node with no reading, leave the cell empty or "
                             "give --missing {0}",
                             in_quotes(cell), number ? "finite " : ""));
  }
  const double value = numbers_.read(cell, line);
  if (std::abs(value) > kMaxValueMagnitude) {
    source_.fail(line, fmt::format("the reading {} is beyond the limit of {} in magnitude", in_quotes(cell),
                                   kMaxValueMagnitude));
  }
  return value;
}

std::vector<double> ReadingRows::reading(const Source& source, const Graph& graph,
                                         const ReadingOptions& options, const Entry& entry,
                                         std::span<const double> numbers) const {
  if (holds_nothing(numbers)) return {};
  for (std::size_t k = 0; k < length() && !options.allow_gaps; ++k) {
    if (!std::isnan(numbers[k])) continue;
    source.fail(
        entry.line,
        fmt::format("node {} has no number in the column {}; only the timed method takes a reading that "
                    "lacks some, so choose columns that are complete with --value-columns",
                    in_quotes(graph.name(entry.node)), in_quotes(headings[k])));
  }
  return {numbers.begin(), numbers.end()};
}

bool holds_nothing(std::span<const double> numbers) {
  return std::all_of(numbers.begin(), numbers.end(), [](double number) { return std::isnan(number); });
}

void refuse_relay(const Source& source, std::string_view node, std::size_t line) {
  source.fail(line, fmt::format("node {} has no reading; relays need exact mode", in_quotes(node)));
}

}  // namespace starling
