#pragma once

#include "network/files/text/source.hpp"

namespace starling {

enum class Format {
  model,
  edge_table,
  matrix_market,
  graphml,
  gexf,
  gml,
  dot,
  pajek,
  json,
  k7,
  kml,
  gpx,
  cooja
};

/// By content. Throws InputError for a kind that is known and not read.
Format detect_format(const Source& source);

/// For a message: "GraphML", "a table".
std::string_view name_of(Format format);

}  // namespace starling
