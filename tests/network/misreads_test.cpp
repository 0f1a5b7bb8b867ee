// Files in the shapes that people have, which are easy to take for something else.

#include <doctest/doctest.h>

#include <set>

#include "network/models/random.hpp"
#include "tests/network/reading.hpp"

using namespace starling;
using namespace starling::test;

namespace {

using Names = std::vector<std::string>;
const Names kTrees{"ash", "birch", "cedar", "dogwood", "elm"};
const Names kFromOne{"1", "2", "3", "4", "5"};
const Names kFromZero{"0", "1", "2", "3", "4"};
const Names kAddresses{"10.0.0.1", "10.0.0.2", "10.0.0.3", "10.0.0.4", "10.0.0.5"};

enum class Ways { once, both };

/// A row for each link of a ring of five with one chord. In `form`, {0} and {1} are its ends' names, {2} and
/// {3} their positions, and {4} counts the rows from 1.
std::string ring_rows(const Names& names, Ways ways, const std::string& form,
                      const std::string& between = "\n") {
  std::vector<Link> links{{0, 1}, {1, 2}, {2, 3}, {3, 4}, {4, 0}, {0, 2}};
  for (std::size_t i = 0; i < 6 && ways == Ways::both; ++i)
    links.push_back({links[i].target, links[i].source});
  Names rows;
  rows.reserve(links.size());
  for (const auto [from, to] : links)
    rows.push_back(fmt::format(fmt::runtime(form), names[from], names[to], from, to, rows.size() + 1));
  return fmt::to_string(fmt::join(rows, between));
}

/// In `form`, {0} is a node's name and {1} its position.
std::string ring_nodes(const Names& names, const std::string& form, const std::string& between = ",") {
  Names rows;
  for (const std::string& name : names) rows.push_back(fmt::format(fmt::runtime(form), name, rows.size()));
  return fmt::to_string(fmt::join(rows, between));
}

std::string whole_ring(const Names& names) {
  return links_in("source target\n" + ring_rows(names, Ways::both, "{0} {1}"));
}

std::string ring_json(const Names& names, const std::string& node, Ways ways, const std::string& link) {
  return R"("nodes": [)" + ring_nodes(names, node) + R"(], "links": [)" + ring_rows(names, ways, link, ",") +
         "]";
}

constexpr const char* kIdNode = R"({{"id": "{0}"}})";
constexpr const char* kCostLink = R"({{"source": "{0}", "target": "{1}", "cost": 1.5}})";

void check_suggests(const std::string& flag, const std::string& bytes,
                    const ReadOptions& options = kLenient) {
  CAPTURE(bytes);
  const std::string error = error_in(bytes, options);
  CAPTURE(error);
  CHECK(contains(error, flag));
}

}  // namespace

TEST_CASE("TOSSIM's noise rows are no links") {
  const std::string file = ring_rows(kFromZero, Ways::both, "gain\t{0}\t{1}\t-7{2}.5") +
                           "\ngain\t1\t3\t-101\n" + ring_nodes(kFromZero, "noise\t{0}\t-105.0\t4.0", "\n");
  CHECK(links_in(file, {.min_probability = -90}) == whole_ring(kFromZero));
  CHECK(links_in("Gains in the hall\n" + file, {.min_probability = -90, .radio = true}) ==
        whole_ring(kFromZero));
  CHECK_STARTS(error_in(file + "\ngain 1 2\n"), "f:19: expected 'gain source target dBm'");
}

