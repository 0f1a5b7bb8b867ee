// GEXF (gexf.net), Gephi's format. Nodes are named by their ids, and links work both ways unless they or the
// graph say otherwise. A node that holds other nodes, or that they name as their parent, is a group, and
// its members join the one flat graph.

#include <algorithm>
#include <unordered_set>

#include "network/files/formats/formats.hpp"
#include "network/files/formats/xml_file.hpp"
#include "network/files/text/words.hpp"

namespace starling {
namespace {

/// The declaration of the edges' numeric attribute with the likeliest name, unless their own `weight` is
/// likelier.
pugi::xml_node gexf_number_attribute(pugi::xml_node graph) {
  pugi::xml_node found;
  const std::string_view* best = kNumberWords.end();
  for (const pugi::xml_node list : graph) {
    if (XmlFile::tag(list) != "attributes" || std::string_view(list.attribute("class").value()) != "edge")
      continue;
    for (const pugi::xml_node attribute : list) {
      const std::string_view* word =
          std::find(kNumberWords.begin(), best, keyword(attribute.attribute("title").value()));
      if (word == best || !is_one_of(attribute.attribute("type").value(),
                                     {"double", "float", "integer", "long", "bigdecimal"}))
        continue;
      best = word;
      found = attribute;
    }
  }
  return found;
}

/// Where an edge's number stands.
class GexfNumbers {
 public:
  GexfNumbers(const XmlFile& file, pugi::xml_node attribute)
      : file_(file),
        declared_(!attribute.empty()),
        id_(attribute.attribute("id").value()),
        title_(keyword(attribute.attribute("title").value())),
        default_(file.read_number(attribute, XmlFile::first_child(attribute, "default").text().get())) {}

  /// Whether it is the weight, which is 1 where it is left out.
  bool are_weights() const { return !declared_ || title_ == "weight"; }

  std::optional<double> of(pugi::xml_node edge) const {
    const std::optional<double> weight = file_.read_number(edge, edge.attribute("weight").value());
    if (!declared_ || (weight && is_one_of(title_, {"weight", "number", "value"}))) return weight;
    const pugi::xml_node value =
        XmlFile::first_child(edge, "attvalues").find_child([&](pugi::xml_node child) {
          return child.attribute("for").as_string(child.attribute("id").value()) == id_;
        });
    return value ? file_.read_number(value, value.attribute("value").value()) : default_;
  }

 private:
  const XmlFile& file_;
  bool declared_;
  std::string_view id_;
  std::string title_;
  std::optional<double> default_;
};

}  // namespace

void read_gexf(Source& source, LinkList& links) {
  const XmlFile file(source);
  const pugi::xml_node graph = file.only_graph();
  if (std::string_view(graph.attribute("mode").value()) == "dynamic")
    source.note(file.line(graph), "the graph changes over time; every link that it ever has is read");

  std::vector<pugi::xml_node> groups{graph}, nodes;
  std::unordered_set<std::string_view> parents;
  for (std::size_t i = 0; i < groups.size(); ++i) {
    for (const pugi::xml_node node : XmlFile::first_child(groups[i], "nodes")) {
      if (XmlFile::tag(node) != "node") continue;
      (XmlFile::first_child(node, "nodes") ? groups : nodes).push_back(node);
      parents.insert(trim(node.attribute("pid").value()));
      for (const pugi::xml_node parent : XmlFile::first_child(node, "parents"))
        parents.insert(trim(parent.attribute("for").value()));
    }
  }
  parents.erase("");
  for (const pugi::xml_node node : nodes) {
    if (const std::string_view id = file.required(node, "id"); !parents.contains(id))
      links.declare_node(id, file.line(node));
  }
  const bool undirected = file.is_undirected(graph, "defaultedgetype", /*otherwise=*/true);
  const GexfNumbers numbers(file, gexf_number_attribute(graph));
  if (numbers.are_weights()) links.default_to_one();
  for (const pugi::xml_node group : groups) {
    for (const pugi::xml_node edge : XmlFile::first_child(group, "edges")) {
      if (XmlFile::tag(edge) != "edge") continue;
      links.add({file.required(edge, "source"), file.required(edge, "target"), numbers.of(edge),
                 file.is_undirected(edge, "type", undirected), file.line(edge)});
    }
  }
}

}  // namespace starling
