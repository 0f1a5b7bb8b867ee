#include "node/daemon/formats.hpp"

#include <fmt/format.h>

#include "base/quote.hpp"

namespace starling {
namespace {

constexpr std::array kStatuses{Status::converged, Status::degraded, Status::failed, Status::stopped};

struct Counter {
  std::string_view name;
  std::uint64_t value;
  std::string_view help;
};

std::vector<Counter> counters_of(const Report& report) {
  const Health::Counters& core = report.health.counters;
  const TransportCounters& transport = report.transport;
  return {
      {"rounds", core.rounds, "Rounds finished."},
      {"recoveries", core.recoveries, "Times that an epoch started again from the readings."},
      {"frames_sent", core.frames_sent, "Frames sent, one a listener and round."},
      {"frames_resent", core.frames_resent, "Frames sent again on request."},
      {"statuses_sent", core.statuses_sent, "Statuses sent."},
      {"received", core.received, "Messages received from neighbours."},
      {"malformed", core.malformed, "Messages dropped as malformed."},
      {"non_finite", core.non_finite, "Frames dropped for a number that is not finite."},
      {"replayed", core.replayed, "Messages dropped as repeated or out of date."},
      {"too_far_ahead", core.too_far_ahead, "Frames dropped for a round too far ahead."},
      {"misrouted", transport.misrouted, "Messages dropped for their shape or a false sender."},
      {"strangers", transport.strangers, "Handshakes refused for an unknown key."},
      {"unsent", transport.unsent, "Messages not sent for want of a connection or of room."},
      {"reconnects", transport.reconnects, "Connections made anew."},
  };
}

}  // namespace

std::string result_json(const NodeConfig& config, const Result& result, std::uint64_t messages) {
  std::string line =
      fmt::format(R"({{"node":{},"epoch":{},"status":"{}","value":{},"bound":{},"rounds":{})",
                  quote(config.name), result.epoch, to_string(result.status),
                  result.value.empty() ? "null" : fmt::format("[{}]", fmt::join(result.value, ",")),
                  result.has_bound() ? fmt::format("{}", result.bound) : "null", result.rounds);
  if (result.has_bound())
    line += fmt::format(R"(,"participants":{})", config.core.terms.nodes - result.missing.size());
  if (result.status == Status::degraded)
    line += fmt::format(R"(,"missing_indices":[{}])", fmt::join(result.missing, ","));
  if (result.status == Status::failed) line += R"(,"reason":)" + quote(result.reason);
  return line + fmt::format(R"(,"filter_abandoned":{},"messages":{}}})", result.filter_abandoned, messages);
}

std::string report_json(const NodeConfig& config, const Report& report) {
  const Health& health = report.health;
  std::vector<std::string> counters;
  std::vector<std::string> neighbours(health.neighbours.size());
  for (const Counter& counter : counters_of(report))
    counters.push_back(fmt::format(R"("{}":{})", counter.name, counter.value));
  for (const Status status : kStatuses) {
    counters.push_back(fmt::format(R"("epochs_{}":{})", to_string(status),
                                   report.epochs.at(static_cast<std::size_t>(status))));
  }
  for (std::size_t i = 0; i < neighbours.size(); ++i) {
    const Health::Peer& peer = health.neighbours[i];
    neighbours[i] = fmt::format(R"({{"name":{},"state":"{}","epoch":{},"round":{}}})", quote(peer.name),
                                peer.state, peer.epoch, peer.round);
  }
  return fmt::format(
      R"({{"node":{},"state":"{}","epoch":{},"attempt":{},"round":{},"neighbours":[{}],"counters":{{{}}},"last":{}}})"
      "\n",
      quote(config.name), health.active ? "averaging" : "waiting", health.epoch, health.attempt, health.round,
      fmt::join(neighbours, ","), fmt::join(counters, ","),
      report.last ? result_json(config, *report.last, health.counters.sent()) : "null");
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
  family("epochs_total", "counter", "Epochs finished, by status.");
  for (const Status status : kStatuses) {
    sample(report.epochs.at(static_cast<std::size_t>(status)),
           fmt::format(R"(,status="{}")", to_string(status)));
  }
  for (const Counter& counter : counters_of(report)) {
    family(fmt::format("{}_total", counter.name), "counter", counter.help);
    sample(counter.value);
  }
  if (report.last && report.last->has_bound()) {
    family("value", "gauge", "The last epoch's average; absent if it failed.");
    for (std::size_t k = 0; k < report.last->value.size(); ++k) {
      sample(report.last->value[k], fmt::format(R"(,component="{}")", k));
    }
    family("bound", "gauge", "How far the value can be from the average.");
    sample(report.last->bound);
  }
  return text;
}

}  // namespace starling
