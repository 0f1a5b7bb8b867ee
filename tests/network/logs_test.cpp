// Logs as real programs and services write them. The files in cases/ are invented, in the shapes of such
// logs.

#include <doctest/doctest.h>

#include <cmath>

#include "base/files.hpp"
#include "network/files/text/times.hpp"
#include "tests/network/reading.hpp"

using namespace starling;
using namespace starling::test;

namespace {

std::string case_file(const std::string& name) {
  return read_file(source_file("tests/network/cases/" + name), kMaxLineBytes);
}

const Graph kWood(3, {}, {"alder", "birch", "cedar"});
const Graph kHome(3, {}, {"sensor.alder", "sensor.birch", "sensor.cedar"});

/// The mean of each number over the nodes that have it: "20", or for a vector "20/50".
std::string mean_text(const Readings& readings) {
  std::vector<double> means;
  for (std::size_t k = 0; k < readings.length; ++k) {
    double sum = 0, count = 0;
    for (const auto& value : readings.values) {
      if (value.empty() || std::isnan(value[k])) continue;
      sum += value[k];
      ++count;
    }
    means.push_back(sum / count);
  }
  return fmt::to_string(fmt::join(means, "/"));
}

std::vector<Readings> log_in(const std::string& bytes, const ReadingOptions& options = {},
                             const Graph& graph = kWood) {
  Source source("f", bytes);
  return read_series(source, graph, options);
}

/// Each epoch's mean, or else the refusal.
std::string means_in(const std::string& bytes, const ReadingOptions& options = {},
                     const Graph& graph = kWood) {
  std::vector<std::string> means;
  const std::string error = input_error([&] {
    for (const Readings& epoch : log_in(bytes, options, graph)) means.push_back(mean_text(epoch));
  });
  return means.empty() ? error : fmt::to_string(fmt::join(means, " "));
}

std::string mean_in(const std::string& bytes, const ReadingOptions& options = {}) {
  std::string mean;
  const std::string error = input_error([&] {
    Source source("f", bytes);
    mean = mean_text(read_readings(source, kWood, options));
  });
  return mean.empty() ? error : mean;
}

std::string log_notes(const std::string& bytes, const ReadingOptions& options = {}) {
  return fmt::to_string(fmt::join(log_in(bytes, options).at(0).notes, "\n"));
}

}  // namespace

TEST_CASE("logs of many makers give the right means") {
  const Graph six(6, {}, {"alder", "birch", "cedar", "dogwood", "elm", "fir"});
  CHECK(means_in(case_file("daily-gaps.csv"), {}, six) == "2 15 150 6");
  CHECK(means_in(case_file("repeats.csv")) == "20");
  CHECK(means_in(case_file("day-first.csv")) == "29 20 21 17");
  CHECK(means_in(case_file("influx-one-field.csv")) == "20 21");
  CHECK(means_in(case_file("line-protocol.txt")) == "20/60");
  CHECK(means_in(case_file("events.jsonl")) == "20 21");
  CHECK(means_in("// a comment\n" + case_file("events.jsonl") +
                 R"({"time": "2031-03-01 10:02:00", "hops": 3})") == "20 21");
  CHECK(means_in(case_file("repeats.csv") + "Total,,120\n") == "20");
  CHECK(means_in(case_file("empty-columns.csv")) == "20 21");
  CHECK(means_in(case_file("station-heading.csv")) == "2");
  CHECK(means_in(case_file("station-and-name.csv")) == "2 5");
  CHECK(means_in(case_file("one-column.csv")) == "10 12");
  CHECK_STARTS(means_in(case_file("two-tables.csv")), "f:8: a second table starts here");
  CHECK_STARTS(mean_in(case_file("two-tables.csv")), "f:8: a second table starts here");
}

