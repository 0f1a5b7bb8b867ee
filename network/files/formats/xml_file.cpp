#include "network/files/formats/xml_file.hpp"

#include <fmt/core.h>

#include "network/files/text/numbers.hpp"
#include "network/files/text/words.hpp"

namespace starling {

XmlFile::XmlFile(const Source& source) : file_(source), lines_(source.text()) {
  const std::string_view text = source.text();
  const pugi::xml_parse_result parsed =
      document_.load_buffer(text.data(), text.size(), pugi::parse_default, pugi::encoding_utf8);
  if (!parsed)
    source.fail(lines_.at(parsed.offset), fmt::format("not well-formed XML: {}", parsed.description()));
}

std::string_view XmlFile::tag(pugi::xml_node element) {
  const std::string_view name = element.name();
  return name.substr(name.find(':') + 1);
}

pugi::xml_node XmlFile::first_child(pugi::xml_node parent, std::string_view name) {
  return parent.find_child([&](pugi::xml_node child) { return tag(child) == name; });
}

pugi::xml_node XmlFile::only_graph() const {
  const pugi::xml_node graph = first_child(document_element(), "graph");
  if (!graph) fail(document_element(), "there is no <graph>");
  for (pugi::xml_node later = graph.next_sibling(); later; later = later.next_sibling()) {
    if (tag(later) == "graph") fail(later, "a second graph; keep one in a file");
  }
  return graph;
}

void XmlFile::fail(pugi::xml_node element, std::string_view cause) const {
  file_.fail(line(element), cause);
}

std::string_view XmlFile::required(pugi::xml_node element, const char* attribute) const {
  if (!element.attribute(attribute)) fail(element, fmt::format("<{}> has no '{}'", tag(element), attribute));
  return trim(element.attribute(attribute).value());
}

std::optional<double> XmlFile::read_number(pugi::xml_node element, std::string_view text) const {
  if (trim(text).empty()) return std::nullopt;
  const std::optional<double> value = plain_number(trim(text));
  if (!value) fail(element, fmt::format("{} is not a number", in_quotes(trim(text))));
  return value;
}

bool XmlFile::is_undirected(pugi::xml_node element, const char* attribute, bool otherwise) const {
  if (!element.attribute(attribute)) return otherwise;
  const std::string word = keyword(element.attribute(attribute).value());
  if (is_one_of(word, {"undirected", "mutual", "false", "0"})) return true;
  if (is_one_of(word, {"directed", "true", "1"})) return false;
  fail(element, fmt::format("{}={} does not say directed or undirected", attribute,
                            in_quotes(element.attribute(attribute).value())));
}

}  // namespace starling
