// K7 connectivity traces (OpenWSN): a line of JSON, then CSV with a row for each pair, channel and time.
// A pair that delivered nothing has no row, and a row with no channel holds for all of them.

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <map>
#include <nlohmann/json.hpp>
#include <set>
#include <tuple>
#include <utility>

#include "network/files/formats/detect.hpp"
#include "network/files/formats/formats.hpp"
#include "network/files/readings/values.hpp"
#include "network/files/text/table.hpp"
#include "network/files/text/times.hpp"
#include "network/files/text/words.hpp"
#include "network/files/trace.hpp"

namespace starling {
namespace {

constexpr std::size_t kMostK7Channels = 256;

struct K7Row {
  std::string_view time, source, target;
  std::optional<std::size_t> channel;  ///< Numbered from 0 as they are met.
  double pdr;
  std::size_t line;
};

/// The rows of a trace, which stay valid as long as this object does.
class K7File {
 public:
  explicit K7File(Source& source) : source_(source), table_(source, is_header, has_json(source)) {
    if (!table_.header()) source.fail(0, "a k7 trace needs the columns src, dst and pdr");
    if (has_json(source)) read_listed_channels();
    read_rows(*table_.header());
  }

  const std::vector<K7Row>& rows() const { return rows_; }
  std::size_t channel_count() const { return std::max<std::size_t>(1, channels_.size()); }
  /// The first channel that a row holds for, and the one after its last.
  std::pair<std::size_t, std::size_t> channels_of(const K7Row& row) const {
    return {row.channel.value_or(0), row.channel ? *row.channel + 1 : channel_count()};
  }

 private:
  static bool is_header(const Row& row) {
    return find_column(row, {"src"}) && find_column(row, {"dst"}) && find_column(row, {"pdr"});
  }

  static std::string_view first_line(const Source& source) {
    for (std::string_view text = trim(source.text());;) {
      const std::string_view line = text.substr(0, text.find_first_of("\r\n"));
      if (!is_comment(line)) return line;
      text = trim(text.substr(line.size()));
    }
  }

  static bool has_json(const Source& source) { return first_line(source).starts_with('{'); }

  std::size_t channel_index(double channel, std::size_t line) {
    const std::size_t index = channels_.try_emplace(channel, channels_.size()).first->second;
    if (index >= kMostK7Channels)
      source_.fail(line, fmt::format("more channels than the limit of {}", kMostK7Channels));
    return index;
  }

  void read_listed_channels() {
    constexpr int kDeepest = 2;
    const auto is_shallow = [](int depth, auto /*event*/, const auto& /*value*/) {
      return depth <= kDeepest;
    };
    nlohmann::json header;
    try {
      header = nlohmann::json::parse(first_line(source_), is_shallow);
    } catch (const nlohmann::json::exception&) {
      source_.fail(1, "the first line of a k7 trace, which lists its channels, is not valid JSON");
    }
    for (const nlohmann::json& channel : header["channels"]) {
      const auto number =
          channel.is_string() ? plain_number(channel.get<std::string>()) : plain_number(channel.dump());
      if (!number || !std::isfinite(*number)) source_.fail(1, "'channels' must be a list of numbers");
      channel_index(*number, 1);
    }
  }

  void read_rows(const Row& header) {
    const auto column = [&](std::string_view word) {
      return only_column(source_, header, {word}).value_or(header.cells.size());
    };
    const std::size_t time = column("datetime"), from = column("src"), to = column("dst"),
                      channel = column("channel"), ratio = column("pdr");
    NumberReader numbers(source_, table_.separator());
    std::size_t incomplete = 0, first_incomplete = 0;
    for (Row row; table_.next(row);) {
      if (row.cells.size() < header.width())
        source_.fail(row.line, "the row has fewer cells than the header");
      if (row[from].empty() || row[to].empty() || row[ratio].empty()) {
        if (incomplete++ == 0) first_incomplete = row.line;
        continue;
      }
      const double pdr = numbers.read(row[ratio], row.line);
      if (pdr < 0 || pdr > 1) source_.fail(row.line, fmt::format("the pdr {} is outside 0..1", pdr));
      rows_.push_back({row[time], row[from], row[to], std::nullopt, pdr, row.line});
      if (!row[channel].empty())
        rows_.back().channel = channel_index(numbers.read(row[channel], row.line), row.line);
    }
    numbers.finish();
    if (incomplete > 0)
      source_.note(first_incomplete,
                   fmt::format("dropped {} with no src, dst or pdr", counted(incomplete, "row")));
  }