TEST_CASE("in Home Assistant's history a state holds until it changes") {
  for (const ColumnNames& columns : {ColumnNames(), ColumnNames{"entity_id", "state"}}) {
    CHECK(means_in(case_file("ha-history.csv"), {.columns = columns}, kHome) == "20 21 22");
    CHECK(means_in(case_file("ha-unavailable.csv"), {.columns = columns}, kHome) == "20 21 22 18");
  }
  CHECK(means_in(case_file("ha-unavailable.csv"), {.every = 450}, kHome) == "20 21 22 22 18");
  CHECK(means_in(case_file("ha-history.csv"), {.hold = 700}, kHome) == "20 21 16");
  const std::string answer =
      R"([[{"entity_id": "sensor.alder", "state": "10", "last_changed": "2031-03-01T00:00:00+00:00",
      "attributes": {"unit_of_measurement": "°C", "battery": 90}}], [{"entity_id": "sensor.birch", "state": "20",
      "last_changed": "2031-03-01T00:00:07+00:00", "attributes": {"unit_of_measurement": "°?"}}]])";
  CHECK(contains(means_in(answer, {}, kHome),
                 "f:2: the column 'attributes.unit_of_measurement' has '°?', '°C'"));
  CHECK(means_in(std::string(answer).replace(answer.find('?'), 1, "C"), {}, kHome) == "10 15");
}

TEST_CASE("quantities and units are never mixed") {
  CHECK(means_in(case_file("influx-two-fields.csv"), {.where = {"_field=warmth"}}) == "20 21");
  CHECK(means_in(case_file("influx-two-fields.csv"),
                 {.where = {"_field=warmth", "sensor_id=alder", "sensor_id=birch"}}) == "15 16");
  CHECK_STARTS(means_in(case_file("influx-two-fields.csv")),
               "f:11: the column '_field' has 'damp', 'warmth'");
  CHECK_STARTS(mean_in(case_file("mixed-units.csv")), "f:4: the column 'unit' has '°C', '°F'");
  CHECK(mean_in(case_file("units-row.csv")) == "20");
  CHECK(means_in("time,alder,birch\n,°C,°C\n10:00,1,3\n") == "2");
  CHECK_STARTS(means_in("time,alder,birch\n,°C,°F\n10:00,1,3\n"),
               "f:2: the nodes' columns have the units '°C', '°F'");
  const std::string kinds = "time,node,what,v\n10:00,alder,heat,1\n10:00,alder,damp,2\n";
  CHECK(means_in(kinds, {.every = 60}).ends_with("keep one kind of row with --where 'what=heat'"));
  CHECK(means_in(kinds, {.where = {"What = damp"}}) == "2");
  CHECK_STARTS(means_in(kinds, {.where = {"what=wind"}}), "f: --where leaves no row");
  CHECK_STARTS(means_in(kinds, {.where = {"who=heat"}}), "f: --where names the column 'who'");
  CHECK_STARTS(means_in(kinds, {.where = {"heat"}}), "f: --where takes COLUMN=VALUE");
}

TEST_CASE("--missing names the cells that are no reading") {
  const std::string file = case_file("missing-marker.csv");
  for (const ColumnNames& columns : {ColumnNames(), ColumnNames{"post", "t"}}) {
    CHECK(means_in(file, {.columns = columns, .missing = {"mq"}}) == "281 281");
    CHECK(means_in(file, {.columns = columns}).ends_with("give --missing 'mq'"));
  }
  CHECK(means_in("alder,birch\n1,-9999.0\nNA,NA\n2,4\n", {.missing = {"-9999", "NA"}}) == "1 3");
  CHECK(mean_in("node,v\nalder,off\nbirch,2\ncedar,4\n", {.missing = {"off"}}) == "3");
  CHECK_STARTS(mean_in("node,v,w\nalder,off,1\nbirch,2,1\ncedar,4,1\n"), "f:2: 'off' is not a number");
}

TEST_CASE("a reading may lack one of its numbers only where that is allowed") {
  CHECK(mean_in(case_file("one-missing.csv"), {.allow_gaps = true}) == "20/50");
  CHECK_STARTS(mean_in(case_file("one-missing.csv")),
               "f:3: node 'birch' has no number in the column 'humidity'; only the timed");
  const std::string in_turn = R"({"time": "10:00:01", "id": "alder", "heat": 1}
                                 {"time": "10:00:31", "id": "alder", "wind": {"speed": 5}})";
  CHECK(means_in(in_turn, {.every = 60}) == "1/5");
  CHECK(means_in(in_turn, {.columns = {"id", "wind.speed"}}) == "5");
  CHECK_STARTS(means_in(in_turn), "f:1: node 'alder' has no number in the column 'wind.speed'");
}

