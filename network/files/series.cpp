#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <set>
#include <utility>

#include "network/files/formats/formats.hpp"
#include "network/files/readings/epochs.hpp"
#include "network/files/readings/long_table.hpp"
#include "network/files/text/records.hpp"
#include "network/files/text/times.hpp"

namespace starling {
namespace {

/// The node of each column, where it has one.
using NodeColumns = std::vector<std::optional<NodeId>>;

NodeColumns match_columns(Source& source, const Row& header, const Graph& graph, NodeIndex& headings,
                          bool allow_relays) {
  NodeColumns nodes;
  std::vector<bool> has_column(graph.size());
  NameList unknown, missing;
  for (const std::string_view name : header.cells) {
    const std::optional<NodeId> node = nodes.emplace_back(headings.find_in_any_case(name));
    if (node && has_column[*node])
      source.fail(header.line, fmt::format("two columns are headed {}", in_quotes(name)));
    if (node) has_column[*node] = true;
    if (!node && !name.empty()) unknown.add(name);
  }
  for (NodeId node = 0; node < graph.size(); ++node) {
    if (!has_column[node]) missing.add(graph.name(node));
  }
  const std::string absent =
      fmt::format("no column for {}: {}", counted(missing.size(), "node"), missing.text());
  if (!missing.empty() && !allow_relays) source.fail(header.line, absent + "; relays need exact mode");
  if (!missing.empty()) source.note(header.line, absent + "; a node with none relays");
  if (!unknown.empty()) {
    source.note(header.line, fmt::format("ignored {} naming no node of the network: {}",
                                         counted(unknown.size(), "column"), unknown.text()));
  }
  return nodes;
}

/// A header that names most of the nodes, or else any of them among other words.
void find_header_of_nodes(const Source& source, Table& table, NodeIndex& index,
                          const Table::HeaderTest& names_most) {
  const auto names_some = [&](const Row& row) {
    const auto is_data = [](std::string_view cell) { return looks_numeric(cell) || looks_like_time(cell); };
    return std::none_of(row.cells.begin(), row.cells.end(), is_data) &&
           std::any_of(row.cells.begin(), row.cells.end(),
                       [&](auto cell) { return index.find_in_any_case(cell); });
  };
  const std::deque<Row>& rows = table.sample();
  auto found =
      std::find_if(rows.begin(), rows.end(), names_most);  // a single column has no separator to find
  if (found == rows.end()) found = std::find_if(rows.begin(), rows.end(), names_some);
  if (found == rows.end()) {
    source.fail(rows.empty() ? 0 : rows[0].line,
                "expected a header of the network's node names, or the columns time, node and value; "
                "--value-columns chooses a log's columns");
  }
  table.take_header(found - rows.begin());
}

/// A row of words just below the header gives the units, which must be the same for all nodes.
void skip_units(Source& source, Table& table, const NodeColumns& nodes, const ValueReader& reader) {
  if (table.sample().empty()) return;
  const Row& row = table.sample()[0];
  std::set<std::string_view> seen;
  NameList units;
  for (std::size_t column = 0; column < nodes.size(); ++column) {
    if (looks_numeric(row[column]) || looks_like_time(row[column])) return;
    if (!nodes[column] || row[column].empty()) continue;
    if (!reader.is_words(row[column])) return;
    if (seen.insert(row[column]).second) units.add(row[column]);
  }
  if (units.empty()) return;
  if (units.size() > 1)
    source.fail(row.line,
                fmt::format("the nodes' columns have the units {}, and so no common mean", units.text()));
  source.note(row.line, fmt::format("skipped the row of units, {}", units.text()));
  table.drop(1);
}

/// A column for each node, and a row for each epoch unless --every or --hold ask for its time.
std::vector<Readings> read_wide_series(Source& source, const Graph& graph, const ReadingOptions& options) {
  NodeIndex index(graph);
  const auto names_most = [&](const Row& row) {
    const std::size_t known = std::count_if(row.cells.begin(), row.cells.end(), [&](std::string_view cell) {
      return index.find_in_any_case(cell);
    });
    const auto is_time = [&](std::string_view cell) { return looks_like_time(cell) && !index.find(cell); };
    return 2 * known > std::min(row.width(), graph.size()) &&
           std::none_of(row.cells.begin(), row.cells.end(), is_time);
  };
  Table table(source, names_most);
  if (!table.header()) find_header_of_nodes(source, table, index, names_most);
  const NodeColumns nodes = match_columns(source, *table.header(), graph, index, options.allow_relays);
  ValueReader reader(source, table, options);
  skip_units(source, table, nodes, reader);
  if (table.sample().empty()) source.fail(0, "the file holds no readings");
  std::vector<std::size_t> columns;
  for (std::size_t column = 0; column < nodes.size(); ++column) {
    if (nodes[column]) columns.push_back(column);
  }

  std::optional<Clock> clock;
  if (options.every || options.hold) clock.emplace(source, table, columns, options);
  ReadingRows rows{{"value"}, {}, {}};
  std::size_t row_count = 0;
  for (Row row; reader.next(row);) {
    if (!nodes[0] && skip_as_summary(source, row)) continue;
    if (row.cells.size() < table.header()->width() && !source.is_rewritten()) {
      source.fail(row.line, fmt::format("{} where the header has {}", counted(row.cells.size(), "cell"),
                                        table.header()->width()));
    }
    const std::size_t before = rows.entries.size();
    for (const std::size_t column : columns) {
      const double value = reader.read(row[column], row.line);
      const NodeId node = nodes[column].value_or(0);
      if (std::isnan(value) && !clock && !options.allow_relays)
        refuse_relay(source, graph.name(node), row.line);
      if (std::isnan(value)) continue;
      rows.entries.push_back({node, row.line, rows.entries.size()});
      rows.values.push_back(value);
      if (clock) clock->add(row);
    }
    if (rows.entries.size() == before && !clock && options.missing.empty())
      source.fail(row.line, "no node has a reading in this row");
    row_count += rows.entries.size() > before ? 1 : 0;
    if (!clock && row_count * graph.size() > kMaxSeriesCells)
      source.fail(row.line, fmt::format("rows times nodes are more than the limit of {}", kMaxSeriesCells));
  }
  reader.finish();
  if (rows.entries.empty()) source.fail(0, "the file holds no readings");
  if (clock) {
    clock->stamp(rows.entries);
    return epochs_of(source, graph, options, {std::move(rows), *clock});
  }

  std::vector<Readings> epochs;
  std::size_t line = 0;
  for (const ReadingRows::Entry& entry : rows.entries) {
    if (std::exchange(line, entry.line) != entry.line)
      epochs.push_back({1, std::vector<std::vector<double>>(graph.size()), {}});
    epochs.back().values[entry.node] = {rows.values[entry.row]};
  }
  if (table.first_hollow_line() != 0)
    source.note(table.first_hollow_line(), "a row of empty cells is skipped and is no epoch");
  if (2 * rows.entries.size() <= epochs.size() * columns.size())
    source.note(0, "each row is an epoch, and many of their cells are empty; --every SECONDS joins rows");
  epochs[0].notes = source.take_notes();
  return epochs;
}

}  // namespace

std::vector<Readings> read_series(Source& source, const Graph& graph, const ReadingOptions& options) {
  if (options.every && !(*options.every > 0 && std::isfinite(*options.every)))
    source.fail(0, "--every must be above 0 seconds");
  if (options.hold && !(*options.hold >= 0)) source.fail(0, "--hold must be 0 seconds or more");
  tabulate_records(source);
  const std::size_t notes = source.note_count();
  LongTable table(source, graph, options, LongTable::Kind::log);
  if (!table.fits()) {
    source.keep_first_notes(notes);
    return read_wide_series(source, graph, options);
  }
  ReadingRows rows = table.read();
  const auto advise = [&](std::size_t line, std::size_t other) { return table.hint_at_where(line, other); };
  return epochs_of(source, graph, options,
                   {std::move(rows), table.clock(), table.has_changes_only(), advise});
}

std::vector<Readings> read_series(const std::string& path, const Graph& graph,
                                  const ReadingOptions& options) {
  Source source(path);
  return read_series(source, graph, options);
}

}  // namespace starling
