// Positions from maps, meshes, links whose number is absent or 0, and short files that ask for much.

#include <doctest/doctest.h>

#include "network/files/text/numbers.hpp"
#include "tests/network/reading.hpp"

using namespace starling;
using namespace starling::test;

namespace {

std::string case_links(const std::string& name, const ReadOptions& options) {
  std::string links;
  const std::string error = input_error(
      [&] { links = links_of(read_network(source_file("tests/network/cases/" + name), options).network); });
  return links.empty() ? error : links;
}

constexpr const char* kWoodPath = "alder>birch birch>alder birch>cedar cedar>birch";
constexpr const char* kNumberedPath = "1>2 2>1 2>3 3>2";

}  // namespace

TEST_CASE("positions are read from maps and from Cooja") {
  for (const char* name : {"points.geojson", "points.kml", "points.gpx"}) {
    CHECK(case_links(name, {.range = 150}) == kWoodPath);
    CHECK(contains(case_links(name, {}), "give the radios' range with --range"));
  }
  CHECK(case_links("points.csc", {.range = 150}) == kNumberedPath);
  CHECK(case_links("points-dms.csv", {.range = 150}) == "101>102 102>101 102>103 103>102");
  CHECK(contains(case_links("points-same-name.csv", {.range = 150}), "choose it with --columns"));
  CHECK(case_links("points-same-name.csv",
                   {.columns = {"station_number", "longitude", "latitude"}, .range = 150}) == kNumberedPath);
  const ReadOptions near{.allow_disconnected = true, .range = 5};
  CHECK(
      links_in(
          "<simconf><simulation><motetype><mote><interface_config><pos x='0' y='0'/></interface_config>"
          "<interface_config><id>7</id></interface_config></mote><mote><interface_config><pos x='3' y='0' "
          "z='3'/>"
          "</interface_config><interface_config><id>8</id></interface_config></mote></motetype></simulation>"
          "<plugin><mote>0</mote></plugin></simconf>",
          near) == "7>8 8>7");
  CHECK(links_in(R"([{"id": "a", "x": 0, "y": 0}, {"id": "b", "x": 3, "y": 4}, {"id": "c", "x": 9, "y": 9}])",
                 near) == "a>b b>a");
}