TEST_CASE("--every takes each node's last reading in an interval, and --hold keeps it") {
  const std::string file =
      "time,node,v\n2031-03-01 10:00:50,alder,1\n2031-03-01 10:00:55,birch,5\n2031-03-01 10:00:59,alder,3\n"
      "2031-03-01 10:01:00,alder,7\n2031-03-01 10:04:30,birch,11\n";
  CHECK(means_in(file, {.every = 60}) == "4 7 11");
  CHECK(means_in(file, {.every = 3600}) == "9");
  CHECK(means_in(file, {.every = 60, .hold = 60}) == "4 6 7 11");
  CHECK(means_in(file, {.every = 60, .hold = 3600}) == "4 6 6 6 9");
  CHECK(means_in("time,alder,birch\n10:00:01,1,\n10:00:02,,3\n10:01:01,5,\n", {.every = 60}) == "2 5");
  CHECK(means_in("time,alder,birch\n10:00,1,3\n10:05,5,\n10:10,7,\n", {.hold = 300}) == "2 4 7");
  CHECK(means_in("millis,node,v\n100,alder,1\n900,birch,3\n1100,alder,5\n", {.every = 1}) == "2 5");
  CHECK(means_in("t,node,v\n0.2,alder,1\n0.3,alder,2\n", {.every = 0.1}) == "1 2");
  CHECK(means_in("time,node,v\n47908.416667,alder,1\n47908.417014,birch,3\n47908.417361,alder,5\n",
                 {.every = 60}) == "2 5");
  // A day is the writer's own.
  CHECK(means_in("time,node,v\n2031-03-01T23:00+02:00,alder,1\n2031-03-02T01:00+02:00,alder,3\n",
                 {.every = 86400}) == "1 3");
  CHECK_STARTS(means_in(file, {.every = 0}), "f: --every must be above 0");
  CHECK_STARTS(means_in(file, {.hold = -1}), "f: --hold must be");
  CHECK_STARTS(means_in("epoch,node,v\n1,alder,1\n", {.every = 60}),
               "f: --every and --hold need a column of times");
  CHECK_STARTS(mean_in("node,v\n", {.every = 60}), "f: --every and --hold are for --series");
}

TEST_CASE("epochs that are in doubt are explained, or refused with the flag that settles them") {
  const std::string staggered =
      "time,node,v\n10:00:01,alder,1\n10:00:12,birch,3\n10:01:01,alder,5\n10:01:12,birch,7\n";
  CHECK(means_in(staggered) == "2 6");
  CHECK(contains(log_notes(staggered), "each lasting until a node reports again or the log pauses"));
  CHECK(contains(log_notes(staggered), "--every SECONDS"));
  CHECK(means_in(staggered + "14:00:30,cedar,100\n") == "2 6 100");
  std::string hurried = "time,node,v\n10:00:00,birch,1\n10:00:07,cedar,1\n";
  for (int second = 10; second < 60; ++second) hurried += fmt::format("10:00:{},alder,4\n", second);
  CHECK(contains(means_in(hurried), "say how long one is with --every"));
  CHECK(means_in(hurried, {.every = 60}) == "2");

  const std::string american =
      "date,node,v\n03/02/2031,alder,2\n02/03/2031,alder,1\n03/01/2031,alder,3\n02/04/2031,alder,4\n";
  CHECK(means_in(american) == "1 4 3 2");
  CHECK(contains(log_notes(american), "read with the month first"));
  CHECK(means_in("time,node,v\nmorning,alder,1\nnoon,birch,5\nmorning,birch,3\n") == "2 5");
  CHECK_STARTS(means_in("time,node,v\n10:00,alder,1\nnoon,birch,5\n"),
               "f:3: 'noon' is not a time like those above it");
}

