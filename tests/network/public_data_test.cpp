#include <doctest/doctest.h>

#include "network/graph/analysis.hpp"
#include "network/models/draw.hpp"
#include "tests/network/reading.hpp"

using namespace starling;
using namespace starling::test;

namespace {

constexpr ReadOptions kCore{.largest_component = true};
constexpr ReadOptions kIntel{.min_probability = 0.3, .largest_component = true};

double mean_of(const Readings& readings) {
  double sum = 0, count = 0;
  for (const auto& value : readings.values) {
    sum += value.empty() ? 0 : value[0];
    count += value.empty() ? 0 : 1;
  }
  CHECK(count == 52);
  return sum / count;
}

}  // namespace

TEST_SUITE_BEGIN("public_data");

TEST_CASE("the public graphs have their known counts") {
  struct Known {
    std::string file;
    ReadOptions options;
    std::size_t nodes;
    std::optional<std::size_t> links, diameter;
  };
  const std::vector<Known> all{
      {"intel-links.txt", kIntel, 53, 429, 7},
      {"intel-positions.txt", {.range = 7.3}, 54, 276},
      {"grenoble.k7.gz", {}, 50, 477},
      {"grenoble.k7.gz", {.min_probability = 0.5}, 50, 337, 9},
      {"ninux.netjson.json", kLenient, 147},
      {"ninux.netjson.json", kCore, 141, 370, 22},
      {"email-Eu-core.txt", kLenient, 1005},
      {"email-Eu-core.txt", kCore, 803, 24138},
      {"got-edges.csv", {.undirected = true}, 107, 704},
      {"got-network.graphml", {}, 107, 704},
      {"karate.mtx", {}, 34, 156},
      {"hartford_drug.edgelist", kLenient, 212, 337},
      {"hartford_drug.edgelist", kCore, 27},
  };
  for (const Known& known : all) {
    CAPTURE(known.file);
    const auto path = public_data(known.file);
    if (!path) return;
    const Graph graph = std::get<Graph>(read_network(*path, known.options).network);
    CHECK(graph.size() == known.nodes);
    if (known.links) CHECK(graph.link_count() == *known.links);
    if (known.diameter) CHECK(diameter_bound(graph) == *known.diameter);
  }
}

TEST_CASE("two formats of one public graph agree, and self-loops are counted") {
  const auto csv = public_data("got-edges.csv"), xml = public_data("got-network.graphml"),
             email = public_data("email-Eu-core.txt");
  if (!csv || !xml || !email) return;
  CHECK(links_of(read_network(*csv, {.undirected = true}).network) == links_of(read_network(*xml).network));
  CHECK(contains(read_network(*email, kLenient).notes.at(0), "dropped 642 self-loops"));
}

TEST_CASE("the Intel lab's readings fit its network") {
  const auto links = public_data("intel-links.txt"), readings = public_data("intel-readings.csv");
  const auto series = public_data("intel-series.csv"), positions = public_data("intel-positions.txt");
  if (!links || !readings || !series || !positions) return;
  const NetworkFile file = read_network(*links, kIntel);
  const auto& graph = std::get<Graph>(file.network);
  CHECK(contains(file.notes.at(2), ":2918: dropped 1 link with no number"));
  CHECK(contains(file.notes.back(), "dropped 2 nodes: '0', '5'"));
  CHECK(mean_of(read_readings(*readings, graph)) == doctest::Approx(17.583846154).epsilon(1e-10));
  const std::vector<Readings> epochs = read_series(*series, graph);
  CHECK(epochs.size() == 120);
  CHECK(mean_of(epochs[0]) == doctest::Approx(17.583846154).epsilon(1e-10));
  const Readings places =
      read_readings(*positions, graph, {.allow_relays = false});  // 54 rows: the 53 of the core, and mote 5
  CHECK(places.values[0] == std::vector<double>{21.5, 23});
  CHECK(contains(places.notes.back(), "1 node not in the network: '5'"));
  CHECK(draw_connected(read_network(*links, {.as_probabilities = true, .largest_component = true}).network, 1)
            .graph.size() == 53);
}

TEST_SUITE_END();
