// GraphML (graphml.graphdrawing.org). Nodes are named by their ids.

#include <fmt/core.h>

#include <set>

#include "network/files/formats/formats.hpp"
#include "network/files/formats/xml_file.hpp"
#include "network/files/text/words.hpp"

namespace starling {
namespace {

class GraphMl : XmlFile {
 public:
  GraphMl(Source& source, LinkList& links) : XmlFile(source), source_(source), links_(links) {}

  void read() {
    const pugi::xml_node root = document_element();
    find_number_key(root);
    std::vector<pugi::xml_node> graphs{only_graph()};
    // A graph inside a node is a group, as yEd draws them. Its members join the one flat graph.
    for (std::size_t i = 0; i < graphs.size(); ++i) read_nodes(graphs[i], graphs);
    for (const pugi::xml_node graph : graphs) read_edges(graph);
  }

 private:
  /// A key with no type may hold numbers too.
  static bool holds_numbers(pugi::xml_node key) {
    return !is_one_of(key.attribute("attr.type").value(), {"string", "boolean"});
  }

  void find_number_key(pugi::xml_node root) {
    pugi::xml_node text_key;
    for (const std::string_view word : kNumberWords) {
      const auto is_named = [&](pugi::xml_node key) {
        return tag(key) == "key" && is_one_of(key.attribute("for").as_string("all"), {"edge", "all"}) &&
               keyword(key.attribute("attr.name").as_string(key.attribute("id").value())) == word;
      };
      number_key_ = root.find_child([&](pugi::xml_node key) { return is_named(key) && holds_numbers(key); });
      if (!text_key) text_key = root.find_child(is_named);
      if (!number_key_) continue;
      // NetworkX declares a key for each type that the attribute takes.
      for (const pugi::xml_node key : root) {
        if (key == number_key_ || (key.attribute("attr.name") && holds_numbers(key) &&
                                   same(key, "attr.name") && same(key, "for"))) {
          number_ids_.insert(key.attribute("id").value());
        }
      }
      default_number_ = first_child(number_key_, "default");
      return;
    }
    if (!text_key) return;
    const std::string remark = fmt::format("the attribute {} is of type {}, so it is not the links' number",
                                           in_quotes(text_key.attribute("attr.name").value()),
                                           text_key.attribute("attr.type").value());
    if (links_.needs_numbers()) fail(text_key, remark + "; declare it as attr.type=\"double\"");
    source_.note(line(text_key), remark);
  }

  bool same(pugi::xml_node key, const char* attribute) const {
    return std::string_view(key.attribute(attribute).value()) == number_key_.attribute(attribute).value();
  }

  void read_nodes(pugi::xml_node graph, std::vector<pugi::xml_node>& graphs) {
    for (const pugi::xml_node child : graph) {
      if (tag(child) == "hyperedge") fail(child, "hyperedges are not read; list each link as an <edge>");
      if (tag(child) != "node") continue;
      if (const pugi::xml_node group = first_child(child, "graph")) {
        graphs.push_back(group);
      } else {
        links_.declare_node(required(child, "id"), line(child));
      }
    }
  }

  std::optional<double> number(pugi::xml_node edge) const {
    pugi::xml_node data = edge.find_child([&](pugi::xml_node child) {
      return tag(child) == "data" && number_ids_.contains(child.attribute("key").value());
    });
    if (!data) data = default_number_;
    return read_number(data, data.text().get());
  }

  void read_edges(pugi::xml_node graph) {
    if (!graph.attribute("edgedefault") && !noted_default_) {
      source_.note(line(graph), "the graph has no edgedefault, so its links are read as directed");
      noted_default_ = true;
    }
    const bool undirected = is_undirected(graph, "edgedefault", false);
    for (const pugi::xml_node edge : graph) {
      if (tag(edge) != "edge") continue;
      links_.add({required(edge, "source"), required(edge, "target"), number(edge),
                  is_undirected(edge, "directed", undirected), line(edge)});
    }
  }

  Source& source_;
  LinkList& links_;
  pugi::xml_node number_key_, default_number_;
  std::set<std::string_view> number_ids_;
  bool noted_default_ = false;
};

}  // namespace

void read_graphml(Source& source, LinkList& links) {
  GraphMl(source, links).read();
}

}  // namespace starling
