// Graphviz's DOT (graphviz.org/doc/info/lang.html). Nodes are named by their ids. A link goes the way that
// its arrow is drawn. `weight` and `label` are for the layout, and are never a link's number.
//
// Graphviz's own parser is not used, because nothing bounds the time and memory that a short file costs it.

#include <fmt/core.h>

#include <algorithm>
#include <deque>
#include <map>
#include <unordered_map>

#include "network/files/formats/dot_scanner.hpp"
#include "network/files/formats/formats.hpp"
#include "network/files/text/words.hpp"

namespace starling {
namespace {

/// The attributes of an edge that matter here. Each is unset until a statement gives it.
struct DotAttributes {
  std::optional<bool> invisible;
  std::optional<std::string_view> direction;
  std::string_view number;
  const std::string_view* number_name = kNumberWords.end();  ///< The earlier, the likelier.

  void overlay(const DotAttributes& later) {
    if (later.invisible) invisible = later.invisible;
    if (later.direction) direction = later.direction;
    if (later.number_name > number_name) return;
    number = later.number;
    number_name = later.number_name;
  }
};

class DotFile {
 public:
  DotFile(Source& source, LinkList& links) : source_(source), links_(links), scanner_(source) {}

  void read() {
    strict_ = scanner_.take("strict");
    directed_ = scanner_.take("digraph");
    if (!directed_) scanner_.expect("graph");
    if (scanner_.at_id()) scanner_.id();
    read_body(groups_.emplace_back(), {}, 0);
    if (scanner_.take("strict") || scanner_.take("graph") || scanner_.take("digraph"))
      source_.fail(scanner_.line(), "a second graph; keep one in a file");
    scanner_.expect("");
    add_links();
  }

 private:
  /// A stretch of `mentions_`.
  using Stretch = std::pair<std::size_t, std::size_t>;

  /// The graph or a subgraph. One with a name may be opened again, and then has its nodes and defaults still.
  struct Group {
    std::vector<Stretch> members;
    DotAttributes defaults;
    std::map<std::string_view, Group*> named;
  };

  /// One end of an edge statement: a subgraph, or else a list of nodes.
  struct End {
    const Group* group = nullptr;
    Stretch nodes = {};
  };

  struct Edge {
    NodeId tail, head;
    std::size_t line;
    DotAttributes attributes;
  };

  void read_body(Group& group, DotAttributes defaults, std::size_t depth) {
    if (depth == kMaxDepth)
      source_.fail(scanner_.line(), fmt::format("nested deeper than the limit of {}", kMaxDepth));
    const std::size_t first = mentions_.size();
    scanner_.expect("{");
    for (; !scanner_.take("}"); scanner_.take(";")) {
      if (scanner_.take("edge")) {
        group.defaults.overlay(read_attributes());
      } else if (scanner_.take("node") || scanner_.take("graph")) {
        read_attributes();
      } else {
        defaults.overlay(group.defaults);
        read_statement(group, defaults, depth);
      }
    }
    if (mentions_.size() > first) group.members.emplace_back(first, mentions_.size());
  }

  /// A node, a subgraph, a chain of edges between such, or `name = value`.
  void read_statement(Group& group, const DotAttributes& defaults, std::size_t depth) {
    const std::size_t line = scanner_.line();
    std::vector<End> ends;
    do {
      if (!scanner_.at_id()) {
        Group& inner = open_subgraph(group);
        read_body(inner, defaults, depth + 1);
        ends.push_back({.group = &inner});
        continue;
      }
      const std::size_t first = mentions_.size();
      const std::string_view name = scanner_.id();
      if (ends.empty() && scanner_.take("=")) {
        scanner_.id();
        return;
      }
      mention(name);
      while (scanner_.take(",")) mention(scanner_.id());
      ends.push_back({.nodes = {first, mentions_.size()}});
    } while (scanner_.take(directed_ ? "->" : "--"));

    const DotAttributes own = read_attributes();
    for (std::size_t i = 1; i < ends.size(); ++i) {
      const std::vector<NodeId> tails = nodes_of(ends[i - 1], line), heads = nodes_of(ends[i], line);
      spend(tails.size() * heads.size(), line);
      for (const NodeId tail : tails) {
        for (const NodeId head : heads) edge({tail, head, line, defaults}).attributes.overlay(own);
      }
    }
    if (ends.size() > 1) best_number_ = std::min({best_number_, own.number_name, defaults.number_name});
  }

