#include "sim/engines/result_line.hpp"

#include <nlohmann/json.hpp>

namespace starling {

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
  if (!json.at("value").is_null()) json.at("value").get_to(result.value);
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
  return parsed;
}

}  // namespace starling
