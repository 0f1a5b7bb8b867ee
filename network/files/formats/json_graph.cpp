// Graphs in JSON: a list of links, perhaps with a list of nodes, perhaps inside a wrapper.
//
//   NetJSON      Links work both ways. A `cost` is no probability. A collection's graphs are joined.
//   NetworkX     Node-link data; `directed` says which way. D3, Cytoscape and JSON Graph Format are alike.
//   meshviewer   `source_tq` is the quality from source to target, and `target_tq` the other way.
//   ffmap        Under `batadv`. Its `tq` is the inverse of a quality: 1 is perfect, and more is worse.
//   batadv-vis   Its `jsondoc`: each node lists its `neighbors`, which hear it, with a `metric` like ffmap's
//   `tq`. OLSR         jsoninfo's `topology`. `linkQuality` is what lastHopIP hears of destinationIP, and
//                `neighborLinkQuality` the other way.
//   zigbee2mqtt  The raw network map: the target hears the source, with an `lqi` up to 255. End devices are
//                never asked, so the way back from their parent is missing.

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <utility>

#include "network/files/formats/formats.hpp"
#include "network/files/formats/json_nodes.hpp"
#include "network/files/text/words.hpp"

namespace starling {
namespace {

const std::initializer_list<std::string_view> kJsonSourceWords{"source", "lasthopip", "sourceieeeaddr",
                                                               "from",   "src",       "router"};
const std::initializer_list<std::string_view> kJsonTargetWords{"target", "destinationip", "targetieeeaddr",
                                                               "to",     "dst",           "neighbor"};

/// The names of a link's quality from source to target, and back.
constexpr std::array<std::pair<std::string_view, std::string_view>, 3> kTwoQualities{
    {{"sourcetq", "targettq"}, {"neighborlinkquality", "linkquality"}, {"nlq", "lq"}}};

constexpr double kBestLqi = 255;

struct JsonGraph {
  JsonValue object;  ///< Holds the lists, and says whether links are directed.
  JsonValue nodes, links;
};

/// OLSR's own `links` are only those of the node that was asked, so its `topology` comes first.
void find_json_graphs(const Source& source, JsonValue value, std::vector<JsonGraph>& found) {
  if (value["vis"].type() == JsonTree::Type::array)
    return found.push_back({value, value["vis"], value["vis"]});
  const JsonValue lists = value["elements"] ? value["elements"] : value;
  for (const std::string_view word : {"topology", "links", "edges"}) {
    if (lists[word].type() != JsonTree::Type::array) continue;
    if (word == "links" && lists["edges"].type() == JsonTree::Type::array)
      source.fail(lists["edges"].line(), "a second list of links");
    return found.push_back({value, lists["nodes"], lists[word]});
  }
  for (const JsonValue item : value.items()) {
    if (item.first_of(kJsonSourceWords) && item.first_of(kJsonTargetWords) &&
        value.type() == JsonTree::Type::array)
      return found.push_back({value, value["nodes"], value});
    if (value.type() == JsonTree::Type::array ||
        is_one_of(item.key(), {"collection", "batadv", "data", "value", "graph", "graphs", "topology"})) {
      find_json_graphs(source, item, found);
    }
  }
}

class JsonGraphReader {
 public:
  JsonGraphReader(Source& source, const JsonGraph& graph, LinkList& links)
      : source_(source), graph_(graph), links_(links), entries_(graph.links.items()) {
    if (!batman_) return;
    for (const JsonValue node : std::exchange(entries_, {})) {
      for (const JsonValue link : node["neighbors"].items()) entries_.push_back(link);
    }
  }

  void read() {
    const std::vector<JsonValue> ends = gather_ends();
    const JsonNodes nodes(source_, graph_.nodes, ends, links_);
    // Where links have a quality each way, one with none is a cable or a tunnel.
    const bool paired = std::any_of(entries_.begin(), entries_.end(), two_qualities);
    if (paired) links_.default_to_one();
    const bool both_ways = links_work_both_ways(paired);
    for (std::size_t i = 0; i < entries_.size(); ++i) {
      const JsonValue from = ends[2 * i], to = ends[2 * i + 1];
      if (nodes.empty()) {
        add(entries_[i], json_name(from), json_name(to), both_ways);
        continue;
      }
      const std::optional<std::size_t> source = nodes.find(from), target = nodes.find(to);
      if (!source || !target) {
        refuse_or_drop(source ? to : from);
        continue;
      }
      const bool end_device = nodes.is_end_device(*source);
      end_devices_ += end_device ? 1 : 0;
      add(entries_[i], nodes.name(*source), nodes.name(*target), both_ways || end_device);
    }
    finish();
  }

 private:
  /// The source and the target of each link in turn.
  std::vector<JsonValue> gather_ends() {
    std::vector<JsonValue> ends;
    for (JsonValue& link : entries_) {
      if (link.type() != JsonTree::Type::object)
        source_.fail(link.line(), fmt::format("each of {} must be an object in {{braces}}",
                                              in_quotes(graph_.links.key())));
      link = json_members(link);
      for (const auto& words : {kJsonSourceWords, kJsonTargetWords}) {
        ends.push_back(link.first_of(words));
        if (json_name(ends.back()).empty())
          source_.fail(link.line(), "the link needs a 'source' and a 'target'");
      }
    }
    return ends;
  }

