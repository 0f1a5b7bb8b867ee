#include <fmt/core.h>

#include "network/files/formats/detect.hpp"
#include "network/files/formats/formats.hpp"
#include "network/files/formats/positions.hpp"
#include "network/files/text/words.hpp"
#include "network/graph/analysis.hpp"

namespace starling {
namespace {

NetworkFile read_graph(Source& source, Format format, const ReadOptions& options) {
  LinkList links(source, options);
  if (format == Format::edge_table) read_edge_table(source, links);
  if (format == Format::matrix_market) read_matrix_market(source, links);
  if (format == Format::graphml) read_graphml(source, links);
  if (format == Format::gml) read_gml(source, links);
  if (format == Format::gexf) read_gexf(source, links);
  if (format == Format::dot) read_dot(source, links);
  if (format == Format::pajek) read_pajek(source, links);
  if (format == Format::json) read_json_graph(source, links);
  if (format == Format::k7) read_k7(source, links);
  return finish_network(source, links);
}

const Graph& graph_of(const Network& network) {
  const auto* model = std::get_if<LinkModel>(&network);
  return model != nullptr ? model->possible : std::get<Graph>(network);
}

Network keep_core(Network network, const Components& components) {
  auto* model = std::get_if<LinkModel>(&network);
  if (model == nullptr) return induced_subgraph(std::get<Graph>(network), components.members(0));
  model->possible.set_deliveries(std::move(model->probability));  // so that the numbers follow their links
  LinkModel core{induced_subgraph(model->possible, components.members(0)), {}};
  core.probability.assign(core.possible.deliveries().begin(), core.possible.deliveries().end());
  core.possible.set_deliveries({});
  return core;
}

/// Whether no link has a partner the other way, as when a file lists two-way links once.
bool all_one_way(const Graph& graph) {
  for (NodeId node = 0; node < graph.size(); ++node) {
    for (const NodeId source : graph.sources(node)) {
      if (graph.has_link({node, source})) return false;
    }
  }
  return graph.link_count() > 0;
}

void require_connected(Source& source, const ReadOptions& options, Network& network) {
  const Graph& graph = graph_of(network);
  if ((options.allow_disconnected && !options.largest_component) || strongly_connected(graph)) return;
  const Components components = strong_components(graph);
  NameList outside;
  for (NodeId node = 0; node < graph.size(); ++node) {
    if (components.of_node[node] != 0) outside.add(graph.name(node));
  }
  if (options.as_weights) {
    source.fail(0,
                fmt::format("these weights never bring all nodes to one value: {} cannot both reach and hear "
                            "the largest component: {}",
                            counted(outside.size(), "node"), outside.text()));
  }
  const std::string_view hint = all_one_way(graph) ? "; if each link works both ways, add --undirected" : "";
  if (!options.largest_component) {
    source.fail(
        0, fmt::format(
               "the graph is not strongly connected: {} cannot both reach and hear the largest component "
               "({}): {}; {}, or keep that component with --largest-component{}",
               counted(outside.size(), "node"), counted(components.sizes[0], "node"), outside.text(),
               options.range ? "raise --range" : "add links", hint));
  }
  source.note(0, fmt::format("kept the largest strongly connected component ({}) and dropped {}: {}{}",
                             counted(components.sizes[0], "node"), counted(outside.size(), "node"),
                             outside.text(), hint));
  network = keep_core(std::move(network), components);
}

/// Refuses a flag that says how to read another kind of file.
void check_flags_apply(const Source& source, Format format, const ReadOptions& options) {
  if (!options.range && (options.shadowing || options.power_spread || options.edge)) {
    source.fail(0, format == Format::model
                       ? "a model's shadowing, power_spread and edge are keys under [field], not flags"
                       : "--shadowing, --power-spread and --edge need --range and a list of positions");
  }
  if (options.rows && (options.range || !options.columns.empty()))
    source.fail(0, "--rows is for an adjacency matrix, so it goes with neither --range nor --columns");
  if (options.as_weights && (options.range || format == Format::model))
    source.fail(0, "--as-weights is for a matrix or a graph, not for a model or a list of positions");
  const bool places = format == Format::kml || format == Format::gpx || format == Format::cooja;
  if (places && !options.range)
    source.fail(0, fmt::format("this is {}, a list of positions; give the radios' range with --range",
                               name_of(format)));
  if (format == Format::edge_table || (options.range && (places || format == Format::json))) return;
  if (options.range)
    source.fail(0, fmt::format("--range is for a list of positions, and this is {}", name_of(format)));
  if (!options.columns.empty()) source.fail(0, "--columns is for a table, and this file is not one");
  if (options.rows && format != Format::matrix_market)
    source.fail(0, "--rows is for an adjacency matrix, and this file is not one");
}

}  // namespace

NetworkFile finish_network(Source& source, LinkList& links) {
  if (const ReadOptions& options = links.options();
      options.as_weights &&
      (options.min_probability || options.as_probabilities || options.largest_component || options.radio)) {
    source.fail(0,
                "--as-weights takes the matrix as it is, so it goes with none of --min-probability, "
                "--as-probabilities, --largest-component and --radio");
  }
  Network network = links.finish();
  require_connected(source, links.options(), network);
  return {std::move(network), source.take_notes()};
}

NetworkFile read_network(Source& source, const ReadOptions& options) {
  const Format format = detect_format(source);
  check_flags_apply(source, format, options);
  if (format != Format::model && !options.range) return read_graph(source, format, options);
  if (options.range) tabulate_places(source, format);
  Network network = options.range ? read_positions(source, options) : read_model(source, options);
  if (std::holds_alternative<Graph>(network)) require_connected(source, options, network);
  return {std::move(network), source.take_notes()};
}

NetworkFile read_network(const std::string& path, const ReadOptions& options) {
  Source source(path);
  return read_network(source, options);
}

}  // namespace starling