TEST_CASE("a time may be spread over several columns") {
  for (const char* bytes :
       {"node,year,month,day,v\nbirch,2031,4,1,5\nalder,2031,3,31,1\ncedar,2031,3,31,3\n",
        "year,month,node,v\n2031,12,alder,1\n2032,1,birch,5\n2031,12,cedar,3\n",
        "date,hour,node,v\n2031-03-01,23,alder,1\n2031-03-02,0,birch,5\n2031-03-01,23,cedar,3\n",
        "Date,Time,node,v\n2031-03-01 00:00:00,10:00,alder,1\n2031-03-01 00:00:00,11:00,birch,5\n2031-03-01 "
        "00:00:00,10:00,cedar,3\n",
        "_start,_time,node,v\n2031-03-01T00:00Z,2031-03-01T10:00Z,alder,2\n2031-03-01T00:00Z,2031-03-01T11:"
        "00Z,birch,5\n"}) {
    CAPTURE(std::string(bytes));
    CHECK(means_in(bytes) == "2 5");
    CHECK(means_in(bytes, {.every = 3600}) == "2 5");
  }
  CHECK(means_in("date,hour,node,v\n2031-03-01,930,alder,1\n") == "f:2: the hour '930' is not from 0 to 24");
  CHECK(contains(log_notes("time,node,v\n23:55,alder,1\n00:00,alder,2\n"), "taken to be of one day"));
}

TEST_CASE("one moment is read the same in every spelling") {
  for (const char* text :
       {"2031-03-13T14:05:00Z", "2031/03/13 14:05", "2031.03.13 14:05", "13.03.2031 14:05:00",
        "13.03.31, 14:05", "13/03/2031 14:05", "3/13/2031 2:05:00 PM", "3/13/31 2:05pm", "13-Mar-2031 14:05",
        "Thu, 13 Mar 2031 14:05:00 GMT", "March 13, 2031 2:05 PM", "2031-03-13 15:05:00 +0100 CET",
        "2031-03-13 08:35:00.000-05:30", "20310313140500", "203103131405", "20310313T140500Z", "1931177100",
        "1931177100000"}) {
    CAPTURE(std::string(text));
    CHECK(read_time(text).value_or(Moment()).seconds == 1931177100);
  }
  CHECK(read_time("1/1/1970 12:30 AM").value_or(Moment()).seconds == 1800);
  for (const char* text :
       {"10.0.0.1", "1.2.10", "31/02/2031", "02:00:00:00:00:01", "12.5", "may", "13:05 pm"})
    CHECK_FALSE(read_time(text));
}

TEST_CASE("the node column is the one that holds the network's names") {
  CHECK(means_in("Zeit;Nummer;Ort;Grad\n01.03.2031;x1;alder;1\n01.03.2031;x2;birch;3\n") == "2");
  CHECK(means_in("id,date,place,v\n7,2031-03-01,alder,1\n8,2031-03-01,birch,3\n") == "2");
  CHECK(mean_in("v,place\n1,alder\n2,birch\n3,cedar\n") == "2");
  std::string strangers_first = "post,date,v\n";
  for (int row = 0; row < 100; ++row) strangers_first += fmt::format("other{},2031-03-01,9\n", row);
  CHECK(means_in(strangers_first + "alder,2031-03-01,1\n") == "1");
  CHECK(
      means_in(
          "name,tags,time,value\nheat,\"floor=x,room=alder\",1930125600,1\nheat,room=birch,1930125600,3\n") ==
      "2");
  const std::string daily = "alder,20310301,TMAX,10,\nalder,20310301,PRCP,1,\nbirch,20310302,TMAX,20,\n";
  CHECK(contains(means_in(daily), "--value-columns"));
  CHECK(means_in(daily, {.columns = {"1", "4"}, .where = {"3=TMAX"}}) == "10 20");
  CHECK_STARTS(means_in("time,node,v\n10:00,alder,1\n\nZeit,Ort,Feuchte\n10:05,alder,50\n"),
               "f:4: a second table");
  const Graph numbered(3, {});
  const std::string hourly =
      "NUMMER;DATUM;GUETE;GRAD;eor\n0;2031030100;2;5.5;eor\n1;2031030100;2;6.5;eor\n0;2031030101;2;7;eor\n";
  CHECK_STARTS(means_in(hourly, {}, numbered), "f:1: several columns could be the nodes'");
  CHECK(means_in(hourly, {.columns = {"NUMMER", "GRAD"}, .every = 3600}, numbered) == "6 7");
  CHECK(means_in("time,id,station,v\n10:00,0,2,1\n10:00,1,1,2\n10:05,2,2,0\n10:05,3,1,1\n", {}, numbered) ==
        "1.5 0.5");
  CHECK(contains(means_in("time,Runde,Ort,v\n10:00,1,0,5\n10:00,1,1,5\n", {}, numbered), "--value-columns"));
}