  bool links_work_both_ways(bool paired) {
    const JsonValue directed = directed_;
    if (directed && directed.type() != JsonTree::Type::boolean)
      source_.fail(directed.line(), "'directed' must be true or false, without quotes");
    if (directed) return directed.text() == "false";
    return paired || keyword(graph_.object["type"].text()) == "networkgraph";
  }

  static JsonValue member(JsonValue link, std::string_view word) {
    const JsonValue own = link[word];
    return own ? own : link.first_of({"properties", "metadata", "attributes"})[word];
  }

  std::optional<double> number_in(JsonValue value) {
    const auto number = links_.read_number(keyword(value.key()), value.text(), value.line());
    numbered_ = numbered_ || number;
    return number;
  }

  std::optional<double> number_of(JsonValue link) {
    for (const std::string_view word : kNumberWords) {
      if (const JsonValue value = member(link, word); !value.text().empty()) return number_in(value);
    }
    if (const JsonValue tq = link[batman_ ? "metric" : "tq"];
        tq && (batman_ || graph_.object.key() == "batadv")) {
      const std::optional<double> cost = number_in(tq);
      return cost > 1 ? 1 / *cost : cost;
    }
    if (const JsonValue lqi = link.first_of({"lqi", "linkquality"}); lqi && is_zigbee(link)) {
      const std::optional<double> level = number_in(lqi);
      scaled_lqi_ = level && links_.options().min_probability <= 1;
      return scaled_lqi_ ? level.value_or(0) / kBestLqi : level;
    }
    return std::nullopt;
  }

  static bool is_zigbee(JsonValue link) { return link["source"]["ieeeaddr"] || link["sourceieeeaddr"]; }

  /// The names of the link's qualities each way, if it has such.
  static const std::pair<std::string_view, std::string_view>* two_qualities(JsonValue link) {
    for (const auto& names : kTwoQualities) {
      const auto& [there, back] = names;
      // The other names also occur alone, for a link's only number.
      const bool paired = there == "sourcetq" ? link.first_of({there, back}).type() != JsonTree::Type::null
                                              : member(link, there) && member(link, back);
      if (paired && !member(link, "probability")) return &names;
    }
    return nullptr;
  }

  void add(JsonValue link, std::string_view source, std::string_view target, bool both_ways) {
    if (const auto* names = two_qualities(link)) {
      const auto quality = [&](std::string_view name) {
        const std::optional<double> number = number_in(member(link, name));
        return links_.uses_numbers() ? number.value_or(0) : number;
      };
      links_.add({.source = source, .target = target, .number = quality(names->first), .line = link.line()});
      links_.add({.source = target, .target = source, .number = quality(names->second), .line = link.line()});
      return;
    }
    guessed_direction_ = guessed_direction_ || (!both_ways && !directed_ && !batman_ && !is_zigbee(link));
    has_costs_ = has_costs_ || link["cost"];
    links_.add({source, target, number_of(link), both_ways, link.line()});
  }

  void refuse_or_drop(JsonValue end) {
    if (!links_.options().largest_component) {
      source_.fail(end.line(),
                   fmt::format("the link's end {} is not in the list of nodes; add it there, or drop such "
                               "links with --largest-component",
                               in_quotes(json_name(end))));
    }
    strangers_.add(json_name(end));
  }

  void finish() {
    if (links_.needs_numbers() && has_costs_ && !numbered_) {
      source_.fail(
          0,
          "a NetJSON cost is not a probability; drop the flag, or give each link a 'probability' among "
          "its properties");
    }
    if (guessed_direction_)
      source_.note(0, "neither NetJSON's type nor 'directed' is given, so the links are read as directed");
    if (!strangers_.empty()) {
      source_.note(0, fmt::format("dropped {} with an end that is not in the list of nodes: {}",
                                  counted(strangers_.size(), "link"), strangers_.text()));
    }
    if (end_devices_ > 0)
      source_.note(0,
                   fmt::format("took {} from end devices to work both ways", counted(end_devices_, "link")));
    if (scaled_lqi_ && links_.uses_numbers())
      source_.note(0, "a link's number is its lqi / 255, which is only a rough guide to delivery");
  }

  Source& source_;
  const JsonGraph& graph_;
  LinkList& links_;
  std::vector<JsonValue> entries_;
  JsonValue directed_ = graph_.object["directed"];
  bool batman_ = graph_.links.key() == "vis";
  NameList strangers_;
  std::size_t end_devices_ = 0;
  bool numbered_ = false, has_costs_ = false, guessed_direction_ = false, scaled_lqi_ = false;
};

}  // namespace

void read_json_graph(Source& source, LinkList& links) {
  const JsonTree tree(source);
  std::vector<JsonGraph> graphs;
  find_json_graphs(source, tree.root(), graphs);
  if (tree.root()["features"])
    source.fail(0, "this is GeoJSON, a list of positions; give the radios' range with --range");
  if (tree.documents().items().size() > 1) {
    source.fail(
        tree.documents().items()[1].line(),
        "a second JSON value: JSON lines are not read as a graph; batadv-vis writes one with '-f jsondoc'");
  }
  if (graphs.empty())
    source.fail(0, "this JSON is no graph: it has no list of 'links', 'edges' or 'topology'");
  if (graphs.size() > 1) {
    if (!tree.root()["collection"])
      source.fail(graphs[1].object.line(), "a second graph; keep one in a file");
    source.note(0, fmt::format("joined the collection's {} graphs into one", graphs.size()));
  }
  for (const JsonGraph& graph : graphs) JsonGraphReader(source, graph, links).read();
}

}  // namespace starling