  Source& source_;
  Table table_;
  std::map<double, std::size_t> channels_;
  std::vector<K7Row> rows_;
};

/// Rounded, so that a mean of exactly 0.5 is not lost to a threshold of 0.5 by the order of its terms.
double mean_over_channels(double sum, std::size_t channels) {
  return std::round(sum / static_cast<double>(channels) * 1e12) / 1e12;
}

/// What the listeners of one sender heard of one burst on one channel.
struct Measurement {
  double time;
  NodeId sender;
  std::size_t channel;
  std::map<std::size_t, double> pdr = {};  ///< By Graph::link_index.
};

/// In order of time. The rows of a burst can be seconds apart, so their times do not tell the bursts apart.
std::vector<Measurement> gather_measurements(const Source& source, const K7File& file, const Graph& graph) {
  const NodeIndex index(graph);
  std::vector<std::pair<double, const K7Row*>> timed;
  for (const K7Row& row : file.rows()) {
    const std::optional<double> time = calendar_seconds(row.time);
    if (!time)
      source.fail(row.line, fmt::format("{} is not a time such as 2024-05-01T10:00:00", in_quotes(row.time)));
    timed.emplace_back(*time, &row);
  }
  std::stable_sort(timed.begin(), timed.end(), [](const auto& a, const auto& b) {
    return std::tie(a.first, a.second->channel) < std::tie(b.first, b.second->channel);
  });

  struct Burst {
    std::optional<std::size_t> channel;
    std::set<std::string_view> listeners;
    std::size_t first = 0;  ///< Its measurements, one for each channel that it holds for, start here.
  };
  std::vector<Burst> bursts(graph.size());
  std::vector<Measurement> measurements;
  bool any_link = false;
  for (const auto& [time, row] : timed) {
    const std::optional<NodeId> sender = index.find(row->source), listener = index.find(row->target);
    if (!sender) continue;
    const auto [first, end] = file.channels_of(*row);
    Burst& burst = bursts[*sender];
    if (burst.listeners.empty() || burst.channel != row->channel || burst.listeners.contains(row->target)) {
      burst = {row->channel, {}, measurements.size()};
      for (std::size_t channel = first; channel < end; ++channel)
        measurements.push_back({time, *sender, channel});
    }
    burst.listeners.insert(row->target);
    if (!listener || !graph.has_link({*sender, *listener})) continue;
    for (std::size_t i = 0; i < end - first; ++i)
      measurements[burst.first + i].pdr[graph.link_index({*sender, *listener})] = row->pdr;
    any_link = true;
  }
  if (!any_link) source.fail(0, "the trace has no row for any link of the network");
  return measurements;
}

}  // namespace

void read_k7(Source& source, LinkList& links) {
  struct Tally {
    double sum = 0;
    double count = 0;
  };
  struct Pair {
    std::size_t line;
    std::map<std::size_t, Tally> channels;
  };
  const K7File file(source);
  std::map<std::pair<std::string_view, std::string_view>, Pair> pairs;
  for (const K7Row& row : file.rows()) {
    Pair& pair = pairs.try_emplace({row.source, row.target}, Pair{row.line, {}}).first->second;
    for (auto [channel, end] = file.channels_of(row); channel < end; ++channel) {
      pair.channels[channel].sum += row.pdr;
      ++pair.channels[channel].count;
    }
  }
  for (const auto& [ends, pair] : pairs) {
    double sum = 0;
    for (const auto& [channel, tally] : pair.channels) sum += tally.sum / tally.count;
    links.add({.source = ends.first,
               .target = ends.second,
               .number = mean_over_channels(sum, file.channel_count()),
               .line = pair.line});
  }
}

std::vector<DeliveryChange> read_delivery_trace(Source& source, const Graph& graph) {
  if (detect_format(source) != Format::k7) source.fail(0, "a trace must be a k7 file, and this is not one");
  const K7File file(source);
  const std::vector<Measurement> measurements = gather_measurements(source, file, graph);
  const double start = measurements[0].time;

  std::map<std::pair<NodeId, std::size_t>, const Measurement*> latest;
  std::vector<double> sums(graph.link_count());
  for (const Measurement& measurement : measurements) {
    if (!latest.try_emplace({measurement.sender, measurement.channel}, &measurement).second) continue;
    for (const auto& [link, pdr] : measurement.pdr) sums[link] += pdr;
  }
  std::vector<DeliveryChange> changes;
  const auto record = [&](double time, std::size_t link) {
    changes.push_back({time - start, link, std::abs(mean_over_channels(sums[link], file.channel_count()))});
  };
  for (std::size_t link = 0; link < sums.size(); ++link) record(start, link);
  for (const Measurement& measurement : measurements) {
    const Measurement* before =
        std::exchange(latest[{measurement.sender, measurement.channel}], &measurement);
    std::map<std::size_t, double> difference = measurement.pdr;
    for (const auto& [link, pdr] : before->pdr) difference[link] -= pdr;
    for (const auto& [link, step] : difference) {
      sums[link] += step;
      if (step != 0) record(measurement.time, link);
    }
  }
  const double end = measurements.back().time;
  if (!changes.empty() && changes.back().seconds < end - start)
    record(end, 0);  // it lasts beyond its last change
  return changes;
}

}  // namespace starling
