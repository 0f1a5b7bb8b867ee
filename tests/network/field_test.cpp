#include "network/models/field.hpp"

#include <doctest/doctest.h>

#include <cmath>

#include "network/files/trace.hpp"
#include "network/graph/analysis.hpp"
#include "network/graph/inspect.hpp"
#include "network/models/draw.hpp"
#include "network/models/position_tree.hpp"
#include "network/models/random.hpp"
#include "tests/network/reading.hpp"

using namespace starling;
using namespace starling::test;

namespace {

const FieldModel kMeadow{.nodes = 200,
                         .width = 100,
                         .height = 100,
                         .range = 14,
                         .shadowing = 0.15,
                         .power_spread = 0.1,
                         .edge = 0.1,
                         .min_probability = 0.7};

double standard_normal_below(double score) {
  return std::erfc(-score / std::sqrt(2.0)) / 2;
}

double distance_between(const Graph& graph, NodeId a, NodeId b) {
  return std::sqrt(squared_distance(graph.positions()[a], graph.positions()[b]));
}

Graph graph_in(const std::string& bytes, const ReadOptions& options) {
  return std::get<Graph>(read_bytes(bytes, options).network);
}

ReadOptions within(double range) {
  return {.allow_disconnected = true, .range = range};
}

}  // namespace

TEST_CASE("with no spread, a field's links and their chances are the formula's, pair by pair") {
  for (const double edge : {0.0, 0.3}) {
    FieldModel field{.range = 3, .edge = edge};
    Random random(1);
    for (int node = 0; node < 400; ++node) {  // two clusters, and some nodes in one place
      const double offset = node % 2 == 0 ? 0 : 1e6;
      field.positions.push_back(
          {offset + 20 * random.uniform(), 20 * random.uniform(), 5 * random.uniform()});
      if (node % 50 == 0) field.positions.push_back(field.positions.back());
    }
    const Graph graph = draw_field(field, 1);
    std::size_t wrong = 0;
    for (NodeId a = 0; a < graph.size(); ++a) {
      for (NodeId b = 0; b < graph.size(); ++b) {
        const double margin = std::log(3 / distance_between(graph, a, b));
        const double chance =
            edge > 0 ? standard_normal_below(margin / edge) : static_cast<double>(margin >= 0);
        const double drawn = graph.has_link({a, b}) ? graph.deliveries()[graph.link_index({a, b})] : 0;
        wrong += std::abs(drawn - (a == b || chance < 0.01 ? 0 : chance)) > 1e-8;
      }
    }
    CHECK(graph.link_count() > 3000);
    CHECK(wrong == 0);
  }
}

TEST_CASE("links are as frequent at each distance as shadowing and power make them") {
  // s + t is normal, so a link of length d exists with probability Φ(ln(range/d) / √(σ_s² + σ_t²)).
  const FieldModel field{
      .nodes = 300, .width = 100, .height = 100, .range = 5, .shadowing = 0.6, .power_spread = 0.15};
  constexpr double kBand = 8;
  std::vector<double> expected(5), found(5);
  for (std::uint64_t seed = 0; seed < 40; ++seed) {
    const Graph graph = draw_field(field, seed);
    for (NodeId a = 0; a < graph.size(); ++a) {
      for (NodeId b = 0; b < a; ++b) {
        const double distance = distance_between(graph, a, b);
        const auto band = std::min<std::size_t>(4, distance / kBand);
        expected[band] += 2 * standard_normal_below(std::log(5 / distance) / std::hypot(0.6, 0.15));
        found[band] += graph.has_link({a, b}) + graph.has_link({b, a});
      }
    }
  }
  for (std::size_t band = 0; band < 5; ++band) {
    CAPTURE(band);
    CHECK(expected[band] > 300);
    CHECK(std::abs(found[band] - expected[band]) < 4 * std::sqrt(2 * expected[band]));
  }
}

TEST_CASE("shadowing is the same both ways, and only unequal power makes one-way links") {
  FieldModel field = kMeadow;
  const Graph unequal = draw(field_network(field), 1);
  CHECK(links_of(unequal) != links_of(unequal.reversed()));
  field.power_spread = 0;
  const Graph equal = draw(field_network(field), 1);
  CHECK(links_of(equal) == links_of(equal.reversed()));
}