TEST_CASE("row numbers, link ids and times in the first column are not nodes") {
  CHECK(links_in(",0,1\n" + ring_rows(kFromZero, Ways::both, "{4},{0},{1}"), {}) == whole_ring(kFromZero));
  CHECK(links_in("\"\",\"V1\",\"V2\"\n" + ring_rows(kTrees, Ways::both, "\"{4}\",{0},{1}"), {}) ==
        whole_ring(kTrees));
  CHECK(links_in("link,a,b,metres\n" + ring_rows(kFromOne, Ways::both, "{4},{0},{1},1{4}"), {}) ==
        whole_ring(kFromOne));
  CHECK(links_in(
            "timestamp,node,neighbor,rssi\n" + ring_rows(kFromOne, Ways::both, "17000000{2}0,{0},{1},-6{3}"),
            {}) == whole_ring(kFromOne));

  for (const std::string first :
       {"{4}", "288{2}0", "17000000{2}0", "2024-05-01T10:0{2}:00", "7", "0.{4}", "lab"}) {
    for (const Ways ways : {Ways::once, Ways::both}) {
      for (const Names& names : {kFromOne, kTrees}) {
        for (const std::string header : {"", "erste zweite dritte\n"}) {
          const std::string file =
              fmt::format("{}{}", header, ring_rows(names, ways, fmt::format("{} {{0}} {{1}}", first)));
          check_suggests("--columns", file, {.undirected = true});
          if (header.empty() || names == kFromOne)
            CHECK(links_in(file, {.undirected = true, .columns = {"2", "3"}}) == whole_ring(names));
        }
      }
    }
  }
  CHECK(contains(error_in(ring_rows(kFromOne, Ways::once, "288{2}0 {0} {1}")),
                 "starts '28800 1 2' / '28810 2 3' / "));
}

TEST_CASE("positions, readings and two sets of names are not links") {
  check_suggests("--range", "id,x,y\n1,2,2\n2,3,1\n3,4,4\n4,5,6\n5,1,3\n");
  check_suggests("--range", "name,lat,lon\na,51.5,0.1\nb,51.6,0.2\n");
  check_suggests("--range", "1 20.5 3\n2 24 1\n3 19 7\n4 2 2\n5 1 3\n");
  check_suggests("--columns", "1 20.5 3\n2 24 1\n3 19 7\n", {.undirected = true});
  check_suggests("--range", "1 20 3\n2 24 1\n3 19 7\n4 2 2\n");
  check_suggests("--columns", "a 18.5\nb 19\nc 21\n", {.undirected = true});
  check_suggests("--columns", "a x\na y\nb x\nc y\n");
  CHECK(links_in("hub a\nhub b\nhub c\nhub d\n") == "hub>a hub>b hub>c hub>d");
  CHECK(contains(notes_in("a x\na y\nb x\nc y\n", {.undirected = true}),
                 "no name is both a source and a target"));
  CHECK(links_in("1700000001 1700000002\n1700000002 1700000001\n", {}) ==
        "1700000001>1700000002 1700000002>1700000001");
  CHECK(links_in("1.1 1.2\n1.2 2.1\n2.1 1.1\n", {}) == "1.1>1.2 1.2>2.1 2.1>1.1");
}

TEST_CASE("connected edge lists with whole weights are hardly ever refused, and never misread") {
  int refused = 0;
  for (std::uint64_t seed = 0; seed < 2000; ++seed) {
    Random random(seed);
    const std::size_t nodes = 6 + random.below(30), heaviest = 1 + random.below(20);
    std::set<std::pair<std::size_t, std::size_t>> links;
    for (std::size_t node = 1; node < nodes; ++node) links.emplace(random.below(node), node);
    for (std::size_t extra = random.below(2 * nodes); extra > 0; --extra) {
      const std::size_t node = 1 + random.below(nodes - 1);
      links.emplace(random.below(node), node);
    }
    std::string file;
    for (const auto& [from, to] : links)
      file += fmt::format("{} {} {}\n", from, to, 1 + random.below(heaviest));
    CAPTURE(file);
    if (error_in(file, {.undirected = true}) != "no error") {
      ++refused;
    } else {
      REQUIRE(std::get<Graph>(read_bytes(file, {.undirected = true}).network).link_count() ==
              2 * links.size());
    }
  }
  CHECK(refused <= 4);
}

