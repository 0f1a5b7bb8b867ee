#include <doctest/doctest.h>

#include "tests/network/reading.hpp"

using namespace starling;
using namespace starling::test;

namespace {

const Graph kPair(2, {}, {"a", "b"});

std::string shown(const Readings& readings) {
  std::string text;
  for (const auto& value : readings.values) text += fmt::format("[{}]", fmt::join(value, " "));
  return text;
}

Readings readings_in(const std::string& bytes, bool allow_relays = true, const Graph& graph = kPair) {
  Source source("f", bytes);
  return read_readings(source, graph, {.allow_relays = allow_relays});
}

std::string series_in(const std::string& bytes, bool allow_relays = true, const Graph& graph = kPair) {
  Source source("f", bytes);
  std::string text;
  for (const Readings& epoch : read_series(source, graph, {.allow_relays = allow_relays}))
    text += shown(epoch) + ";";
  return text;
}

std::string shown(const std::vector<HostRow>& hosts) {
  std::string text;
  for (const HostRow& row : hosts) text += fmt::format("{} {} {};", row.node, row.host, row.port);
  return text;
}

std::string hosts_in(const std::string& bytes) {
  Source source("f", bytes);
  return shown(read_hosts(source));
}

}  // namespace

TEST_CASE("the samples of readings, series and hosts") {
  const auto sample = [](const std::string& name) { return source_file("tests/network/samples/" + name); };
  const Graph graph = std::get<Graph>(read_network(sample("links.txt")).network);
  const Readings readings = read_readings(sample("readings.csv"), graph);
  CHECK(readings.length == 2);
  CHECK(shown(readings) == "[18.5 1013.25][-2.125 998][][21 1001.5]");
  CHECK(shown(read_series(sample("series.csv"), graph).at(1)) == "[18.25][-2][1234.5][20.5]");
  const std::vector<HostRow> hosts = read_hosts(sample("hosts.csv"));
  CHECK(shown(hosts) ==
        "gate gate.example.org 7400;café 192.0.2.7 7401;roof 2001:db8::1 7400;shed localhost 17400;");
  CHECK(hosts[3].line == 5);
}

TEST_CASE("readings are the same however they were saved") {
  for (const char* bytes : {
           "node,value\nb,-2\na,1234.5\n",
           "a,1234.5\nb,-2\n",
           "Sensor readings\n\nnode value\na 1234.5\nb -2\n",
           "Messung, Mai;\r\nKnoten;Wert\r\nc;1\r\na;1.234,5\r\nb;\u22122\r\n",
           "VALUE\tNode\n1 234,5\ta\n-2\tb\n",
           "node,value,\na,\"1,234.5\",\nb,-2,\n",
           ",node,value\n0,a,+1.2345e3\n1,b,-2\n",
           "node,time,value,room\na,1700000000,1234.5,hall\nb,1700000001,-2,room 2\n",
           "# node,value\na,1234.5\nb,-2\n",
           "node,0\na,1234.5\nb,-2\nTotal,=SUM(B2:B3)\n",
       }) {
    CAPTURE(std::string(bytes));
    CHECK(shown(readings_in(bytes)) == "[1234.5][-2]");
  }
  CHECK(shown(readings_in("node;v\na;1,234\nb;\n")) == "[1.234][]");
  CHECK(shown(readings_in("node\tv\na\t1,234\nb\t0,5\n")) == "[1.234][0.5]");
  CHECK(shown(readings_in("node,x,y\na\nb,1e100,1e-999\n")) == "[][1e+100 0]");
  CHECK(shown(readings_in("0,18\n1,19\n", true, Graph(2, {}))) == "[18][19]");
  CHECK(readings_in("node,v\na,1\nb,2\nc,3\n").notes ==
        std::vector<std::string>{"f: ignored the rows for 1 node not in the network: 'c'"});
}