TEST_CASE("a field's draw is its core, and a radio meets the same nodes with their poor links too") {
  FieldModel sparse = kMeadow;
  sparse.range = 10;
  const Network network = field_network(sparse);
  const Draw good = draw_connected(network, 3), all = draw_for_radio(network, 3);
  CHECK(good.dropped > 0);
  CHECK(good.graph.size() + good.dropped == 200);
  CHECK(strongly_connected(good.graph));
  CHECK(links_of(good.graph) == links_of(draw_connected(network, 3).graph));
  CHECK(links_of(good.graph) != links_of(draw_connected(network, 4).graph));
  REQUIRE(all.graph.size() == good.graph.size());
  CHECK(all.graph.link_count() > good.graph.link_count());
  for (NodeId node = 0; node < all.graph.size(); ++node) {
    REQUIRE(all.graph.positions()[node].x == good.graph.positions()[node].x);
    for (const NodeId source : all.graph.sources(node))
      REQUIRE(good.graph.has_link({source, node}) ==
              (all.graph.deliveries()[all.graph.link_index({source, node})] >= 0.7));
  }
}

TEST_CASE("every kind of network answers the same questions") {
  static_assert(std::variant_size_v<Network> == 3);
  const Graph pair(2, std::vector<Link>{{0, 1}, {1, 0}});
  const std::vector<std::pair<Network, std::size_t>> all{{pair, 0},
                                                         {BlockModel{{30}, {{0.5}}}, 1},
                                                         {LinkModel{pair, {0.9, 0.8}}, 2},
                                                         {field_network(kMeadow), 0}};
  for (const auto& [network, blocks] : all) {
    const auto kind = kind_of(network);
    CAPTURE(kind->describe().kind);
    CHECK(kind->block_count() == blocks);
    if (blocks > 0) CHECK(expected_links(kind->as_blocks()) == doctest::Approx(kind->expected_links()));
    CHECK(expected_links(kind->with_link_loss(0.25)) ==
          doctest::Approx(0.75 * kind->expected_links()).epsilon(0.03));
    const Graph radio = draw_for_radio(network, 1).graph;
    CHECK(radio.deliveries().size() == radio.link_count());
  }
}

TEST_CASE("for a radio, a file's numbers are chances of delivery") {
  const Graph graph = graph_in("c a 0.1\na b 0.25\nb a\n", {.largest_component = true, .radio = true});
  CHECK(std::vector(graph.deliveries().begin(), graph.deliveries().end()) == std::vector<double>{1, 0.25});
  CHECK_STARTS(error_in("a b 7\n", {.radio = true}),
               "f:1: with --radio a link's number is its chance of delivery");
}

TEST_CASE("a k7 trace gives chances that change") {
  const std::string file =
      "{\"channels\": [11, 12]}\ndatetime,src,dst,channel,pdr\n"
      "2024-05-01T10:00:00,a,b,11,1\n2024-05-01T10:00:07,a,c,11,0.5\n2024-05-01T10:01:00,a,b,12,0.5\n"
      "2024-05-01T10:02:00,a,c,11,1\n";
  CHECK(links_in(file, kProbabilities) == "a>b:0.75 a>c:0.375");
  Source source("f", file);
  std::string changes;
  for (const DeliveryChange& change : read_delivery_trace(source, graph_in(file, kLenient)))
    changes += fmt::format("{}s {}:{} ", change.seconds, change.link, change.delivery);
  CHECK(changes == "0s 0:0.75 0s 1:0.25 120s 0:0.25 120s 1:0.5 ");
}

TEST_CASE("a field is read from TOML, and a bad one is refused with its line and cause") {
  const Network network = read_network(source_file("examples/field.toml"), {.min_probability = 0.7}).network;
  CHECK(links_of(draw(network, 5)) == links_of(draw(field_network(kMeadow), 5)));
  const std::vector<Refusal> cases{
      {"range = 0", "f:5: range: must be above 0"},
      {"range = 3\nshadowing = 6", "f:6: shadowing: must be from 0 to 2, not 6; its unit is ln(distance)"},
      {"rnge = 3", "f:5: unknown key 'rnge'; did you mean 'range'?"},
      {"", "f:1: field: the key 'range' is missing"},
      {"range = 3\n[blocks]", "f:1: field: give either"},
  };
  for (const Refusal& refusal : cases)
    CHECK_STARTS(error_in("[field]\nnodes = 9\nwidth = 5\nheight = 5\n" + refusal.bytes), refusal.message);
  CHECK_STARTS(error_in("[field]\nnodes = 1000000\nwidth = 5\nheight = 5\nrange = 9"),
               "f: a draw of this model has");
  CHECK_STARTS(error_in("[field]\nnodes = 9", within(3)), "f: --range is for a list of positions");
  CHECK(
      contains(input_error([] { draw_connected(field_network({.nodes = 5, .width = 1e6, .range = 1}), 1); }),
               "raise its range"));
}

