// Positions in the files of maps and of other simulators. Each becomes a table, for positions.cpp to read.

#include <fmt/core.h>

#include <algorithm>

#include "network/files/formats/positions.hpp"
#include "network/files/formats/xml_file.hpp"
#include "network/files/text/records.hpp"
#include "network/files/text/words.hpp"

namespace starling {
namespace {

/// The elements of that name anywhere below `top`, in the order of the file.
std::vector<pugi::xml_node> elements_named(pugi::xml_node top, std::string_view name) {
  std::vector<pugi::xml_node> found;
  top.find_node([&](pugi::xml_node element) {
    if (XmlFile::tag(element) == name) found.push_back(element);
    return false;
  });
  return found;
}

std::string_view text_in(pugi::xml_node element, std::string_view child) {
  return trim(XmlFile::first_child(element, child).text().get());
}

/// A map's points, with the number of its other shapes.
class MapPoints {
 public:
  struct Point {
    std::size_t line;
    std::vector<std::string_view> coordinates;  ///< Longitude, latitude and perhaps altitude.
    std::vector<std::pair<std::string_view, std::string_view>> properties;
  };

  std::vector<Point> points;
  std::size_t others = 0;

  /// An altitude counts only if every point has one.
  void tabulate(Source& source) const {
    if (points.empty()) source.fail(0, "the map has no points, only lines, tracks or areas");
    const bool high = std::all_of(points.begin(), points.end(), [](const Point& point) {
      return point.coordinates.size() > 2 && !point.coordinates[2].empty();
    });
    Records records(source);
    for (const auto& [line, coordinates, properties] : points) {
      if (coordinates.size() < 2) source.fail(line, "the point needs a longitude and a latitude");
      records.add(line);
      for (const auto& [key, value] : properties) {
        if (!value.empty() && !heads_coordinate(key)) records.set(key, value);
      }
      records.set("longitude", coordinates[0]);
      records.set("latitude", coordinates[1]);
      if (high) records.set("altitude", coordinates[2]);
    }
    if (others > 0)
      source.note(
          0, fmt::format("ignored {} that {} no point", counted(others, "shape"), others > 1 ? "are" : "is"));
    records.finish();
  }
};

/// RFC 7946
void tabulate_geojson(Source& source, JsonTree::Value root) {
  const JsonTree::Value system = root["crs"]["properties"]["name"];
  if (system && !system.text().ends_with("CRS84") && !system.text().ends_with(":4326")) {
    source.fail(system.line(),
                fmt::format("the coordinates are in {}; export them as longitude and latitude (WGS 84)",
                            in_quotes(system.text())));
  }
  MapPoints map;
  for (const JsonTree::Value feature : root["features"].items()) {
    JsonTree::Value place = feature["geometry"]["coordinates"];
    const std::string_view type = feature["geometry"]["type"].text();
    if (type == "MultiPoint" && place.items().size() == 1) {
      place = place.items()[0];
    } else if (type != "Point") {
      ++map.others;
      continue;
    }
    MapPoints::Point& point = map.points.emplace_back(MapPoints::Point{feature.line(), {}, {}});
    for (const JsonTree::Value coordinate : place.items()) point.coordinates.push_back(coordinate.text());
    for (const JsonTree::Value member : feature["properties"].items())
      point.properties.emplace_back(member.key(), member.text());
    if (!feature["properties"].first_of({"id", "name"}))
      point.properties.emplace_back("id", feature["id"].text());
  }
  map.tabulate(source);
}

void tabulate_kml(Source& source) {
  const XmlFile file(source);
  MapPoints map;
  for (const pugi::xml_node mark : elements_named(file.document_element(), "Placemark")) {
    const pugi::xml_node several = XmlFile::first_child(mark, "MultiGeometry");
    const pugi::xml_node place = XmlFile::first_child(several ? several : mark, "Point");
    map.others += place ? 0 : 1;
    if (!place) continue;
    MapPoints::Point& point =
        map.points.emplace_back(MapPoints::Point{file.line(mark), {}, {{"name", text_in(mark, "name")}}});
    // Without one of these modes a point lies on the ground, whatever its third number.
    const std::size_t count =
        is_one_of(text_in(place, "altitudeMode"), {"absolute", "relativeToGround"}) ? 3 : 2;
    for (std::string_view rest = text_in(place, "coordinates");
         !rest.empty() && point.coordinates.size() < count;) {
      point.coordinates.push_back(trim(rest.substr(0, rest.find(','))));
      rest.remove_prefix(std::min(rest.find(','), rest.size() - 1) + 1);
    }
  }
  map.tabulate(source);
}

void tabulate_gpx(Source& source) {
  const XmlFile file(source);
  MapPoints map;
  for (const pugi::xml_node item : file.document_element()) {
    map.others += is_one_of(XmlFile::tag(item), {"trk", "rte"}) ? 1 : 0;
    if (XmlFile::tag(item) != "wpt") continue;
    map.points.push_back({file.line(item),
                          {file.required(item, "lon"), file.required(item, "lat"), text_in(item, "ele")},
                          {{"name", text_in(item, "name")}}});
  }
  map.tabulate(source);
}

/// A mote's place is <x>, <y> and <z> in the files of Contiki, and <pos x y z> in those of Contiki-NG.
void tabulate_cooja(Source& source) {
  const XmlFile file(source);
  Records records(source);
  for (const pugi::xml_node mote : elements_named(file.document_element().child("simulation"), "mote")) {
    records.add(file.line(mote));
    records.set("z", "0");
    for (const pugi::xml_node part : mote.children("interface_config")) {
      for (const char* name : {"id", "x", "y", "z"}) {
        const std::string_view text = part.child("pos").attribute(name).as_string(part.child_value(name));
        if (!text.empty()) records.set(name, trim(text));
      }
    }
  }
  if (records.empty()) source.fail(0, "the simulation has no motes");
  records.finish();
}

}  // namespace

void tabulate_places(Source& source, Format format) {
  if (format == Format::kml) tabulate_kml(source);
  if (format == Format::gpx) tabulate_gpx(source);
  if (format == Format::cooja) tabulate_cooja(source);
  if (format != Format::json) return;
  const JsonTree tree(source);
  if (tree.root()["features"]) return tabulate_geojson(source, tree.root());
  if (tree.root().type() == JsonTree::Type::object && tree.documents().items().size() == 1) {
    source.fail(
        0, fmt::format("--range is for positions, and this {} has none that are read; give GeoJSON, or a "
                       "list with an object for each node",
                       tree.root()["type"].text() == "Topology" ? "TopoJSON" : "JSON"));
  }
  Records records(source);
  records.add_objects(tree.documents());
  records.finish();
}

}  // namespace starling
