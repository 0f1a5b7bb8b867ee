#include <doctest/doctest.h>

#include "tests/network/reading.hpp"

using namespace starling;
using namespace starling::test;

namespace {

std::string graphml(const std::string& inside) {
  return "<graphml>\n" + inside + "\n</graphml>";
}

const std::string kBanner = "%%MatrixMarket matrix ";

}  // namespace

TEST_CASE("the sample of each format holds the same links") {
  const auto sample = [](const std::string& ending) {
    return links_of(
        read_network(source_file("tests/network/samples/links." + ending), kProbabilities).network);
  };
  for (const std::string ending :
       {"txt", "csv", "edgelist", "graphml", "gml", "gexf", "dot", "net", "json", "k7"}) {
    CAPTURE(ending);
    CHECK(sample(ending) ==
          "café>gate:0.5 café>roof:0.9 gate>café:0.75 gate>shed:0.75 roof>shed:0.625 shed>gate:1");
  }
  const std::string folder = source_file("tests/network/samples/");
  CHECK(links_of(read_network(folder + "meshviewer.json", kProbabilities).network) == sample("txt"));
  CHECK(links_of(read_network(folder + "matrix.csv", {.as_probabilities = true, .rows = MatrixRows::send})
                     .network) == sample("txt"));
  CHECK(links_of(read_network(folder + "adjacency.txt").network) ==
        links_of(read_network(folder + "links.txt").network));
  CHECK(sample("mtx") == "1>2:0.75 1>4:0.75 2>1:0.5 2>3:0.9 3>4:0.625 4>1:1");
}

TEST_CASE("block models are read in both forms") {
  const auto model =
      std::get<BlockModel>(read_network(source_file("tests/network/samples/model.toml")).network);
  CHECK(model.sizes == std::vector<std::size_t>{12, 8});
  CHECK(model.probability == std::vector<std::vector<double>>{{0.5, 0.1}, {0.2, 0.6}});
  const auto even = std::get<BlockModel>(
      read_bytes("blocks = {sizes = [2, 3], inside = 1, across = 0.5}", {.largest_component = true}).network);
  CHECK(even.probability == std::vector<std::vector<double>>{{1, 0.5}, {0.5, 1}});
  CHECK(even.largest_component);
  CHECK(error_in("[blocks]\nsizes = [1]\ninside = 0\n", {}) == "no error");
}

TEST_CASE("a bad model is refused with its line and cause") {
  const std::vector<Refusal> cases{
      {"sizes = [5, 5]\ninside = 1.5\nacross = 0.1", "f:3: inside: the probability 1.5 is outside 0..1"},
      {"sizes = [5, 5]\nprobability = [[1, 1],\n[-0.1, 1]]",
       "f:4: probability: the probability -0.1 is outside"},
      {"sizes = [5, 5]\ninside = nan\nacross = 0.1", "f:3: inside: expected a finite number"},
      {"sizes = [5, 0]\ninside = 1\nacross = 1", "f:2: sizes: block 2 is empty"},
      {"sizes = []\ninside = 1\nacross = 1", "f:2: sizes: the list is empty"},
      {"sizes = [2.5]\ninside = 1", "f:2: sizes: expected a whole number"},
      {"sizes = [9000000, 9000000]", "f:2: sizes: 18000000 nodes are more than the limit"},
      {"sizes = [5, 5]\ninsde = 1\nacross = 1", "f:3: unknown key 'insde'; did you mean 'inside'?"},
      {"sizes = [5, 5]\ninside = 1", "f:1: blocks: the key 'across' is missing"},
      {"sizes = [5, 5]\nprobability = [[1, 1], [1]]", "f:3: probability: row 2 has 1 number for 2 blocks"},
      {"sizes = [5, 5]\nprobability = [[1, 1]]", "f:3: probability: 1 row for 2 blocks"},
      {"sizes = [5]\nprobability = [[1]]\ninside = 1", "f:3: probability: give either"},
      {"sizes = [5, 5]\ninside = 1\nacross = 0", "f:4: across: the model is not strongly connected"},
      {"sizes = [5]\ninside = 0", "f:3: inside: the model has no links"},
      {"sizes = [5, 5]\ninside = 0,5", "f:3: "},
  };
  for (const Refusal& refusal : cases)
    CHECK_STARTS(error_in("[blocks]\n" + refusal.bytes, {}), refusal.message);
  CHECK(error_in("[block]\nsizes = [5]") == "f:1: unknown key 'block'; did you mean 'blocks'?");
  CHECK_STARTS(error_in("sizes=[5]\ninside=1"), "f:1: sizes: this key belongs under");
  CHECK_STARTS(error_in("[blocks]\nsizes = [5]\ninside = 1", {.undirected = true}),
               "f: --undirected is for graph files");
}

