#include <fmt/core.h>

#include <algorithm>
#include <starling/error.hpp>

#include "network/files/formats/formats.hpp"
#include "network/files/text/words.hpp"
#include "network/graph/analysis.hpp"
#include "network/graph/inspect.hpp"
#include "network/models/draw.hpp"
#include "network/models/sampler.hpp"
#include "python/bindings/keywords.hpp"

namespace starling::python {
namespace {

SharedNetwork network_to_load(const std::string& label, const py::dict& given) {
  const Keywords keywords(given);
  ReadOptions options;
  keywords.read("min_probability", options.min_probability);
  keywords.read("as_probabilities", options.as_probabilities);
  keywords.read("as_weights", options.as_weights);
  keywords.read("undirected", options.undirected);
  keywords.read("largest_component", options.largest_component);
  keywords.read("allow_disconnected", options.allow_disconnected);
  keywords.read("radio", options.radio);
  keywords.read("columns", options.columns);
  keywords.read("range", options.range);
  keywords.read("shadowing", options.shadowing);
  keywords.read("power_spread", options.power_spread);
  keywords.read("edge", options.edge);
  if (const auto rows = keywords.get<std::string>("rows"))
    options.rows = *rows == "send" ? MatrixRows::send : MatrixRows::listen;
  return std::make_shared<LoadedNetwork>(LoadedNetwork{label, std::move(options), {}});
}

SharedNetwork read_network_file(const std::string& path, const py::dict& given) {
  SharedNetwork loaded = network_to_load(path, given);
  const WithoutGil others_may_run;
  loaded->file = read_network(path, loaded->options);
  return loaded;
}

SharedNetwork parse_network_text(const std::string& label, std::string text, const py::dict& given) {
  SharedNetwork loaded = network_to_load(label, given);
  const WithoutGil others_may_run;
  Source source(label, std::move(text));
  loaded->file = read_network(source, loaded->options);
  return loaded;
}

/// A LinkGroup of _listing.py.
struct LinkGroup {
  ArrayView<NodeId> ends;
  std::optional<ArrayView<double>> numbers;
};

void add_link_group(LinkList& links, const LinkGroup& group, std::span<const NodeNames::Name> nodes,
                    bool both_ways) {
  const std::span<const NodeId> ends = group.ends.elements();
  std::span<const double> numbers = group.numbers ? group.numbers->elements() : std::span<const double>();
  // The ones of an adjacency matrix need no note that they are ignored.
  if (!links.uses_numbers() && std::all_of(numbers.begin(), numbers.end(), [](double x) { return x == 1; }))
    numbers = {};
  for (std::size_t link = 0; 2 * link < ends.size(); ++link) {
    if (std::max(ends[2 * link], ends[2 * link + 1]) >= nodes.size())
      throw InputError("an entry lies outside the matrix");
    const NodeNames::Name &source = nodes[ends[2 * link]], &target = nodes[ends[2 * link + 1]];
    try {
      const auto number = numbers.empty() ? std::nullopt : std::optional(numbers[link]);
      links.add({.number = number, .both_ways = both_ways}, source, target);
    } catch (const InputError& error) {
      throw InputError(fmt::format("{}, on the link from {} to {}", error.what(), in_quotes(source.text),
                                   in_quotes(target.text)));
    }
  }
}

/// `places` has an x and a y for each of `names`. The graph may have fewer nodes, in another order.
void place_nodes(Graph& graph, const std::vector<std::string>& names, std::span<const double> places) {
  std::map<std::string_view, Position> by_name;
  for (std::size_t i = 0; i < names.size(); ++i) by_name[names[i]] = {places[2 * i], places[2 * i + 1]};
  std::vector<Position> positions(graph.size());
  for (NodeId node = 0; node < graph.size(); ++node) positions[node] = by_name.at(graph.name(node));
  graph.set_positions(std::move(positions));
}

/// Takes a Listing of _listing.py through the rules for a file's links.
SharedNetwork list_network(const std::string& label, const py::object& listing, const py::dict& given) {
  SharedNetwork loaded = network_to_load(label, given);
  const std::size_t count = py::len(listing.attr("nodes"));
  if (count > kMaxNodes)
    throw InputError(label, 0, fmt::format("more nodes than the limit of {}", kMaxNodes));
  auto names = listing.attr("names").cast<std::vector<std::string>>();
  const bool both_ways = listing.attr("both_ways").cast<bool>();
  std::vector<LinkGroup> groups;
  for (const auto& [ends, numbers] :
       listing.attr("groups").cast<std::vector<std::pair<py::object, py::object>>>()) {
    groups.push_back({ArrayView<NodeId>(ends), std::nullopt});
    if (!numbers.is_none()) groups.back().numbers.emplace(numbers);
  }
  std::optional<ArrayView<double>> places;
  if (!listing.attr("places").is_none()) places.emplace(listing.attr("places"));

  const WithoutGil others_may_run;
  while (names.size() < count) names.push_back(std::to_string(names.size()));
  const std::vector<NodeNames::Name> nodes(names.begin(), names.end());
  Source source(label, "(in memory)");
  LinkList links(source, loaded->options);
  for (const std::string& name : names) links.add_node(name, 0);
  for (const LinkGroup& group : groups) add_link_group(links, group, nodes, both_ways);
  loaded->file = finish_network(source, links);
  if (auto* graph = std::get_if<Graph>(&loaded->file.network); graph != nullptr && places)
    place_nodes(*graph, names, places->elements());
  return loaded;
}

/// `draw` gives a Network that is a graph. The designer's threads call it, and may outlive the caller.
SharedNetwork sampled_network(const py::function& draw, std::size_t list_size) {
  const std::shared_ptr<py::function> shared(new py::function(draw), [](py::function* function) {
    const WithGil python;
    delete function;
  });
  const auto sampler = [shared](std::uint64_t seed) {
    const WithGil python;
    return std::get<Graph>((*shared)(seed).cast<SharedNetwork>()->file.network);
  };
  auto loaded = std::make_shared<LoadedNetwork>();
  loaded->label = list_size > 0 ? "a list of graphs" : "a function";
  loaded->file.network = sampler_network(sampler, list_size);
  return loaded;
}

py::list node_names(const LoadedNetwork& loaded) {
  const Network& network = loaded.file.network;
  const Graph* named = std::get_if<Graph>(&network);
  Graph drawn;
  if (named == nullptr && !std::holds_alternative<BlockModel>(network)) named = &(drawn = draw(network, 1));
  py::list names;
  for (std::size_t node = 0, count = node_count(network); node < count; ++node)
    names.append(python_text(named != nullptr ? named->name(node) : std::to_string(node)));
  return names;
}

py::bytes link_ends(const LoadedNetwork& loaded) {
  const auto& graph = std::get<Graph>(loaded.file.network);
  std::vector<Link> links;
  links.reserve(graph.link_count());
  for (NodeId node = 0; node < graph.size(); ++node) {
    for (const NodeId source : graph.sources(node)) links.push_back({source, node});
  }
  return {reinterpret_cast<const char*>(links.data()), links.size() * sizeof(Link)};
}

std::uint64_t seed_in(const py::dict& given) {
  return Keywords(given).get<std::uint64_t>("seed").value_or(1);
}

SharedNetwork draw_network(const LoadedNetwork& model, const py::dict& given) {
  const std::uint64_t seed = seed_in(given);
  const WithoutGil others_may_run;
  Draw drawn = (model.options.radio ? draw_for_radio : draw_connected)(model.file.network, seed);
  return std::make_shared<LoadedNetwork>(
      LoadedNetwork{"a draw of " + model.label, model.options, {std::move(drawn.graph), {}}});
}

py::tuple inspect_network(const LoadedNetwork& loaded, const py::dict& given) {
  const std::uint64_t seed = seed_in(given);
  Inspection facts;
  {
    const WithoutGil others_may_run;
    facts = inspect(loaded.file.network, seed);
  }
  return py::make_tuple(python_text(inspection_text(facts, loaded.label, loaded.options)),
                        python_text(inspection_json(facts, loaded.label, loaded.options)));
}

}  // namespace

void bind_networks(py::module_& module) {
  using Self = const LoadedNetwork&;
  py::class_<LoadedNetwork, SharedNetwork>(module, "Network")
      .def_property_readonly("label", [](Self self) { return python_text(self.label); })
      .def_property_readonly("notes", [](Self self) { return python_texts(self.file.notes); })
      .def_property_readonly("is_model",
                             [](Self self) { return !std::holds_alternative<Graph>(self.file.network); })
      .def("node_count", [](Self self) { return node_count(self.file.network); })
      .def("expected_links", [](Self self) { return expected_links(self.file.network); })
      .def("strongly_connected",
           [](Self self) { return strongly_connected(std::get<Graph>(self.file.network)); })
      .def("names", node_names)
      .def("links", link_ends)
      .def("draw", draw_network);
  module.def("read_network", read_network_file);
  module.def("parse_network", parse_network_text);
  module.def("list_network", list_network);
  module.def("sampler_network", sampled_network);
  module.def("inspect", inspect_network);
}

}  // namespace starling::python