TEST_CASE("bad readings are refused with their line and cause") {
  const std::vector<Refusal> cases{
      {"", "f: the file holds no readings"},
      {"node,v\na,1\nb,nan\n", "f:3: 'nan' is not a finite number"},
      {"node,v\na,-inf\nb,1\n", "f:2: '-inf' is not a finite number"},
      {"node,v\na,1e999\nb,1\n", "f:2: '1e999' is not a finite number"},
      {"node,v\na,-2e100\nb,1\n", "f:2: the reading '-2e100' is beyond the limit"},
      {"node,v\na,18 C\nb,1\n", "f:2: '18 C' is not a number"},
      {"node,v,w\na,18 C,1\nb,19 C,1\n", "f:2: '18 C' is not a number"},
      {"node,v,w\na,nan,1\nb,nan,1\n", "f:2: 'nan' is not a finite number"},
      {"node,v\na,NA\nb,1\n", "f:2: 'NA' is not a number; for a node with no reading, leave the cell empty"},
      {"node,x,y\na,1,2\nb,1\n", "f:3: node 'b' has no number in the column 'y'"},
      {"node,x\na,1\nb,1,2\n", "f:3: 3 cells where the header on line 1 has 2"},
      {"node,x\na,18,5\nb,19,5\n", "f:2: 3 cells where the header on line 1 has 2; a decimal comma"},
      {"a,1\nb,1,2\n", "f:2: more values than the rows above have"},
      {"node,v\na,1\n", "f: no row for 1 node: 'b'"},
      {"node,v\na,1\nb,2\na,3\n", "f:4: node 'a' already has a row, on line 2"},
      {"node,v\na,\nb,\n", "f: no node has a reading"},
      {"node,v\na,\"1,234\"\nb,2\n", "f:2: '1,234' is ambiguous"},
      {"node;v\na;0,5\nb;1.234\n", "f:3: '1.234' is ambiguous"},
      {"node;v\na;0.5\nb;1,234\n", "f:3: '1,234' is ambiguous"},
  };
  for (const Refusal& refusal : cases)
    CHECK_STARTS(input_error([&] { readings_in(refusal.bytes); }), refusal.message);
  CHECK(input_error([] { readings_in("node,v\na,1\nb,\n", false); }) ==
        "f:3: node 'b' has no reading; relays need exact mode");
}

TEST_CASE("a reading may have 4096 values and no more") {
  std::string values;
  for (int i = 0; i < 4096; ++i) values += ",1";
  CHECK(readings_in("node" + values + "\na" + values + "\nb\n").length == 4096);
  CHECK_STARTS(input_error([&] { readings_in("node,1" + values + "\na,1" + values + "\nb\n"); }),
               "f:1: 4097 values in a reading");
}

TEST_CASE("a series has a row for each epoch") {
  CHECK(series_in("b,a\n1,2\n,3\n") == "[2][1];[3][];");
  CHECK(series_in("Log\ntime;A;B\n10:00;0,5;1\nTotal;0,5;1\n") == "[0.5][1];");
  CHECK(series_in("a\n1\n2\n") == "[1][];[2][];");
  CHECK(series_in("0,1\n0,1\n1,0\n", true, Graph(2, {})) == "[0][1];[1][0];");
  CHECK_STARTS(input_error([] { series_in("a\n1\n", false); }),
               "f:1: no column for 1 node: 'b'; relays need exact mode");
  CHECK_STARTS(input_error([] { series_in("a,b\n1,\n", false); }),
               "f:2: node 'b' has no reading; relays need exact mode");
  CHECK_STARTS(input_error([] { series_in("a,b\n1,2\n1\n"); }), "f:3: 1 cell where the header has 2");
  CHECK_STARTS(input_error([] { series_in("a,b,a\n1,2,3\n"); }), "f:1: two columns are headed 'a'");
  CHECK_STARTS(input_error([] { series_in("t,a,b\n1,,\n"); }), "f:2: no node has a reading in this row");
  CHECK_STARTS(input_error([] { series_in("1.5,2\n3,4\n"); }), "f:1: expected a header");
}

TEST_CASE("a column of times is no reading") {
  for (const char* bytes :
       {"ts,node,temp\n1714557601,a,19\n1714557602,b,23\n", "a,1714557601000,19\nb,1714557602000,23\n",
        "node,seen,temp\na,2024-05-01 10:00,19\nb,01.05.2024 10:01,23\n"}) {
    CAPTURE(std::string(bytes));
    CHECK(shown(readings_in(bytes)) == "[19][23]");
  }
  CHECK_STARTS(input_error([] { readings_in("node,ts\na,1714557601\nb,1714557602\n"); }),
               "f:1: the only column beside the nodes holds Unix times");
  CHECK(shown(readings_in("node,value\na,1000000000\nb,2000000000\n")) == "[1000000000][2000000000]");
}