TEST_CASE("each format's own way to say undirected is followed") {
  for (const std::string& bytes : {
           kBanner + "coordinate pattern symmetric\n2 2 1\n2 1\n",
           kBanner + "array integer symmetric\n2 2\n0\n1\n0\n",
           graphml("<graph edgedefault='undirected'><edge source='1' target='2'/></graph>"),
           graphml("<graph edgedefault='directed'><edge source='1' target='2' directed='false'/></graph>"),
           std::string("graph\n[ node [id 1] node [id 2] edge [source 1 target 2] ]"),
           std::string(R"({"links": [{"source": "1", "target": "2", "cost": 0}], "type": "NetworkGraph"})"),
           std::string(R"({"edges": [{"source": 1, "target": 2}], "directed": false})"),
       }) {
    CAPTURE(bytes);
    CHECK(links_in(bytes) == "1>2 2>1");
  }
}

TEST_CASE("the formats' finer points") {
  CHECK(links_in(kBanner + "array real general\n2 2\n0\n0.5\n0\n0\n", kProbabilities) == "2>1:0.5");
  CHECK(std::get<Graph>(read_bytes(kBanner + "coordinate pattern general\n5 5 1\n1 2\n").network).size() ==
        5);

  const std::string grouped = graphml(
      "<graph edgedefault='directed'><node id='g'><graph><node id='a'/><node id='b'/></graph></node>"
      "<edge source='a' target='b'/><edge source='b' target='a'/></graph>");
  CHECK(links_in(grouped, {}) == "a>b b>a");
  CHECK(
      links_in(
          graphml(
              "<key id='i' for='edge' attr.name='weight'/><key id='f' for='edge' attr.name='weight'/><graph>"
              "<edge source='a' target='b'><data key='i'>1</data></edge>"
              "<edge source='b' target='a'><data key='f'>0.5</data></edge></graph>"),
          kProbabilities) == "a>b:1 b>a:0.5");
  CHECK(links_in("<?xml version='1.0' encoding='ISO-8859-2'?><graphml><graph><edge source='\xB3' "
                 "target='b'/></graph></graphml>") == "ł>b");
  CHECK(contains(notes_in(graphml("<graph><node id='a'/>\n<edge source='a' target='b'/></graph>")),
                 "f:3: this link names a node that"));

  const std::string twins =
      "graph [ directed 1 node [id 1 label \"x\"] node [id 2 label \"x\"] edge [source 1 target 2] ]";
  CHECK(links_in(twins) == "1>2");
  CHECK(contains(notes_in(twins), "named by their ids"));

  const std::string trace = "{}\nsrc,dst,pdr\na,b,0.1\na,b,0.7\n,,0.5\n";  // in doubles, (0.1 + 0.7)/2 < 0.4
  CHECK(links_in(trace, {.min_probability = 0.4, .allow_disconnected = true}) == "a>b");
  CHECK(contains(notes_in(trace), "f:5: dropped 1 row with no src"));
}