TEST_CASE("--columns chooses by heading or by position") {
  const std::string file = "Survey\nWhen,Hearer,Talker,RSSI (dBm),Share\n1,b,a,-60,0.5\n2,a,b,-70,0.25\n";
  const auto chosen = [](ColumnNames columns) {
    return ReadOptions{.as_probabilities = true, .columns = std::move(columns)};
  };
  CHECK(links_in(file, chosen({"talker", "Hearer", "SHARE"})) == "a>b:0.5 b>a:0.25");
  CHECK(links_in(file, chosen({"3", "2", "5"})) == "a>b:0.5 b>a:0.25");
  CHECK(links_in(file, chosen({"talker", "2", "5"})) == "a>b:0.5 b>a:0.25");
  CHECK(links_in(",0,1\n0,a,b\n", {.allow_disconnected = true, .columns = {"1", "0"}}) == "b>a");
  CHECK(links_in("when who whom\n" + ring_rows(kTrees, Ways::both, "{4} {0} {1}"), {.columns = {"2", "3"}}) ==
        whole_ring(kTrees));
  CHECK_STARTS(error_in(file, chosen({"talker", "hearr"})), "f: --columns names the column");
  CHECK_STARTS(error_in(file, chosen({"3", "9"})),
               "f: --columns names the column '9', and the table has no such");
  CHECK(error_in(file, chosen({"3", "talker"})) == "f: --columns names the column 'talker' twice");
  CHECK(error_in(file, chosen({"3"})) == "f: for this file, write --columns SOURCE,TARGET[,NUMBER]");
  CHECK_STARTS(error_in("graph [ ]", chosen({"1", "2"})), "f: --columns is for a table");
}

TEST_CASE("a header that spaces have shifted is refused") {
  check_suggests("more words", "! source target p\na b 0.5\nb a 0.5\n");
  CHECK(links_in("source target delivery ratio\na b 0.5\nb a 0.5\n") == "a>b b>a");
}

TEST_CASE("a line of counts is no link") {
  const std::string links = ring_rows(kFromOne, Ways::once, "{0} {1}");
  for (const std::string counts : {"5 6\n", "5\n6\n", "5 5 6\n"}) {
    CHECK(links_in(counts + links, {.undirected = true}) == whole_ring(kFromOne));
    CHECK(contains(notes_in(counts + links), "f:1: skipped"));
  }
  CHECK(links_in("5 6\n" + ring_rows(kFromOne, Ways::once, "{0} {1} 0.5"), {.undirected = true}) ==
        whole_ring(kFromOne));
  CHECK(links_in("3 2\n2 1\n1 3\n", {}) == "1>3 2>1 3>2");
  CHECK(contains(notes_in("3 2\n2 1\n1 3\n"),
                 "f:1: read this line as a link, but it may be the counts 'nodes links'"));
}

TEST_CASE("a JSON link's end is resolved or refused") {
  const std::string by_position = R"({{"source": {2}, "target": {3}}})";
  for (const std::string node : {kIdNode, R"({{"name": "{0}"}})"})
    CHECK(links_in(R"({"directed": false, )" + ring_json(kTrees, node, Ways::once, by_position) + "}") ==
          whole_ring(kTrees));
  CHECK(links_in(R"({"directed": false, )" +
                 ring_json(kFromOne, R"({{"id": {0}}})", Ways::once, by_position) + "}") ==
        whole_ring(kFromOne));
  CHECK(links_in(R"({"type": "NetworkGraph", )" +
                 ring_json(kAddresses, R"({{"id": "{0}", "local_addresses": ["10.9.9.{1}"]}})", Ways::once,
                           R"({{"source": "{0}", "target": "10.9.9.{3}", "cost": 1}})") +
                 "}") == whole_ring(kAddresses));

  const std::string stray = R"({"nodes": [{"id": "a", "ID": "b"}, {"id": "b"}], "directed": false,
      "links": [{"source": "a", "target": "b"}, {"source": "b", "target": "c"}]})";
  CHECK_STARTS(error_in(stray), "f:2: the link's end 'c' is not in the list of nodes");
  CHECK(links_in(stray, {.largest_component = true}) == "a>b b>a");
}