TEST_CASE("inspect describes a field, and repeats its flags in the commands that it suggests") {
  const ReadOptions options{.columns = {"id", "x", "y"}, .range = 6, .shadowing = 0.2};
  const Network network = read_network(source_file("tests/network/samples/positions.csv"), options).network;
  const std::string json = inspection_json(inspect(network), "p.csv", options);
  CHECK(contains(json, R"("kind": "field")"));
  CHECK(contains(json, R"("shadowing": 0.2)"));
  CHECK(contains(json, "starling-design filter p.csv --columns=id,x,y --range 6 --shadowing 0.2 -o"));
}

TEST_CASE("positions read the same however they were saved") {
  for (const char* bytes : {"id,x,y\na,0,0\nb,3,4\nc,6,8.5\n", "a 0 0\nb 3 4\nc 6 8.5\n",
                            "Site plan\nY (m);Node;X (m);floor\n0;a;0;2\n4;b;3;2\n8,5;c;6;9\n",
                            "Knoten Ost Nord\na 0 0\nb 3 4\nc 6 8.5\n",
                            ",mote,x,y\n0,a,0,0\n1,b,3,4\n2,c,6,8.5\n", "a 0 0 0\nb 0 3 4\nc 0 3 9.5\n"}) {
    CAPTURE(std::string(bytes));
    CHECK(links_in(bytes, within(5)) == "a>b b>a");
  }
  CHECK(links_in("9 0 0 a\n9 3 4 b\n", {.columns = {"4", "2", "3"}, .range = 5}) == "a>b b>a");
  CHECK(graph_in("id,x,y\n1,2,2\n2,3,1\n3,4,4\n4,5,6\n5,1,3\n", {.range = 3}).size() == 5);
  const Graph core =
      graph_in("7 50 0\n3 0.1 0\n5 99 0\n1 0.4 0\n", {.largest_component = true, .range = 0.3});
  CHECK(links_of(core) == "1>3 3>1");
  CHECK(core.positions()[0].x == 0.4);
  const Network model = read_bytes("a 0 0\nb 3 4\n", {.range = 5, .edge = 0.2}).network;
  CHECK(draw_for_radio(model, 1).graph.deliveries()[0] == doctest::Approx(0.5));
}

TEST_CASE("latitude and longitude become metres") {
  // At 60° a thousandth of a degree is 111.41 m northward and 55.80 m eastward.
  const Graph graph =
      graph_in("name,lon,lat\na,179.9995,60\nb,179.9995,60.001\nc,-179.9995,60\n", within(100));
  CHECK(links_of(graph) == "a>c c>a");
  CHECK(graph.positions()[1].y - graph.positions()[0].y == doctest::Approx(111.41).epsilon(1e-4));
  CHECK(graph.positions()[2].x - graph.positions()[0].x == doctest::Approx(55.80).epsilon(1e-4));
}

TEST_CASE("bad positions are refused with their line and cause") {
  const std::vector<Refusal> cases{
      {"id,x,y\na,0,0\na,1,1\n", "f:3: node 'a' has a second position"},
      {"id,x,y\na,0,0\nb,,1\n", "f:3: node 'b' lacks a coordinate"},
      {"id,lat,lon\na,120,0\n", "f:2: the coordinate 120 is outside -90..90"},
      {"a 51.5001 0.12\nb 51.5004 0.13\n", "f: all the nodes lie within 0.01 of the first"},
      {"a b\nb a\n", "f:1: expected the columns id, x, y[, z]"},
      {"source,target,p\n1,2,0.5\n2,1,0.5\n", "f:1: --range needs a list of positions"},
      {"id,x,y\n", "f: the file lists no positions"},
  };
  for (const Refusal& refusal : cases) CHECK_STARTS(error_in(refusal.bytes, within(5)), refusal.message);
  CHECK_STARTS(error_in("a 0 0\n", within(-1)), "f: --range must be above 0");
  CHECK_STARTS(error_in("a 0 0\n", {.edge = 0.1}), "f: --shadowing, --power-spread and --edge need --range");
  CHECK(contains(error_in("a 0 0\nb 9 9\n", {.range = 5}), "raise --range"));
}
