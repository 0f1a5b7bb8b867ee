#pragma once

#include <optional>
#include <pugixml.hpp>

#include "network/files/text/source.hpp"

namespace starling {

/// What the readers of XML formats share. Every error names its element's line.
class XmlFile {
 public:
  explicit XmlFile(const Source& source);

  /// Without a namespace prefix.
  static std::string_view tag(pugi::xml_node element);
  static pugi::xml_node first_child(pugi::xml_node parent, std::string_view name);

  pugi::xml_node document_element() const { return document_.document_element(); }
  /// The <graph> in the outermost element, which must have exactly one.
  pugi::xml_node only_graph() const;
  std::size_t line(pugi::xml_node element) const { return lines_.at(element.offset_debug()); }
  [[noreturn]] void fail(pugi::xml_node element, std::string_view cause) const;

  std::string_view required(pugi::xml_node element, const char* attribute) const;
  /// None if `text` is blank.
  std::optional<double> read_number(pugi::xml_node element, std::string_view text) const;
  /// What an attribute such as edgedefault="undirected" or directed="false" says; `otherwise` without it.
  bool is_undirected(pugi::xml_node element, const char* attribute, bool otherwise) const;

 private:
  const Source& file_;
  pugi::xml_document document_;
  mutable LineCounter lines_;
};

}  // namespace starling