TEST_CASE("--value-columns chooses a table's node and values") {
  const std::string file = "2024-05-01 10:00:01.5 7 a 19.5 40 2.7\n2024-05-01 10:00:02.5 7 b 23.5 41 2.7\n";
  const auto chosen = [](const std::string& bytes, const ColumnNames& columns) {
    Source table("f", bytes), log("f", bytes);
    return shown(read_readings(table, kPair, {.columns = columns})) +
           shown(read_series(log, kPair, {.columns = columns}).at(0));
  };
  CHECK(contains(input_error([&] { readings_in(file); }), "--value-columns"));
  CHECK(chosen(file, {"4", "5"}) == "[19.5][23.5][19.5][23.5]");
  CHECK(chosen(file, {"4", "6", "5"}) == "[40 19.5][41 23.5][40 19.5][41 23.5]");
  CHECK(chosen("Tag Zeit Runde Ort Grad rF Volt\n" + file, {"4", "5"}) == "[19.5][23.5][19.5][23.5]");
  CHECK(chosen("Tag Zeit Runde Ort Grad rF Volt\n" + file, {"ort", "RF"}) == "[40][41][40][41]");
}

TEST_CASE("a log in long form is a series") {
  for (const char* bytes : {
           "timestamp,node,value\n2024-05-01T10:00:00,a,1\n2024-05-01T10:00:00,b,2\n2024-05-01T10:01:00,a,"
           "3\n2024-05-01T10:01:00,b,4\n",
           "node;ts;temp\nb;1714557660;4\nb;1714557600;2\na;1714557660;3\na;1714557600;1\nc;1714557600;9\n",
           "time,station,temp\n10:00:01,a,1\n10:00:02,b,2\n10:01:01,A,3\n10:01:02,b,4\n",
           "2024-04-30 23:59 a 1\n2024-05-01 00:00 a 3\n2024-04-30 23:59 b 2\n2024-05-01 00:00 b 4\n",
           "date,node,v\n31/01/2024,a,1\n31/01/2024,b,2\n01/02/2024,b,4\n01/02/2024,a,3\n01/02/2024,a,3\n",
           "time,epoch,mote,v\n10:00:09,1,a,1\n10:00:08,2,a,3\n10:00:10,1,b,2\n10:00:20,2,b,4\n",
           "time,node,v\n2024-05-01T12:00+02:00,a,1\n2024-05-01T10:00Z,b,2\n2024-05-01T11:00Z,a,3\n2024-05-"
           "01T13:00+0200,b,4\n",
       }) {
    CAPTURE(std::string(bytes));
    CHECK(series_in(bytes) == "[1][2];[3][4];");
  }
  CHECK(series_in("time,node,v\n1,a,1\n1,b,2\n2,b,4\n3,a,5\n3,b,6\n") == "[1][2];[][4];[5][6];");
  CHECK(series_in("time,node,v\n0,0,1\n0,1,0\n1,0,1\n1,1,1\n", true, Graph(2, {})) == "[1][0];[1][1];");
  CHECK_STARTS(input_error([] { series_in("time,node,v\n1,a,1\n1,b,2\n2,b,4\n", false); }),
               "f: node 'a' has no reading in epoch 2; relays need exact mode");
  CHECK_STARTS(input_error([] { series_in("time,node,what,v\n1,a,heat,1\n1,a,damp,2\n"); }),
               "f:3: node 'a' has another reading for this time, on line 2");
}

TEST_CASE("hosts are checked row by row") {
  CHECK(hosts_in("Fleet\nPort;Hostname;Node;Rack\n7400;[fe80::1%eth0];a b;3\n") == "a b fe80::1%eth0 7400;");
  CHECK(hosts_in("a pi-1.local. 1\n../x ::1 65535\n") == "a pi-1.local. 1;../x ::1 65535;");
  const std::vector<Refusal> cases{
      {"a,h,0", "f:2: the port '0' is not"},
      {"a,h,65536", "f:2: the port '65536' is not"},
      {"a,h,7.400", "f:2: the port '7.400' is not"},
      {"a,h", "f:2: the port is missing"},
      {"a,,1", "f:2: the host is missing"},
      {",h,1", "f:2: a node's name is empty"},
      {"a,h:7400,1", "f:2: 'h:7400' is not a host name"},
      {"a,192.0.2.256,1", "f:2: '192.0.2.256' is not a host name"},
      {"a,-h,1", "f:2: '-h' is not a host name"},
      {"a,h $(x),1", "f:2: 'h $(x)' is not a host name"},
      {"", "f: the file lists no hosts"},
  };
  for (const Refusal& refusal : cases)
    CHECK_STARTS(input_error([&] { hosts_in("node,host,port\n" + refusal.bytes); }), refusal.message);
  CHECK_STARTS(input_error([] { hosts_in("node,host\na,h\n"); }), "f:1: the header has no 'port' column");
}