TEST_CASE("a bad graph file is refused with its line and cause") {
  const std::vector<Refusal> cases{
      {kBanner + "coordinate complex general\n", "f:1: expected pattern, real or integer"},
      {kBanner + "coordinate pattern general\n2 3 1\n1 2\n", "f:2: the matrix is not square"},
      {kBanner + "coordinate pattern general\n2 2 2\n1 2\n",
       "f:2: 2 entries are announced, but the file ends after 1"},
      {kBanner + "coordinate pattern general\n2 2 1\n1 2\n2 1\n", "f:4: more entries than the 1"},
      {kBanner + "coordinate pattern general\n2 2 1\n0 1\n", "f:3: rows and columns run from 1 to 2"},
      {kBanner + "coordinate real general\n2 2 1\n1 2\n", "f:3: expected 'row column value'"},
      {kBanner + "coordinate real general\n2 2 1\n1 2 inf\n", "f:3: the link's number is not finite"},
      {kBanner + "coordinate real general\n10000001 10000001 1\n", "f:2: more nodes than the limit"},
      {kBanner + "coordinate real general\n9 9 100000001\n", "f:2: more entries than the limit"},
      {graphml("<graph>\n<node id='a'>\n</graph>"), "f:4: not well-formed XML"},
      {graphml("<graph>\n<edge source='a'/></graph>"), "f:3: <edge> has no 'target'"},
      {graphml("<graph><node id='a'/>\n<node id='a'/></graph>"), "f:3: a second node has the id 'a'"},
      {graphml("<graph><node id='a&#10;b'/></graph>"), "f:2: the name 'a\\x0ab' holds a control character"},
      {graphml("<graph><node id='&#xD800;'/></graph>"), "f:2: the name '\\xed\\xa0\\x80' is not valid UTF-8"},
      {graphml("<graph edgedefault='both'/>"), "f:2: edgedefault='both' does not say"},
      {graphml("<graph/>\n<graph/>"), "f:3: a second graph"},
      {graphml("<graph><hyperedge/></graph>"), "f:2: hyperedges are not read"},
      {"<?xml version='1.0'?>\n<svg/>",
       "f:2: of XML formats only GraphML, GEXF, KML, GPX and Cooja's are read"},
      {"<gexf><graph><edges>\n<edge source='a' target='b' type='x'/></edges></graph></gexf>",
       "f:2: type='x' does not say"},
      {"graph [\nnode [ id 1 ]\nedge [ source 1 target 2 ] ]", "f:3: no node has the id '2'"},
      {"graph [\nnode [ id 1 ]\nnode [ id 1 ] ]", "f:3: a second node has the id '1'"},
      {"graph [\nnode [ id 1 label \"a ] ]", "f:2: a quote is never closed"},
      {"graph [\nnode [ id 1 ]", "f:2: the file ends inside a list"},
      {"graph [ ]\n]", "f:2: this ']' closes no list"},
      {"{\"links\": [\n{\"source\": \"a\"}]}", "f:2: the link needs a 'source' and a 'target'"},
      {"{\"links\": [\n[1, 2]]}", "f:2: each of 'links' must be an object"},
      {"{\"links\": [\n{\"source\": a}]}", "f:2: not valid JSON"},
      {R"({"type": "NetworkCollection", "collection": []})", "f: this JSON is no graph"},
      {R"({"coefficients": [1]})", "f: this JSON is no graph"},
      {std::string(1000, '['), "f:1: nested deeper than the limit"},
      {"{}\nsrc,dst,pdr\na,b,90\n", "f:3: the pdr 90 is outside 0..1"},
      {"digraph G {\na -- b\n}\n", "f:2: not valid DOT: syntax error"},
      {"digraph G {\n2a -> b\n}\n", "f:2: not valid DOT: syntax ambiguity"},
      {"graph { a }\ngraph { b }", "f:2: a second graph"},
      {"graph " + std::string(1000, '{'), "f:1: nested deeper than the limit"},
      {"*Vertices 2\n*Arcs\n1 3\n", "f:3: expected a vertex from 1 to 2, not '3'"},
      {"*Vertices 2\n*Matrix\n0 1 0\n", "f:2: the matrix has 3 numbers where 2 vertices need 4"},
      {"*Vertices 2\n*Arks\n1 2\n", "f:2: '*Arks' is no section"},
      {"PK\x03\x04", "f: this is a spreadsheet or a zip archive"},
  };
  for (const Refusal& refusal : cases) CHECK_STARTS(error_in(refusal.bytes), refusal.message);
  CHECK_STARTS(error_in(R"({"links": [{"source": "a", "target": "b", "cost": 1}]})", kProbabilities),
               "f: a NetJSON cost is not a probability");
}
