#include "sim/engines/result_line.hpp"

#include <cmath>
#include <map>
#include <nlohmann/json.hpp>

namespace starling {
namespace {

std::vector<double> numbers_with_gaps(const nlohmann::json& list) {
  std::vector<double> numbers;
  for (const nlohmann::json& item : list) numbers.push_back(item.is_null() ? NAN : item.get<double>());
  return numbers;
}

Period period_in(const nlohmann::json& json, const Result& result) {
  Period period;
  std::map<std::uint32_t, Period::Peer> peers;
  const auto add = [&](std::uint32_t index, timed::Part part, std::vector<double> reading) {
    reading.resize(json.at("counts").size(), NAN);
    peers[index] = {{index, part}, std::move(reading)};
  };
  for (const auto& member : json.at("members").items())
    add(std::stoul(member.key()), timed::Part::member, numbers_with_gaps(member.value()));
  for (const std::uint32_t index : result.missing) add(index, timed::Part::missing, {});
  for (auto& [index, peer] : peers) period.peers.push_back(std::move(peer));
  period.head = {.epoch = result.epoch,
                 .clock = json.at("clock"),
                 .readings = static_cast<std::uint32_t>(json.at("members").size()),
                 .missing = static_cast<std::uint32_t>(result.missing.size()),
                 .failed = result.status == Status::failed,
                 .agreed = json.at("agreed"),
                 .full = json.at("full")};
  period.radio_on = json.value("radio_on_seconds", 0.0);
  for (std::size_t k = 0; k < json.at("counts").size(); ++k) {
    timed::Statistics& of = period.statistics.emplace_back();
    if (period.head.failed || json.at("counts")[k] == 0) continue;
    const auto field = [&](const char* name) -> const nlohmann::json& { return json.at(name).at(k); };
    of = {field("counts"), field("value"),     field("minimum"),    field("maximum"),   field("median"),
          field("sum"),    field("deviation"), field("minimum_at"), field("maximum_at")};
  }
  return period;
}

}  // namespace

ResultLine parse_result_line(std::string_view line) {
  const auto json = nlohmann::json::parse(line);
  ResultLine parsed{.messages = json.at("messages")};
  Result& result = parsed.result;
  result.epoch = json.at("epoch");
  result.rounds = json.at("rounds");
  result.filter_abandoned = json.at("filter_abandoned");
  for (const Status status : {Status::converged, Status::degraded, Status::stopped}) {
    if (json.at("status").get<std::string>() == to_string(status)) result.status = status;
  }
  if (!json.at("value").is_null()) result.value = numbers_with_gaps(json.at("value"));
  if (result.has_bound()) result.bound = json.at("bound");
  if (result.status == Status::degraded) json.at("missing_indices").get_to(result.missing);
  if (result.status == Status::failed) json.at("reason").get_to(result.reason);
  if (const auto readings = json.find("readings"); readings != json.end() && !readings->is_null())
    result.readings = readings->get<std::uint32_t>();
  result.degree = json.value("degree", result.degree);
  result.tuning_rounds = json.value("tuning_rounds", result.tuning_rounds);
  result.tuning_bytes = json.value("tuning_bytes", result.tuning_bytes);
  parsed.bytes = json.value("bytes", parsed.bytes);
  if (json.contains("source_indices")) json.at("source_indices").get_to(parsed.sources.emplace());
  if (json.contains("members")) parsed.period = std::make_shared<Period>(period_in(json, result));
  return parsed;
}

}  // namespace starling
