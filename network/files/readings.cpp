#include "network/files/readings.hpp"

#include <fmt/core.h>

#include "network/files/formats/formats.hpp"
#include "network/files/readings/long_table.hpp"
#include "network/files/text/records.hpp"

namespace starling {
namespace {

void check_coverage(Source& source, const Graph& graph, const std::vector<std::size_t>& lines,
                    const NameList& strangers) {
  NameList missing;
  for (NodeId node = 0; node < graph.size(); ++node) {
    if (lines[node] == 0) missing.add(graph.name(node));
  }
  if (missing.empty()) return;
  source.fail(0, fmt::format("no row for {}: {}; {}", counted(missing.size(), "node"), missing.text(),
                             strangers.empty() ? "a row with an empty value makes a node a relay"
                                               : "there are " + rows_for(strangers)));
}

}  // namespace

Readings read_readings(Source& source, const Graph& graph, const ReadingOptions& options) {
  if (options.every || options.hold) source.fail(0, "--every and --hold are for --series");
  tabulate_records(source);
  LongTable table(source, graph, options, LongTable::Kind::readings);
  const ReadingRows rows = table.read();
  Readings readings{rows.length(), std::vector<std::vector<double>>(graph.size()), {}};
  std::vector<std::size_t> lines(graph.size());
  for (const ReadingRows::Entry& entry : rows.entries) {
    if (lines[entry.node] != 0) {
      source.fail(entry.line,
                  fmt::format("node {} already has a row, on line {}{}", in_quotes(graph.name(entry.node)),
                              source.file_line(lines[entry.node]),
                              table.hint_at_where(lines[entry.node], entry.line)));
    }
    lines[entry.node] = entry.line;
    readings.values[entry.node] = rows.reading(source, graph, options, entry, rows.numbers(entry));
    if (readings.values[entry.node].empty() && !options.allow_relays)
      refuse_relay(source, graph.name(entry.node), entry.line);
  }
  check_coverage(source, graph, lines, table.strangers());
  readings.notes = source.take_notes();
  return readings;
}

Readings read_readings(const std::string& path, const Graph& graph, const ReadingOptions& options) {
  Source source(path);
  return read_readings(source, graph, options);
}

}  // namespace starling
