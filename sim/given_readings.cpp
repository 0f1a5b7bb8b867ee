#include <fmt/core.h>

#include <algorithm>
#include <filesystem>
#include <starling/error.hpp>

#include "sim/options.hpp"

namespace starling {
namespace {

std::vector<Readings> read_epochs(const std::string& path, bool series, const Graph& graph,
                                  const ReadingOptions& options) {
  if (series) return read_series(path, graph, options);
  std::vector<Readings> epochs;
  epochs.push_back(read_readings(path, graph, options));
  return epochs;
}

/// Whether the file, read this way, gives most nodes a reading. A pipe cannot be read a second time.
bool fits(const std::string& path, bool series, const Graph& graph, ReadingOptions options) {
  options.allow_relays = true;
  options.every = options.hold = std::nullopt;
  try {
    if (std::error_code error; !std::filesystem::is_regular_file(path, error)) return false;
    const std::vector<Readings> epochs = read_epochs(path, series, graph, options);
    const std::size_t relays =
        std::count(epochs[0].values.begin(), epochs[0].values.end(), std::vector<double>());
    return graph.size() - relays > std::max<std::size_t>(2, relays);
  } catch (const InputError&) {
    return false;
  }
}

}  // namespace

std::vector<Readings> SimOptions::given_readings(const Graph& graph) const {
  if (readings) return readings(graph);
  const std::string path = series.value_or(values.value_or(""));
  const ReadingOptions options{.allow_relays = parse_mode(mode) == Mode::exact,
                               .allow_gaps = method == "timed",
                               .columns = value_columns,
                               .where = where,
                               .missing = missing,
                               .every = every,
                               .hold = hold};
  try {
    return read_epochs(path, series.has_value(), graph, options);
  } catch (const InputError& error) {
    if (!fits(path, !series, graph, options)) throw;
    throw InputError(fmt::format(
        "{}; {}", error.what(),
        series ? "a file with a row for each node goes with --values"
               : "a file with a column for each node, or a log of time,node,value, goes with --series"));
  }
}

}  // namespace starling