TEST_CASE("a map's heights count only where all its points have one") {
  const auto tower = [](const std::string& top) {
    return R"({"features": [{"id": "a", "geometry": {"type": "Point", "coordinates": [20, 10, 500]}},
        {"geometry": {"type": "LineString", "coordinates": [[0, 0], [1, 1]]}},
        {"id": "b", "geometry": {"type": "Point", "coordinates": [)" +
           top + "]}}]}";
  };
  const ReadOptions near{.allow_disconnected = true, .range = 50};
  CHECK(links_in(tower("20, 10, 600"), near).empty());
  CHECK(links_in(tower("20, 10"), near) == "a>b b>a");
  CHECK(contains(notes_in(tower("20, 10"), near), "ignored 1 shape"));
  CHECK_STARTS(error_in(tower("10, 120"), near), "f:3: the coordinate 120 is outside");
  CHECK(links_in("<kml><Placemark><Point><coordinates>20,10,0</coordinates></Point></Placemark>"
                 "<Placemark><Point><coordinates>20, 10, 700</coordinates></Point></Placemark></kml>",
                 near) == "0>1 1>0");
  CHECK(contains(error_in(R"({"crs": {"properties": {"name": "EPSG:3857"}}, "features": []})", near),
                 "'EPSG:3857'"));
}

TEST_CASE("degrees may have minutes, seconds and a hemisphere") {
  for (const char* text :
       {"10°30'36\"S", "10° 30′ 36″ S", "S 10 30.6", "-10:30:36", "10.51S", "-10d30m36s", "10°30,6'S"}) {
    CAPTURE(std::string(text));
    CHECK(read_degrees(text, "NS").value_or(0) == doctest::Approx(-10.51));
  }
  CHECK(read_degrees("-0°30'", "EW") == -0.5);
  for (const char* text : {"10°30'W", "10°75'N", "10.5°30'N", "-10°S", "10.5s", "N", "1 2 3 4"})
    CHECK_FALSE(read_degrees(text, "NS"));
}

TEST_CASE("a kind of file that is not read is named") {
  for (const ReadOptions& options : {ReadOptions(), ReadOptions{.range = 150}}) {
    CHECK(contains(case_links("points.ns_movements", options), "ns-2 movement file"));
    CHECK(contains(error_in("<osm version='0.6'></osm>", options), "OpenStreetMap"));
    CHECK(contains(error_in(std::string("\0\0\x27\x0A\0\0\0\0", 8), options), "shapefile"));
  }
  CHECK(contains(case_links("default-weight.gexf", {.range = 150}), "this is GEXF"));
  CHECK(contains(error_in(R"({"type": "Topology", "objects": {}})", {.range = 1}), "TopoJSON"));
  CHECK(contains(case_links("events.jsonl", {}), "JSON lines"));
}

TEST_CASE("batman-adv's secondary addresses are their nodes") {
  std::string links = case_links("batman-vis.json", {.as_probabilities = true});
  for (std::size_t at = 0; (at = links.find("02:00:00:00:00:0")) != std::string::npos;) links.erase(at, 16);
  CHECK(links == fmt::format("1>2:{0} 2>1:{0} 2>3:{0} 3>2:{0}", 1 / 1.1));
}

TEST_CASE("a link whose number is absent or 0 is neither lost nor made perfect") {
  CHECK(case_links("some-qualities.json", {}) == "0>1 1>0 1>2 2>1");
  CHECK(case_links("some-qualities.json", {.as_probabilities = true}) == "0>1:0.9 1>0:0.8 1>2:1 2>1:1");
  CHECK(links_in(R"({"links": [{"source": "a", "target": "b", "source_tq": null, "target_tq": 0.5}]})",
                 {.allow_disconnected = true, .radio = true}) == "b>a");
  CHECK(case_links("default-weight.gexf", {.min_probability = 0.5}) == kWoodPath);
  CHECK(links_in("*Vertices 2\n*Arcs\n1 2 0.5\n2 1\n", kProbabilities) == "1>2:0.5 2>1:1");
  CHECK(case_links("snr-links.csv", {.min_probability = -10, .radio = true}) ==
        "alder>birch alder>cedar birch>alder birch>cedar cedar>alder cedar>birch");
  CHECK(case_links("snr-links.csv", {.min_probability = 0, .allow_disconnected = true}) ==
        "alder>birch alder>cedar birch>alder cedar>alder");
  CHECK(links_in("a b 0.5\nb a 0\n", {.min_probability = 0, .allow_disconnected = true}) == "a>b");
  CHECK(case_links("cut-short.txt", {.largest_component = true, .radio = true}) == kWoodPath);
  const Graph typed = std::get<Graph>(read_bytes("a b\nb a 0.5\nb c\nc b\n", {.radio = true}).network);
  CHECK(fmt::to_string(fmt::join(typed.deliveries(), " ")) == "0.5 1 1 1");
}

TEST_CASE("a short file cannot ask for much memory") {
  std::string left, right, defaults, crowd = "id,x,y\n";
  for (int node = 0; node < 12'000; ++node) {
    left += fmt::format(" a{}", node);
    right += fmt::format(" b{}", node);
    defaults += fmt::format("edge [k{}=1] a -> b\n", node);
    crowd += fmt::format("{},0,0\n", node);
  }
  CHECK_STARTS(error_in("digraph { {" + left + "} -> {" + right + "} }"), "f:1: this implies 1440");
  CHECK(links_in("digraph { " + defaults + "}") == "a>b");
  CHECK_STARTS(error_in("*Vertices 9000000\n*Matrix\n"), "f:1: this implies 9000000 nodes");
  CHECK_STARTS(error_in("%%MatrixMarket matrix coordinate pattern general\n9000000 9000000 0\n"),
               "f:2: this implies");
  CHECK_STARTS(error_in(crowd, {.range = 1}), "f: this field has more links than the limit");
}
