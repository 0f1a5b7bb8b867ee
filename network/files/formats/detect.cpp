#include "network/files/formats/detect.hpp"

#include <algorithm>
#include <array>

#include "network/files/text/records.hpp"
#include "network/files/text/rows.hpp"
#include "network/files/text/words.hpp"

namespace starling {
namespace {

constexpr std::size_t kAbsent = std::string_view::npos;

/// How much of a line is looked at.
constexpr std::size_t kGlance = 4096;

std::string_view first_line(std::string_view text) {
  text = text.substr(0, kGlance);
  return trim(text.substr(0, text.find_first_of("\r\n")));
}

std::string_view after_line(std::string_view text) {
  return trim(text.substr(std::min(text.find_first_of("\r\n"), text.size())));
}

/// Whether a line is a TOML table's heading, or gives a key a value.
bool is_toml(std::string_view line) {
  line = trim(line.substr(0, line.find('#')));
  const auto is_key = [](std::string_view key) {
    return !key.empty() && trim(key).find_first_of(" \t,;|{") == kAbsent;
  };
  if (line.starts_with("[blocks") ||
      (line.starts_with('[') && line.ends_with(']') && is_key(line.substr(1, line.size() - 2))))
    return true;
  const std::size_t equals = line.find('=');
  if (equals == kAbsent || !is_key(line.substr(0, equals)) || line.starts_with("sep=")) return false;
  const std::string_view value = trim(line.substr(equals + 1));
  return line[equals - 1] == ' ' || value.starts_with('[') || value.starts_with('{') ||
         line.starts_with("blocks.") || line.starts_with("field.");
}

/// Whether "graph [" comes first, or after lines such as `Creator "igraph"`.
bool is_gml(std::string_view text) {
  const std::size_t bracket = text.substr(0, kGlance).find('[');
  if (bracket == kAbsent) return false;
  const std::string_view before = trim(text.substr(0, bracket));
  const std::string_view word = before.substr(before.find_last_of(" \t\r\n\"") + 1);
  return (word.size() == 5 && keyword(word) == "graph") || text.starts_with("Creator \"");
}

bool is_k7(std::string_view text) {
  if (!text.starts_with('{')) return keyword(first_line(text)).starts_with("datetimesrcdstchannel");
  const std::string_view below = first_line(after_comments(after_line(text)));
  const std::string words = keyword(below);
  return below.find_first_of(":{") == kAbsent && words.find("src") != kAbsent && words.find("dst") != kAbsent;
}

/// Whether the text opens with "[strict] graph|digraph [name] {".
bool is_dot(std::string_view text) {
  const auto take_word = [&] {
    const std::size_t length =
        text.starts_with('"') ? text.find('"', 1) + 1 : text.find_first_of(" \t\r\n{\"");
    const std::string_view word = text.substr(0, std::min(length, kGlance));
    text = after_comments(text.substr(word.size()));
    return folded(word);
  };
  std::string word = take_word();
  if (word == "strict") word = take_word();
  if (word != "graph" && word != "digraph") return false;
  if (!text.starts_with('{')) take_word();
  const bool networkx_edge = text.starts_with("{'") || (text.starts_with("{}") && text.size() > 2);
  return text.starts_with('{') && !networkx_edge;
}

bool is_pajek(std::string_view text) {
  return text.starts_with('*') &&
         is_one_of(keyword(text.substr(0, std::min(text.find_first_of(" \t\r\n"), kGlance))),
                   {"vertices", "network"});
}

/// The name of an XML document's first element.
std::string_view root_element(std::string_view text) {
  while (text.starts_with("<?") || text.starts_with("<!")) {
    const std::size_t end = text.starts_with("<!--") ? text.find("-->") : 1;
    text = text.substr(std::min(text.find('<', end), text.size()));
  }
  return text.substr(0, text.find_first_of(" \t\r\n/>"));
}

}  // namespace

Format detect_format(const Source& source) {
  const std::string_view text = trim(source.text());
  if (text.starts_with('%') && keyword(first_line(text)).starts_with("matrixmarket"))
    return Format::matrix_market;
  const std::string_view body = after_comments(text);
  // An IRI in angle brackets, as RDF tools name nodes, is no XML tag.
  const std::string_view opening = body.substr(0, std::min(body.find_first_of(" \t\r\n>"), kGlance));
  if (body.starts_with("<?") || body.starts_with("<!") ||
      (body.starts_with('<') &&
       (opening.ends_with("graphml") ||
        is_one_of(opening, {"<gexf", "<graph", "<html", "<kml", "<gpx", "<simconf", "<osm"})))) {
    const std::string_view root = root_element(body);
    if (root.ends_with("kml")) return Format::kml;
    if (root.ends_with("gpx")) return Format::gpx;
    if (root.ends_with("simconf")) return Format::cooja;
    if (root.ends_with("gexf")) return Format::gexf;
    if (root.ends_with("graphml")) return Format::graphml;
    source.fail(LineCounter(source.text()).at(root.data() - source.text().data()),
                "of XML formats only GraphML, GEXF, KML, GPX and Cooja's are read, and this is " +
                    (root == "<osm" ? "OpenStreetMap's" : in_quotes(root.substr(root.empty() ? 0 : 1))));
  }
  if (body.starts_with("$node_(") || body.starts_with("$ns_ "))
    source.fail(0, "this is an ns-2 movement file, which is not read; list the nodes' places as id,x,y");
  if (is_k7(body)) return Format::k7;
  if (is_json(body) && !body.starts_with("[[blocks") && !body.starts_with("[\"blocks")) return Format::json;
  if (is_dot(body)) return Format::dot;
  if (is_pajek(body)) return Format::pajek;
  if (is_toml(first_line(body)) || body.substr(0, kGlance).find("\n[blocks]") != kAbsent)
    return Format::model;
  if (is_gml(body)) return Format::gml;
  // Only a model too broken to recognise is told by its name, so that its error speaks of TOML.
  return source.path().ends_with(".toml") && body.find('=') != kAbsent ? Format::model : Format::edge_table;
}

std::string_view name_of(Format format) {
  constexpr std::array<std::string_view, 13> kNames{
      "a model",    "a table", "Matrix Market", "GraphML",           "GEXF", "GML", "DOT", "Pajek", "JSON",
      "a k7 trace", "KML",     "GPX",           "a Cooja simulation"};
  return kNames.at(static_cast<std::size_t>(format));
}

}  // namespace starling