  Group& open_subgraph(Group& parent) {
    if (!scanner_.take("subgraph") || !scanner_.at_id()) return groups_.emplace_back();
    Group*& group = parent.named[scanner_.id()];
    if (group == nullptr) group = &groups_.emplace_back();
    return *group;
  }

  void mention(std::string_view name) {
    const auto [entry, added] = nodes_.try_emplace(name, names_.size());
    if (added) {
      links_.add_node(name, scanner_.line());
      names_.emplace_back(name);
    }
    mentions_.push_back(entry->second);
    while (scanner_.take(":")) scanner_.id();  // a port
  }

  DotAttributes read_attributes() {
    DotAttributes attributes;
    while (scanner_.take("[")) {
      while (!scanner_.take("]")) {
        const std::string name = keyword(scanner_.id());
        scanner_.expect("=");
        const std::string_view value = scanner_.id();
        if (name == "dir") attributes.direction = value;
        if (name == "style") attributes.invisible = value.find("invis") != std::string_view::npos;
        if (name == "label" && value == "TT" && names_.size() > 1 && names_.back().text.find(':') == 2)
          source_.fail(scanner_.line(), "batadv-vis draws clients as nodes; run it with '-f jsondoc'");
        if (const auto* word = std::find(kNumberWords.begin(), kNumberWords.end(), name); name != "weight")
          attributes.overlay({.invisible = {}, .direction = {}, .number = value, .number_name = word});
        if (!scanner_.take(",")) scanner_.take(";");
      }
    }
    return attributes;
  }

  void spend(std::size_t links, std::size_t line) {
    spent_ += links;
    source_.check_implied(line, spent_, "link");
  }

  std::vector<NodeId> nodes_of(const End& end, std::size_t line) {
    std::vector<NodeId> nodes;
    for (const auto& [first, last] : end.group != nullptr ? end.group->members : std::vector{end.nodes})
      nodes.insert(nodes.end(), mentions_.data() + first, mentions_.data() + last);
    if (end.group != nullptr) spend(nodes.size(), line);
    std::sort(nodes.begin(), nodes.end());
    nodes.erase(std::unique(nodes.begin(), nodes.end()), nodes.end());
    return nodes;
  }

  /// In a strict graph, an edge that is given again is the same edge.
  Edge& edge(const Edge& fresh) {
    if (!strict_) return edges_.emplace_back(fresh);
    const bool turned = !directed_ && fresh.head < fresh.tail;
    const std::uint64_t low = turned ? fresh.head : fresh.tail, high = turned ? fresh.tail : fresh.head;
    Edge*& known = by_ends_[low * kMaxNodes + high];
    if (known == nullptr) known = &edges_.emplace_back(fresh);
    return *known;
  }

  void add_links() {
    if (best_number_ == kNumberWords.end() && links_.needs_numbers()) {
      source_.fail(
          0, "DOT's weight and label are for the layout; drop the flag, or give each edge a 'probability'");
    }
    std::size_t invisible = 0;
    std::unordered_map<const char*, std::optional<double>> numbers;  // a default is read only once
    for (const auto& [tail, head, line, attributes] : edges_) {
      if (attributes.invisible.value_or(false)) {
        ++invisible;
        continue;
      }
      const std::string_view arrow = attributes.direction.value_or("");
      ListedLink link{.both_ways = arrow.empty() ? !directed_ : arrow == "both" || arrow == "none",
                      .line = line};
      if (best_number_ != kNumberWords.end() && attributes.number_name == best_number_) {
        const auto [number, added] = numbers.try_emplace(attributes.number.data());
        if (added) number->second = links_.read_number(*best_number_, attributes.number, line);
        link.number = number->second;
      }
      links_.add(link, names_[arrow == "back" ? head : tail], names_[arrow == "back" ? tail : head]);
    }
    if (invisible > 0)
      source_.note(0, fmt::format("dropped {}, there for the layout", counted(invisible, "invisible edge")));
  }

  Source& source_;
  LinkList& links_;
  DotScanner scanner_;
  bool strict_ = false, directed_ = false;
  std::unordered_map<std::string_view, NodeId> nodes_;
  std::vector<NodeNames::Name> names_;
  std::vector<NodeId> mentions_;  ///< Each node, every time that it is named.
  std::deque<Group> groups_;
  std::deque<Edge> edges_;
  std::unordered_map<std::uint64_t, Edge*> by_ends_;
  const std::string_view* best_number_ = kNumberWords.end();
  std::size_t spent_ = 0;
};

}  // namespace

void read_dot(Source& source, LinkList& links) {
  DotFile(source, links).read();
}

}  // namespace starling