TEST_CASE("each direction of a mesh's link has its own quality") {
  for (const std::string node :
       {kIdNode, R"({{"node_id": "{0}", "hostname": "ff-{0}", "is_online": true}})"}) {
    std::string file =
        "{" +
        ring_json(kTrees, node, Ways::once,
                  R"({{"source": "{0}", "target": "{1}", "source_tq": 0.9, "target_tq": 0.8}})") +
        "}";
    file.replace(file.rfind("0.8"), 3, "0.1");
    CHECK(links_in(file) == whole_ring(kTrees));
    const NetworkFile strong = read_bytes(file, {.min_probability = 0.5});
    CHECK(std::get<Graph>(strong.network).link_count() == 11);
    CHECK(!contains(links_of(strong.network), "cedar>ash"));
  }
  CHECK(links_in(R"({"links": [{"localIP": "a"}], "topology": [{"lastHopIP": "a", "destinationIP": "b",
                     "linkQuality": 0.25, "neighborLinkQuality": 0.5}]})",
                 kProbabilities) == "a>b:0.5 b>a:0.25");
  CHECK(links_in(R"({"batadv": {"directed": true, "nodes": [{"id": "a"}, {"id": "b"}],
                     "links": [{"source": 0, "target": 1, "tq": 1.25}]}})",
                 kProbabilities) == "a>b:0.8");
  CHECK(links_in(R"({"links": [{"source": "a", "target": "b", "source_tq": null, "target_tq": 0.5}]})",
                 kProbabilities) == "b>a:0.5");
  const std::string zigbee = source_file("tests/network/samples/zigbee2mqtt.json");
  CHECK(links_of(read_network(zigbee, kProbabilities).network) ==
        "gate>roof:0.8 roof>gate:1 roof>shed:0.4 shed>roof:0.4");
  CHECK(links_of(read_network(zigbee, {.min_probability = 200, .largest_component = true}).network) ==
        "gate>roof roof>gate");
}

TEST_CASE("the exports of meshes are read") {
  CHECK(links_in(R"({"version": 1, "batadv": {"directed": false, "graph": [], )" +
                 ring_json(kTrees, R"({{"id": "{0}", "node_id": "00{1}"}})", Ways::once,
                           R"({{"source": {2}, "target": {3}, "tq": 1.2, "bidirect": true}})") +
                 "}}") == whole_ring(kTrees));
  CHECK(
      links_in(
          R"({"topology": [)" +
          ring_rows(
              kAddresses, Ways::both,
              R"({{"lastHopIP": "{0}", "destinationIP": "{1}", "linkQuality": 1, "neighborLinkQuality": 0.7}})",
              ",") +
          "]}") == whole_ring(kAddresses));
  CHECK(links_in(
            R"({"data": {"type": "raw", "value": {)" +
            ring_json(
                kTrees, R"({{"ieeeAddr": "0x0{1}", "friendlyName": "{0}"}})", Ways::both,
                R"({{"source": {{"ieeeAddr": "0x0{2}"}}, "target": {{"ieeeAddr": "0x0{3}"}}, "lqi": 99}})") +
            "}}}") == whole_ring(kTrees));
  const std::string graph =
      R"({"type": "NetworkGraph", )" + ring_json(kTrees, kIdNode, Ways::once, kCostLink) + "}";
  CHECK(links_in(R"({"type": "NetworkCollection", "collection": [)" + graph + "]}") == whole_ring(kTrees));
  CHECK(contains(notes_in(R"({"collection": [)" + graph + "," + graph + "]}"),
                 "joined the collection's 2 graphs"));
}

TEST_CASE("DOT, GEXF and Pajek are read") {
  CHECK(links_in("digraph G {\nnode[shape=record];\n" +
                 ring_rows(kTrees, Ways::both, R"("{0}" -> "{1}" [weight=0, label="87"])") + "\n}") ==
        whole_ring(kTrees));
  CHECK(links_in("strict graph { ash -- birch -- cedar -- dogwood -- elm; ash -- {elm cedar}; ash -- dogwood "
                 "[style=invis] }") == whole_ring(kTrees));
  CHECK(links_in("<?xml version='1.0'?><gexf><graph><nodes>" + ring_nodes(kTrees, "<node id='{0}'/>", "") +
                 "</nodes><edges>" + ring_rows(kTrees, Ways::once, "<edge source='{0}' target='{1}'/>") +
                 "</edges></graph></gexf>") == whole_ring(kTrees));
  const std::string vertices = "*vertices 5\n1 ash 0.0 0.0 ellipse\n2 birch\n3 cedar\n4 dogwood\n5 \"elm\"\n";
  CHECK(links_in(vertices + "*edges\n" + ring_rows(kFromOne, Ways::once, "{0} {1} 1.0")) ==
        whole_ring(kTrees));
  CHECK(
      links_in("*Vertices 5\n*Edgeslist\n1 2 3 5\n4 3 5\n*Arcs\n2 3\n3 2\n*Partition x\n*Vertices 5\n1\n") ==
      whole_ring(kFromOne));
  CHECK(links_in("*Network n\n*Vertices 2\n*Matrix\n0 0.5\n0 0\n", kProbabilities) == "1>2:0.5");
}

