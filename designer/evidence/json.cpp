#include "designer/evidence/json.hpp"

#include <nlohmann/json.hpp>

namespace starling::designer {
namespace {

using Json = nlohmann::ordered_json;

Json or_null(const std::optional<double>& value) {
  return value ? Json(*value) : Json();
}

Json share_json(const Evidence::Share& share, std::size_t trials) {
  return {{"count", share.count},
          {"share", static_cast<double>(share.count) / trials},
          {"limit_95", share.limit}};
}

Json evidence_json(const Evidence& evidence) {
  Json json{{"mean_rate", evidence.mean_rate},
            {"worst_rate", evidence.worst_rate},
            {"plain_rate", evidence.plain_rate},
            {"rounds", or_null(evidence.rounds)},
            {"plain_rounds", or_null(evidence.plain_rounds)},
            {"trials", evidence.trials}};
  if (evidence.trials == 0) return json;
  json["redrawn"] = evidence.redrawn;
  json["diverged"] = share_json(evidence.diverged, evidence.trials);
  json["worse_than_plain"] = share_json(evidence.worse_than_plain, evidence.trials);
  return json;
}

}  // namespace

std::string design_json(const Design& design, const DesignOptions& options) {
  Json json{{"method", to_string(design.method)},
            {"requested_method", to_string(options.method)},
            {"helps", design.helps},
            {"seed", options.seed},
            {"tolerance", options.tolerance}};
  if (design.method == Method::k25) {
    json["beta"] = options.beta;
    json["kappa"] = options.kappa;
    json["tau"] = options.tau;
  }
  if (design.margin) json["margin"] = *design.margin;
  if (options.link_loss > 0) json["link_loss"] = options.link_loss;
  if (options.hops) json["hops"] = *options.hops;
  if (options.nonnegative) json["nonnegative"] = true;
  if (design.helps) {
    json["minimax"] = {{"value", design.value}, {"lower_bound", design.lower_bound}};
    json["rounding_gain"] = design.rounding_gain;
  }
  if (design.evidence) json["evidence"] = evidence_json(*design.evidence);
  if (options.radio && design.radio) {
    json["radio"] = {{"datagram", options.radio->datagram},
                     {"loss", options.radio->loss},
                     {"length", options.radio->length},
                     {"gather_slots", or_null(design.radio->gather_slots)},
                     {"filter_slots", or_null(design.radio->filter_slots)},
                     {"method", to_string(design.radio->method)},
                     {"reason", design.radio->reason}};
  }
  return json.dump();
}

std::string density_json(const Densities& densities, const DesignOptions& options) {
  Json json{{"density", densities.values}, {"at", Json::array()},    {"form", densities.form},
            {"gamma", densities.gamma},    {"alpha", options.alpha}, {"beta", options.beta}};
  for (const Complex z : densities.points) json["at"].push_back({z.real(), z.imag()});
  return json.dump() + '\n';
}

std::string comparison_json(const Comparison& comparison, const DesignOptions& options) {
  Json json{
      {"mode", to_string(options.mode)}, {"alpha", options.alpha},        {"seed", options.seed},
      {"trials", comparison.trials},     {"redrawn", comparison.redrawn}, {"degrees", comparison.degrees}};
  for (const Comparison::Series& series : comparison.series) {
    const std::string key(series.key);
    for (const std::optional<Evidence>& result : series.results) {
      json["mean_rate"][key].push_back(result ? Json(result->mean_rate) : Json());
      json["worst_rate"][key].push_back(result ? Json(result->worst_rate) : Json());
      json["diverged"][key].push_back(result ? Json(result->diverged.count) : Json());
    }
  }
  return json.dump(2) + '\n';
}

}  // namespace starling::designer
