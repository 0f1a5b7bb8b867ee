#include "node/daemon/formats.hpp"

#include <fmt/format.h>

#include <cmath>
#include <ctime>

#include "base/quote.hpp"
#include "node/timed_host/period.hpp"

namespace starling {
namespace {

constexpr std::array kStatuses{Status::converged, Status::degraded, Status::failed, Status::stopped};

using WallTime = std::chrono::system_clock::time_point;

std::int64_t unix_milliseconds(WallTime time) {
  return std::chrono::floor<std::chrono::milliseconds>(time.time_since_epoch()).count();
}

/// RFC 3339 in UTC, as a JSON value.
std::string time_json(std::optional<WallTime> time) {
  if (!time) return "null";
  const std::int64_t milliseconds = unix_milliseconds(*time);
  const std::time_t seconds = milliseconds / 1000;
  std::tm utc{};
  ::gmtime_r(&seconds, &utc);
  return fmt::format(R"("{:04}-{:02}-{:02}T{:02}:{:02}:{:02}.{:03}Z")", utc.tm_year + 1900, utc.tm_mon + 1,
                     utc.tm_mday, utc.tm_hour, utc.tm_min, utc.tm_sec, milliseconds % 1000);
}

std::string text_or_null(std::string_view text) {
  return text.empty() ? "null" : quote(text);
}

std::string indices_json(const NodeConfig& config, std::vector<std::uint32_t> ranks) {
  for (std::uint32_t& node : ranks) node = config.numbering.index_of(node);
  return fmt::format("[{}]", fmt::join(ranks, ","));
}

/// A further member of the status.
std::string radio_json(const NodeConfig& config, const RadioState& state) {
  std::vector<std::string> heard;
  heard.reserve(state.heard.size());
  for (const Reception& from : state.heard) {
    heard.push_back(fmt::format(R"({{"index":{},"delivery":{:.2f},"silent_seconds":{}}})",
                                config.numbering.index_of(from.node), from.delivery,
                                in_seconds(from.silent_for)));
  }
  return fmt::format(
      R"(,"radio":{{"method":"{}","phase":"{}","present":{},"absent_indices":{},"source_indices":{},"hops":{},)"
      R"("heard":[{}],"barred_indices":{}}})",
      to_string(config.radio->method), state.phase, state.present, indices_json(config, state.absent),
      indices_json(config, state.sources), state.hops, fmt::join(heard, ","),
      indices_json(config, state.barred));
}

/// A further member of the status.
std::string tuning_json(const Health::Tuning& tuning, std::optional<WallTime> tuned_time) {
  return fmt::format(
      R"(,"tuning":{{"degree":{},"rate":{},"tuned_after_epoch":{},"tuned_time":{},"under_way":{}}})",
      tuning.degree, tuning.rate ? fmt::to_string(*tuning.rate) : "null",
      tuning.tuned_after ? fmt::to_string(*tuning.tuned_after) : "null", time_json(tuned_time),
      tuning.under_way);
}

std::string seconds_json(std::optional<std::chrono::milliseconds> time) {
  return time ? fmt::format("{}", in_seconds(*time)) : "null";
}

std::string value_json(const Record& record) {
  const std::vector<double>& value = record.result.value;
  if (value.empty()) return "null";
  return record.period ? numbers_json(value) : fmt::format("[{}]", fmt::join(value, ","));
}

std::size_t participants(const NodeConfig& config, const Record& record) {
  return record.period ? record.period->participants()
                       : config.core.terms.nodes - record.result.missing.size();
}

/// `family` starts a metric, and `sample` adds one line to it.
void write_period_metrics(const Period& period, const auto& family, const auto& sample) {
  const auto each_number = [&](const std::vector<double>& numbers, const std::string& labels) {
    for (std::size_t k = 0; k < numbers.size(); ++k) {
      if (!std::isnan(numbers[k])) sample(numbers[k], fmt::format(R"({},component="{}")", labels, k));
    }
  };
  const auto statistic = [&](std::string_view name, double timed::Statistics::*field, std::string_view help) {
    family(name, "gauge", help);
    each_number(period.each(field), "");
  };
  statistic("minimum", &timed::Statistics::minimum, "The lowest reading of the last period.");
  statistic("maximum", &timed::Statistics::maximum, "The highest reading of the last period.");
  statistic("median", &timed::Statistics::median, "The median of the last period's readings.");
  statistic("deviation", &timed::Statistics::deviation, "Their standard deviation.");
  family("zone_mean", "gauge", "The last period's mean in each zone.");
  for (const Period::ZoneMean& zone : period.zones) each_number(zone.mean, ",zone=" + quote(zone.name));
  family("member_reading", "gauge", "Each reading that went into the last result.");
  for (const Period::Peer& peer : period.peers) {
    if (peer.part == timed::Part::member)
      each_number(peer.reading, fmt::format(R"(,member="{}")", peer.index));
  }
  family("agreed", "gauge", "1 if all the nodes that this one heard held the same readings.");
  sample(period.head.agreed ? 1 : 0);
}

}  // namespace

std::string result_json(const NodeConfig& config, const Record& record) {
  const Result& result = record.result;
  std::string line =
      fmt::format(R"({{"node":{},"epoch":{},"status":"{}","value":{},"bound":{},"rounds":{})",
                  quote(config.name), result.epoch, to_string(result.status), value_json(record),
                  result.has_bound() ? fmt::format("{}", result.bound) : "null", result.rounds);
  if (result.has_bound()) line += fmt::format(R"(,"participants":{})", participants(config, record));
  if (result.status == Status::degraded)
    line += R"(,"missing_indices":)" + indices_json(config, result.missing);
  if (result.status == Status::failed) line += R"(,"reason":)" + quote(result.reason);
  line += fmt::format(R"(,"filter_abandoned":{},"messages":{})", result.filter_abandoned, record.messages);
  if (config.core.terms.tune) {
    line += fmt::format(R"(,"degree":{},"tuning_rounds":{},"tuning_bytes":{})", result.degree,
                        result.tuning_rounds, result.tuning_bytes);
  }
  if (record.long_length > 0) line += fmt::format(R"(,"length":{})", record.long_length);
  if (record.bytes) line += fmt::format(R"(,"bytes":{})", *record.bytes);
  if (record.sources) line += fmt::format(R"(,"source_indices":{})", indices_json(config, *record.sources));
  if (record.period) line += record.period->json();
  return line + fmt::format(R"(,"readings":{},"time":{}}})",
                            result.readings ? std::to_string(*result.readings) : "null",
                            time_json(record.time));
}

std::string report_json(const NodeConfig& config, const Report& report) {
  const Health& health = report.health;
  std::vector<std::string> counters;
  std::vector<std::string> waiting_for;
  std::vector<std::string> neighbours(health.neighbours.size());
  for (const Counter& counter : report.counters)
    counters.push_back(fmt::format(R"("{}":{})", counter.name, counter.value));
  for (const Status status : kStatuses) {
    counters.push_back(fmt::format(R"("epochs_{}":{})", to_string(status),
                                   report.epochs.at(static_cast<std::size_t>(status))));
  }
  for (std::size_t i = 0; i < neighbours.size(); ++i) {
    const Health::Peer& peer = health.neighbours[i];
    neighbours[i] = fmt::format(
        R"({{"name":{},"state":"{}","epoch":{},"round":{},"holding_up_seconds":{},"duplicated":{}}})",
        quote(peer.name), peer.state, peer.epoch, peer.round, seconds_json(peer.holding_up), peer.duplicated);
    if (peer.holding_up) waiting_for.push_back(quote(peer.name));
  }
  return fmt::format(
      R"({{"node":{},"state":"{}","epoch":{},"attempt":{},"round":{},"neighbours":[{}],"counters":{{{}}},"last":{},)"
      R"("last_good_time":{},"sensor":"{}","sensor_problem":{},"holding_up":{},)"
      R"("waiting_for":[{}],"duplicated":{}{}{}}})"
      "\n",
      quote(config.name), health.active ? "averaging" : "waiting", health.epoch, health.attempt, health.round,
      fmt::join(neighbours, ","), fmt::join(counters, ","),
      report.last ? result_json(config, *report.last) : "null", time_json(report.last_good_time),
      to_string(report.sensor_state),
      text_or_null(report.sensor_problem.empty() ? "" : "the reading " + report.sensor_problem),
      text_or_null(report.holding_up), fmt::join(waiting_for, ","), health.duplicated,
      health.tuning ? tuning_json(*health.tuning, report.tuned_time) : "",
      report.radio ? radio_json(config, *report.radio) : "");
}

std::string report_metrics(const NodeConfig& config, const Report& report) {
  std::string text;
  std::string name;
  const auto family = [&](std::string_view suffix, std::string_view type, std::string_view help) {
    name = fmt::format("starling_{}", suffix);
    text += fmt::format("# HELP {0} {1}\n# TYPE {0} {2}\n", name, help, type);
  };
  const auto sample = [&](const auto& value, std::string_view labels = "") {
    text += fmt::format("{}{{node={}{}}} {}\n", name, quote(config.name), labels, value);
  };
  const Health& health = report.health;
  const auto each_neighbour = [&](const auto& write) {
    for (const Health::Peer& peer : health.neighbours) write(peer, ",neighbour=" + quote(peer.name));
  };

  family("epoch", "gauge", "The epoch that the node is in or waiting for.");
  sample(health.epoch);
  family("averaging", "gauge", "1 while the node has a reading and no result for it.");
  sample(health.active ? 1 : 0);
  family("attempt", "gauge", "The attempt within the epoch.");
  sample(health.attempt);
  family("round", "gauge", "The round within the attempt.");
  sample(health.round);
  family("neighbour_state", "gauge", "1 for the state that each neighbour is in.");
  each_neighbour([&](const Health::Peer& peer, const std::string& labels) {
    for (const std::string_view state : {"unheard", "alive", "silent", "refused", "left"}) {
      sample(peer.state == state ? 1 : 0, fmt::format(R"({},state="{}")", labels, state));
    }
  });
  family("neighbour_epoch", "gauge", "The epoch that each neighbour last stated.");
  each_neighbour([&](const Health::Peer& peer, const std::string& labels) { sample(peer.epoch, labels); });
  family("neighbour_round", "gauge", "Frames received from each neighbour in this attempt.");
  each_neighbour([&](const Health::Peer& peer, const std::string& labels) { sample(peer.round, labels); });
  family("neighbour_holding_up_seconds", "gauge",
         "How long this node has waited for each neighbour's reading.");
  each_neighbour([&](const Health::Peer& peer, const std::string& labels) {
    sample(in_seconds(peer.holding_up.value_or(Instant{0})), labels);
  });
  family("duplicated", "gauge", "1 while a second running copy of this node is heard of.");
  sample(health.duplicated ? 1 : 0);
  if (report.radio) {
    family("nodes_present", "gauge", "The nodes that this one knows to be running, itself included.");
    sample(report.radio->present);
    family("neighbour_delivery", "gauge", "The share of each neighbour's latest datagrams that arrived.");
    for (const Reception& from : report.radio->heard)
      sample(from.delivery, ",neighbour=" + quote(config.name_of(from.node)));
  }
  family("epochs_total", "counter", "Epochs finished, by status.");
  for (const Status status : kStatuses) {
    sample(report.epochs.at(static_cast<std::size_t>(status)),
           fmt::format(R"(,status="{}")", to_string(status)));
  }
  for (const Counter& counter : report.counters) {
    family(fmt::format("{}_total", counter.name), "counter", counter.help);
    sample(counter.value);
  }
  family("sensor_ok", "gauge", "0 while this node relays because its reading is bad or missing.");
  sample(report.sensor_state == SensorState::good ? 1 : 0);
  family("holding_up", "gauge", "1 while an epoch waits for this node.");
  sample(report.holding_up.empty() ? 0 : 1);
  const auto timestamp = [&](std::optional<WallTime> time) {
    sample(time ? fmt::format("{:.3f}", static_cast<double>(unix_milliseconds(*time)) / 1000) : "0");
  };
  family("result_timestamp_seconds", "gauge",
         "When the last result's reading was taken; 0 before the first.");
  timestamp(report.last ? std::optional(report.last->time) : std::nullopt);
  family("last_good_timestamp_seconds", "gauge",
         "The same for the last result that had a value and a bound.");
  timestamp(report.last_good_time);
  if (health.tuning) {
    family("filter_degree", "gauge", "The degree of the filter for the next epoch.");
    sample(health.tuning->degree);
    family("filter_rate", "gauge",
           "The change of ln(error) in each round of the last average; 0 before the first.");
    sample(health.tuning->rate.value_or(0));
    family("tuning", "gauge", "1 while the nodes are tuning.");
    sample(health.tuning->under_way ? 1 : 0);
    family("tuned_timestamp_seconds", "gauge", "When this node last got a tuned filter; 0 before the first.");
    timestamp(report.tuned_time);
  }
  if (report.last && report.last->result.has_bound()) {
    family("value", "gauge", "The last epoch's average; absent if it failed.");
    for (std::size_t k = 0; k < report.last->result.value.size(); ++k) {
      if (std::isnan(report.last->result.value[k])) continue;
      sample(report.last->result.value[k], fmt::format(R"(,component="{}")", k));
    }
    family("bound", "gauge", "How far the value can be from the average.");
    sample(report.last->result.bound);
    family("participants", "gauge", "Nodes that took part in the last epoch, relays included.");
    sample(participants(config, *report.last));
    if (report.last->period) write_period_metrics(*report.last->period, family, sample);
  }
  if (report.last && report.last->result.readings) {
    family("readings", "gauge", "Readings that went into the last value.");
    sample(*report.last->result.readings);
  }
  return text;
}

}  // namespace starling