TEST_CASE("DOT's statements mean what they do to Graphviz") {
  const std::vector<std::pair<std::string, std::string>> cases{
      {R"(a -> b [style="dashed,invis"]; b -> a [style=dashed])", "b>a"},
      {"a -> b; edge [style=invis]; b -> c; c -> a [style=solid]", "a>b c>a"},
      {"{ edge [dir=back]; a -> b } b -> c", "b>a b>c"},
      {"subgraph s { edge [dir=both]; a } subgraph s { b -> c } -> d", "a>d b>c b>d c>b c>d"},
      {"a, b -> { c { d } } -> e:port:n", "a>c a>d b>c b>d c>e d>e"},
      {R"(rankdir = LR; NODE [label=<<b>}</b>>]; "x" + "y" -> "q\"r" /* -> z */ -> -1.5 // -> z)",
       "q\"r>-1.5 xy>q\"r"},
      {"\"node\" -> \"long \\\nname\" [a=b; c=d][e=f]\n# a -> b", "node>long name"},
  };
  for (const auto& [body, links] : cases) CHECK(links_in("digraph {" + body + "\n}") == links);
  CHECK(links_in("strict graph { a -- b; b -- c; b -- a [style=invis] }") == "b>c c>b");
  CHECK(links_in("digraph { edge [p=0.5]; a -> b; b -> a [p=0.25, value=1] }", kProbabilities) ==
        "a>b:0.5 b>a:0.25");
  for (const std::string open : {"/* a", "\"a", "<a <b", "} \"a", "} <<a", "a ->", "[a]}", "\"a\" + b}"})
    check_suggests("f:1: not valid DOT", "digraph { x -> y " + open);
  check_suggests("-f jsondoc",
                 R"(digraph { "02:01" -> "02:02" [label="1.0"] "02:01" -> "aa:01" [label="TT"] })");
}

TEST_CASE("a GEXF node that others name as their parent is a group") {
  for (const std::string member :
       {"<node id='b' pid='hall'/>", "<node id='b'><parents><parent for='hall'/></parents></node>"}) {
    CHECK(links_in("<gexf><graph><nodes><node id='a'/>" + member +
                       "<node id='hall'/></nodes><edges><edge source='a' target='b'/></edges></graph></gexf>",
                   {}) == "a>b b>a");
  }
}

TEST_CASE("NumPy's numbers are read from NetworkX's GML") {
  CHECK(links_in("graph [ directed 1 node [ id 0 ] node [ id 1 ] edge [ source 0 target 1 weight "
                 "NP.FLOAT64(0.9) ] ]",
                 kProbabilities) == "0>1:0.9");
}

TEST_CASE("a symmetric matrix needs no flag, and any other needs --rows") {
  CHECK(links_in("0,1,1,0,1\n1,0,1,0,0\n1,1,0,1,0\n0,0,1,0,1\n1,0,0,1,0\n") == whole_ring(kFromZero));
  const std::string file = ",a,b,c\nb,0,0,1\na,0,1,0\nc,1,0,0\n";
  check_suggests("--rows send or --rows listen", file);
  CHECK(links_in(file, {.rows = MatrixRows::send}) == "a>b b>c c>a");
  CHECK(links_in(file, {.rows = MatrixRows::listen}) == "a>c b>a c>b");
  check_suggests("--rows", "0 0.5 1\n0.25 0 1\n1 1 0\n", kProbabilities);
  check_suggests("is square", "0 1 1\n1 0 1\n1 1 0\n1 1 0\n0 0 1\n", {.rows = MatrixRows::send});
  check_suggests("name different nodes", ",a,b,x\na,0,1,0\nb,0,0,1\nc,1,0,0\n", {.rows = MatrixRows::send});
}

