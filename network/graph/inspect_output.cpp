#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <nlohmann/json.hpp>

#include "network/files/text/words.hpp"
#include "network/graph/inspect.hpp"

namespace starling {
namespace {

using Json = nlohmann::ordered_json;

/// Beyond this many nodes, a process for each is more than a first try should start.
constexpr std::size_t kMostProcesses = 1000;

/// Rounds for the error to fall by a factor of 1e9; none if it never does.
std::optional<std::uint64_t> rounds_needed(const Mixing& mixing) {
  if (mixing.rate >= 1) return std::nullopt;
  return static_cast<std::uint64_t>(std::max(1.0, std::ceil(std::log(1e-9) / std::log(mixing.rate))));
}

std::string shell_word(const std::string& word) {
  if (!word.empty() &&
      word.find_first_not_of("abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789_-+./,:@") ==
          std::string::npos) {
    return word;
  }
  std::string text = "'";
  for (const char letter : word) text += letter == '\'' ? std::string("'\\''") : std::string(1, letter);
  return text + "'";
}

std::vector<std::string> next_commands(const Inspection& facts, const std::string& path,
                                       ReadOptions options) {
  const bool link_model = facts.model && facts.model->description.kind == "link_model";
  if (facts.graph && !facts.strongly_connected()) {
    const GraphFacts& graph = *facts.graph;
    if (!facts.model && graph.one_way_links == graph.links && graph.links > 0) {
      options.undirected = true;
    } else if (link_model && options.largest_component) {
      options.min_probability = std::max(0.3, (1 + options.min_probability.value_or(0)) / 2);
    } else {
      options.largest_component = true;
    }
  }
  std::string network = shell_word(path.starts_with('-') ? "./" + path : path);
  if (!options.columns.empty())
    network += " --columns=" + shell_word(fmt::to_string(fmt::join(options.columns, ",")));
  if (options.rows) network += options.rows == MatrixRows::send ? " --rows send" : " --rows listen";
  if (options.range) network += fmt::format(" --range {}", *options.range);
  if (options.shadowing) network += fmt::format(" --shadowing {}", *options.shadowing);
  if (options.power_spread) network += fmt::format(" --power-spread {}", *options.power_spread);
  if (options.edge) network += fmt::format(" --edge {}", *options.edge);
  if (options.min_probability) network += fmt::format(" --min-probability {}", *options.min_probability);
  if (options.as_probabilities) network += " --as-probabilities";
  if (options.undirected) network += " --undirected";
  if (options.largest_component) network += " --largest-component";

  if (!facts.graph) return {fmt::format("starling-design filter {} --trials 0 -o filter.json", network)};
  if (!facts.strongly_connected()) return {"starling-design inspect " + network};
  return {fmt::format("starling-design filter {} -o filter.json --report report.html", network),
          fmt::format("starling-sim {} --filter filter.json{}", network,
                      facts.nodes > kMostProcesses ? " --engine memory" : "")};
}

std::string fact(std::string_view name, std::string_view value) {
  return fmt::format("  {:<19}{}\n", name, value);
}

std::string degrees_text(const Degrees& degrees) {
  return fmt::format("{} to {} nodes (median {}, mean {:.1f})", degrees.least, degrees.most, degrees.median,
                     degrees.mean);
}

std::string mixing_text(const Mixing& mixing) {
  const auto rounds = rounds_needed(mixing);
  if (!rounds) return "too slow to measure";
  const int digits = std::max(3, 2 - static_cast<int>(std::floor(std::log10(1 - mixing.rate))));
  return fmt::format("error x {:.{}f} a round; about {} to shrink it by 1e9{}", mixing.rate,
                     std::min(digits, 12), counted(*rounds, "round"),
                     mixing.settled ? "" : " (rough: may well be more)");
}

std::string graph_text(const GraphFacts& graph) {
  std::string text = fact("nodes", std::to_string(graph.nodes));
  text += fact("links", fmt::format("{} directed, {} of them one-way", graph.links, graph.one_way_links));
  text += fact("a node hears", degrees_text(graph.in)) + fact("and is heard by", degrees_text(graph.out));
  text += fact("strongly connected",
               graph.components == 1 ? "yes" : "no, " + counted(graph.components, "component"));
  if (graph.components > 1) {
    NameList outside;
    for (const std::string& name : graph.outside) outside.add(name);
    text += fact("at fault", outside.text());
    text += "\nIts largest component\n" +
            fact("size", counted(graph.core_nodes, "node") + ", " + counted(graph.core_links, "link"));
  }
  const auto [least, most] = graph.diameter;
  text += fact("diameter", least == most ? counted(most, "hop") : fmt::format("{} to {} hops", least, most));
  if (graph.core_nodes <= 1) return text + fact("plain iteration", "a single node has nothing to average");
  if (!graph.damped) return text + fact("plain iteration", mixing_text(graph.plain));
  text += fact("plain iteration",
               fmt::format("never settles, as every cycle's length is a multiple of {}", graph.period));
  return text + fact("with alpha 0.5", mixing_text(*graph.damped));
}

std::string model_text(const ModelFacts& model, std::size_t nodes) {
  std::string text = model.description.title + "\n" + fact("nodes", std::to_string(nodes));
  for (const Description::Trait& trait : model.description.traits) text += fact(trait.label, trait.text);
  text += fact("expected links", fmt::format("{:.1f}", model.expected_links));
  if (model.draws == 0) return text + fact("draws", "none, as one would have more links than the limit");
  return text + fact("strongly connected",
                     fmt::format("{} of {}", model.connected_draws, counted(model.draws, "draw")));
}

std::string_view advice(const Inspection& facts) {
  if (!facts.graph) return "A filter can still be designed from the model alone:";
  if (!facts.strongly_connected())
    return "Averaging needs a path from every node to every other. Add links, or try:";
  const auto rounds = rounds_needed(facts.graph->plain);
  if (rounds && *rounds <= 50) return "This network mixes fast, so a filter will save few rounds. Next:";
  return "This network mixes slowly, which is where a filter saves rounds. Next:";
}

Json degrees_json(const Degrees& degrees) {
  return {{"min", degrees.least}, {"median", degrees.median}, {"mean", degrees.mean}, {"max", degrees.most}};
}

Json mixing_json(const Mixing& mixing) {
  const auto rounds = rounds_needed(mixing);
  // "rate" is a factor here, as released. It may be 0, whose logarithm JSON cannot hold.
  const double log_rate = std::log(std::max(mixing.rate, 1e-16));
  return {{"rate", mixing.rate},
          {"log_rate", log_rate},
          {"rounds", rounds ? Json(*rounds) : Json()},
          {"settled", mixing.settled}};
}

void add_graph(Json& json, const GraphFacts& graph) {
  json["nodes"] = graph.nodes;
  json["links"] = graph.links;
  json["strongly_connected"] = graph.components == 1;
  json["one_way_links"] = graph.one_way_links;
  json["in_degree"] = degrees_json(graph.in);
  json["out_degree"] = degrees_json(graph.out);
  json["components"] = graph.components;
  json["core_nodes"] = graph.core_nodes;
  json["core_links"] = graph.core_links;
  json["outside_core"] = graph.outside;
  json["diameter"] = graph.diameter.most;
  json["diameter_at_least"] = graph.diameter.least;
  json["period"] = graph.period;
  json["plain_iteration"] = mixing_json(graph.plain);
  if (graph.damped) json["damped_iteration"] = mixing_json(*graph.damped);
}

}  // namespace

std::string inspection_text(const Inspection& facts, const std::string& path, const ReadOptions& options) {
  std::string text = facts.model ? model_text(*facts.model, facts.nodes) : "";
  if (facts.graph) text += (facts.model ? "\nOne draw\n" : "Graph\n") + graph_text(*facts.graph);
  return fmt::format("{}\n{}\n  {}\n", text, advice(facts),
                     fmt::join(next_commands(facts, path, options), "\n  "));
}

std::string inspection_json(const Inspection& facts, const std::string& path, const ReadOptions& options) {
  Json json;
  json["kind"] = facts.model ? facts.model->description.kind : "graph";
  if (const auto& model = facts.model) {
    json["nodes"] = facts.nodes;
    json["links"] = std::llround(model->expected_links);
    json["strongly_connected"] = facts.graph ? Json(facts.strongly_connected()) : Json();
    json["expected_links"] = model->expected_links;
    for (const Description::Trait& trait : model->description.traits)
      json[trait.key] = std::visit([](const auto& value) { return Json(value); }, trait.value);
    json["draws"] = model->draws;
    json["connected_draws"] = model->connected_draws;
    if (facts.graph) add_graph(json["draw"], *facts.graph);
  } else {
    add_graph(json, *facts.graph);
  }
  json["next"] = next_commands(facts, path, options);
  return json.dump(2, ' ', false, Json::error_handler_t::replace) + "\n";
}

}  // namespace starling
