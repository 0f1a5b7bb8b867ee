#pragma once

#include "network/files/formats/detect.hpp"
#include "network/files/text/rows.hpp"

namespace starling {

/// Whether a row has the headings of x and y, or of latitude and longitude.
bool heads_positions(const Row& row);
/// The latter.
bool heads_degrees(const Row& row);
/// Whether a heading is that of a coordinate of either kind, or of a height.
bool heads_coordinate(std::string_view heading);

/// Makes a table of the positions in GeoJSON, other JSON, KML, GPX or a Cooja simulation. Throws InputError.
void tabulate_places(Source& source, Format format);

}  // namespace starling