TEST_CASE("adjacency lists are read, and told from edge lists") {
  const ReadOptions both{.undirected = true};
  CHECK(links_in("ash birch elm cedar\nbirch cedar\ncedar dogwood\ndogwood elm\nelm\n", both) ==
        whole_ring(kTrees));
  CHECK(links_in("# written by NetworkX\n0 1 4 2\n1 2\n2 3\n3 4\n4\n", both) == whole_ring(kFromZero));
  CHECK(links_in("ash: birch, elm, cedar\ncedar: birch,dogwood\nelm: dogwood\n", both) == whole_ring(kTrees));
  CHECK(links_in("0 1 3\n1 0 2\n2 1 3\n3 2 0\n") == "0>1 0>3 1>0 1>2 2>1 2>3 3>0 3>2");
  CHECK(links_in("0 1 1\n1 2 1\n2 3 1\n3 0 1\n") == "0>1 1>2 2>3 3>0");
  CHECK(links_in("(0, 0) (0, 1) (1, 0)\n(0, 1)\n(1, 0)\n") == "(0, 0)>(0, 1) (0, 0)>(1, 0)");
  check_suggests("multiline", "0 2\n1 {}\n2 {}\n1 1\n2 {}\n2 0\n");
  check_suggests("quotes", "New York Boston\nBoston Chicago\nChicago New York\n");
  check_suggests("adjacency list", "a b c d\nb e\nc f\n");
}

TEST_CASE("tuples name nodes, as on NetworkX's grids") {
  std::string table;
  Names nodes, links;
  for (int x = 0; x < 3; ++x) {
    for (int y = 0; y < 3; ++y) {
      nodes.push_back(fmt::format(R"({{"id": [{}, {}]}})", x, y));
      for (const auto& [u, v] : {std::pair{x + 1, y}, {x, y + 1}}) {
        if (u > 2 || v > 2) continue;
        table += fmt::format("({}, {}) ({}, {}) {{}}\n", x, y, u, v);
        links.push_back(fmt::format(R"({{"source": [{}, {}], "target": [{}, {}]}})", x, y, u, v));
      }
    }
  }
  const Graph grid = std::get<Graph>(read_bytes(table, {.undirected = true}).network);
  CHECK(grid.size() == 9);
  CHECK(grid.link_count() == 24);
  CHECK(grid.name(0) == "(0, 0)");
  CHECK(links_in(fmt::format(R"({{"directed": false, "nodes": [{}], "links": [{}]}})", fmt::join(nodes, ","),
                             fmt::join(links, ","))) == links_of(grid));
}

TEST_CASE("GML's keys are case-sensitive, and its entities are decoded") {
  CHECK(links_in(R"(graph [ node [ id 0 label "a" ID 2 ] node [ ID 0 id 1 label "b" Label "x" ]
                    node [ id 2 label "c" ID 3 ] node [ id 3 label "d" ID 1 ]
                    edge [ source 0 target 1 Source "map" ] edge [ source 1 target 2 ] edge [ source 2 target 3 ] ])") ==
        "a>b b>a b>c c>b c>d d>c");
  CHECK(links_in(R"(graph [ directed 1 node [ id 0 label "M&uuml;hle &amp; &#x3A9;&#233;" ]
                    node [ id 1 label "R&D; &Omega;&yuml;&euro;" ] edge [ source 0 target 1 ] ])") ==
        "Mühle & Ωé>R&D; Ωÿ€");
}

TEST_CASE("a GraphML attribute of text type is not a link's number") {
  const std::string file =
      "<graphml><key id='q' for='edge' attr.name='quality' attr.type='string'/>"
      "<graph edgedefault='undirected'><edge source='a' target='b'><data "
      "key='q'>fair</data></edge></graph></graphml>";
  CHECK(links_in(file) == "a>b b>a");
  CHECK_STARTS(error_in(file, kProbabilities), "f:1: the attribute 'quality' is of type string");
}

TEST_CASE("a spreadsheet's row of totals is neither a link nor a position") {
  const std::string links = "time,source,target\n1700000000,1,2\n1700000060,2,1\nTotal,3,3\n";
  CHECK(std::get<Graph>(read_bytes(links).network).size() == 2);
  CHECK(contains(notes_in(links), "f:4: skipped the row 'Total'"));
  CHECK(links_in("id,x,y\ngate,0,0\nMax,1,1\nTotal,1,1\n", {.range = 2}) == "Max>gate gate>Max");
  CHECK(links_in("source,target\ngate,total\ntotal,gate\n") == "gate>total total>gate");
}

TEST_CASE("a row that starts with a spreadsheet's error value is no comment") {
  CHECK(links_in("metres,source,target\n3,a,b\n#DIV/0!,b,a\n# 4,a,c\n") == "a>b b>a");
}
