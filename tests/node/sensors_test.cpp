#include <doctest/doctest.h>
#include <fmt/core.h>

#include <ctime>
#include <filesystem>
#include <sstream>
#include <thread>

#include "base/files.hpp"
#include "node/daemon/sensors/reading.hpp"
#include "tests/node/cluster.hpp"
#include "tests/sim/fixtures.hpp"

using namespace starling;
using namespace std::chrono_literals;
using test::Cluster;

namespace {

/// A file that is polled only when a neighbour starts an epoch.
ReadingConfig sensor_file(const std::string& name) {
  return {.source = ReadingConfig::Source::file, .path = name, .period = 1h, .timeout = 2min};
}

std::string one_wire(int thousandths) {
  return fmt::format("4f 01 4b 46 7f ff 01 10 37 : crc=37 YES\n4f 01 4b 46 7f ff 01 10 37 t={}\n",
                     thousandths);
}

double unix_seconds_now() {
  return std::chrono::duration<double>(std::chrono::system_clock::now().time_since_epoch()).count();
}

/// The RFC 3339 time in UTC that follows `key`.
double unix_seconds_in(const std::string& json, const std::string& key) {
  const std::string start = fmt::format(R"("{}":")", key);
  REQUIRE(test::contains(json, start));
  std::tm utc{};
  const char* rest = ::strptime(&json[json.find(start) + start.size()], "%Y-%m-%dT%H:%M:%S", &utc);
  REQUIRE(rest != nullptr);
  CHECK(std::string_view(rest).substr(4, 2) == "Z\"");
  return static_cast<double>(::timegm(&utc)) + std::stod(rest);
}

}  // namespace

TEST_SUITE("sensors") {
  TEST_CASE("with five of six sensors dead, the result says that it is one reading") {
    Cluster cluster(test::ring(6));
    for (NodeId node = 1; node < 6; ++node) cluster.configs[node].reading = sensor_file("absent");
    cluster.start_all();
    cluster[0].send("21.5\n");
    cluster.expect_mean(cluster.all(), 21.5, 1);
    CHECK(cluster.metric(3, "readings") == 1);
    CHECK(cluster.metric(3, "participants") == 6);
    CHECK(cluster.metric(3, "sensor_ok") == 0);
    CHECK(test::contains(cluster.status(3), R"("sensor":"unreadable")"));
  }

  TEST_CASE("a 1-wire file, a line of vcgencmd and a JSON object each give 21.5") {
    Cluster cluster(test::complete(3));
    for (const NodeId node : cluster.all()) cluster.configs[node].reading = sensor_file(std::to_string(node));
    cluster.files.write("0", one_wire(21500));
    cluster.configs[0].reading.pattern = R"(YES\s+.*t=(-?\d+))";
    cluster.configs[0].reading.scale = 0.001;
    cluster.files.write("1", "temp=21.5'C\n");
    cluster.configs[1].reading.pattern = "temp=([-0-9.]+)";
    cluster.files.write("2", R"({"linkquality":120,"room":{"humidity":48,"temperature":21.5}})");
    cluster.configs[2].reading.field = "room.temperature";
    cluster.start_all();
    cluster.expect_mean(cluster.all(), 21.5, 3);
  }

  TEST_CASE("a DS18B20's 85 and -127 are no readings, and each change of state is logged once") {
    Cluster cluster(test::complete(2));
    ReadingConfig& probe = cluster.configs[1].reading = sensor_file("w1_slave");
    probe.pattern = R"(t=(-?\d+))";
    probe.scale = 0.001;
    probe.valid_ranges = {{-55, 125}};
    probe.ignore_values = {85};
    cluster.files.write("w1_slave", one_wire(85000));
    cluster.start_all();
    for (const int thousandths : {85000, 85000, 85000, -127000, -127000, 22000, 22000}) {
      cluster.files.write("next", one_wire(thousandths));
      std::filesystem::rename(cluster.files.path("next"), cluster.files.path("w1_slave"));
      cluster[0].send("20\n");
      const bool good = thousandths == 22000;
      cluster.expect_mean(cluster.all(), good ? 21 : 20, good ? 2 : 1);
    }
    const std::string log = cluster[1].errors();
    CHECK(test::occurrences(log, "holds 85, which is to be ignored") == 1);
    CHECK(test::occurrences(log, "holds -127, which is outside the valid range of -55 to 125") == 1);
    CHECK(test::occurrences(log, "good again in epoch 5, after 5 without one") == 1);
    CHECK(test::occurrences(log, "the reading") == 3);
  }

  TEST_CASE("a file that stopped changing hours ago does not count until it changes") {
    Cluster cluster(test::complete(2));
    cluster.configs[1].reading = sensor_file("sensor");
    cluster.configs[1].reading.max_age = 1h;
    const std::string path = cluster.files.write("sensor", "30");
    std::filesystem::last_write_time(path, std::filesystem::last_write_time(path) - 3h);
    cluster.start_all();
    cluster[0].send("20\n");
    cluster.expect_mean(cluster.all(), 20, 1);
    CHECK(test::contains(cluster[1].errors(), "s old, and max_age is 3600 s"));
    cluster.files.write("sensor", "30");
    cluster[0].send("20\n");
    cluster.expect_mean(cluster.all(), 25, 2);
  }

  TEST_CASE("with newest, a quick feed's old lines are not averaged with a slow feed's new ones") {
    Cluster cluster(test::complete(2));
    cluster.configs[1].reading = {.period = 1h, .newest = true};
    cluster.start_all();
    cluster.feed(0, cluster.all());
    cluster.expect_mean(cluster.all(), 0.5, 2);
    for (const int now : {10, 20, 30}) {
      cluster[1].send(fmt::format("{}\n{}\n{}\n", now - 2, now - 1, now));
      cluster.status(1);  // it has read its input by the time that it answers
      cluster[0].send(fmt::format("{}\n", now));
      cluster.expect_mean(cluster.all(), now, 2);
    }
  }

  TEST_CASE("with newest, a line about something else leaves the reading as it was") {
    Cluster cluster(test::complete(2));
    cluster.configs[1].reading = {.period = 1h, .field = "temperature", .max_age = 60min, .newest = true};
    cluster.start_all();
    const auto after = [&](const std::string& lines, double mean, int readings) {
      cluster[1].send(lines);
      cluster.status(1);
      cluster[0].send("10\n");
      cluster.expect_mean(cluster.all(), mean, readings);
    };
    const std::string wind = "{\"kind\":1,\"wind\":3.5}\n", warmth = "{\"kind\":2,\"temperature\":30}\n";
    after(wind, 10, 1);
    CHECK(test::contains(cluster[1].errors(), "has no member 'temperature'"));
    after(warmth + wind, 20, 2);
    after(wind + "online\n", 20, 2);
    after("{\"temperature\":null}\n" + wind, 10, 1);
  }

  TEST_CASE("scale and offset turn °F into °C before the checks") {
    const ReadingParser parse(
        {.scale = 5.0 / 9, .offset = -160.0 / 9, .valid_ranges = {{0, 100}}, .ignore_values = {85}});
    CHECK(parse("68", 0ms).values.at(0) == doctest::Approx(20).epsilon(1e-14));
    CHECK(parse("32 212", 0ms).values.size() == 2);
    CHECK(parse("31.9", 0ms).state == SensorState::out_of_range);
    CHECK(parse("185", 0ms).state == SensorState::ignored);
  }

  TEST_CASE("the newest line stops counting once it is older than max_age") {
    Cluster cluster(test::complete(2));
    cluster.configs[1].reading = {.period = 1h, .max_age = 100ms, .newest = true};
    cluster.start_all();
    cluster.feed(0, cluster.all());
    cluster.expect(cluster.all(), 0, Status::converged, 0.5);
    std::this_thread::sleep_for(150ms);
    cluster[0].send("7\n");
    cluster.expect_mean(cluster.all(), 7, 1);
  }

  TEST_CASE("results, the status and the metrics tell the time, and that of the last good result") {
    Cluster cluster(test::complete(1));
    test::Process& node = cluster.start(0);
    REQUIRE(test::eventually([&] { return cluster.metric(0, "last_good_timestamp_seconds") == 0; }));
    CHECK(test::contains(cluster.status(0), R"("last_good_time":null)"));
    const double before = unix_seconds_now();
    node.send("1\n");
    const double good = unix_seconds_in(node.read_line(), "time");
    CHECK(good >= before - 0.001);
    CHECK(good <= unix_seconds_now());

    std::this_thread::sleep_for(10ms);
    node.send("unplugged\n");
    const std::string failed = node.read_line();
    CHECK(test::contains(failed, R"("status":"failed")"));
    CHECK(unix_seconds_in(failed, "time") > good);
    CHECK(unix_seconds_in(cluster.status(0), "last_good_time") == good);
    CHECK(std::abs(cluster.metric(0, "last_good_timestamp_seconds") - good) < 1e-4);
    CHECK(cluster.metric(0, "result_timestamp_seconds") > good);
  }

  TEST_CASE("the manual's alert rules use only metrics that a node has") {
    Cluster cluster(test::complete(1));
    cluster.start(0).send("1\n");
    cluster.expect_mean({0}, 1, 1);
    std::istringstream page(read_file(test::source_file("docs/monitoring.md"), 1 << 20));
    int metrics = 0;
    for (std::string word; page >> word;) {
      if (!word.starts_with("starling_")) continue;
      CAPTURE(word);
      CHECK(cluster.metric(0, word.substr(word.find('_') + 1)) >= 0);
      ++metrics;
    }
    CHECK(metrics == 5);
  }

  TEST_CASE("a byte counter is beyond the absolute tolerance, and converges with a relative one") {
    for (const double relative : {0.0, 1e-12}) {
      Cluster cluster(test::ring(3));
      for (NodeConfig& config : cluster.configs) config.core.terms.relative_tolerance = relative;
      cluster.start_all();
      cluster.feed(7e12, cluster.all());
      if (relative == 0) CHECK(test::contains(cluster[0].read_line(), R"("status":"failed")"));
      if (relative != 0) cluster.expect_mean(cluster.all(), 7e12 + 1, 3);
    }
  }

  TEST_CASE("a JSON member may be nested, in a list, a vector or text, and anything else is named") {
    const auto read = [](const std::string& field, std::string_view text, const std::string& pattern = "") {
      return ReadingParser({.field = field, .pattern = pattern})(text, 0s);
    };
    CHECK(read("air.PM2.5", R"({"air":{"PM2.5":7}})").values == std::vector<double>{7});
    CHECK(read("values.1", R"({"values":[1,2.5]})").values == std::vector<double>{2.5});
    CHECK(read("values", "\xef\xbb\xbf{\"values\":[1,2.5]}\r\n").values == std::vector<double>{1, 2.5});
    CHECK(read("t", R"({"t":"21.5"})").values == std::vector<double>{21.5});
    CHECK(read("t", R"({"t":"21.5 °C"})", "([0-9.]+)").values == std::vector<double>{21.5});
    CHECK(read("t", R"({"t":null})").problem == "has a JSON null at 't', not a number");
    CHECK(read("t", R"({"u":1})").problem == "has no member 't'");
    CHECK(read("t", "offline").problem == "is not JSON");
    CHECK(read("t", std::string(100'000, '[') + std::string(100'000, ']')).problem == "has no member 't'");
  }

  TEST_CASE("a pattern's $ matches before the last line's end, and a file may be UTF-16") {
    const ReadingParser read({.pattern = R"(t=(\d+)$)"});
    for (const char* text : {"t=1 t=21", "t=1\nt=21\n", "t=21 \r\n"})
      CHECK(read(text, 0s).values == std::vector<double>{21});
    CHECK(read(std::string("\xff\xfet\0=\0007\0", 8), 0s).values == std::vector<double>{7});
    CHECK(read("\xff\xfet", 0s).state == SensorState::malformed);
    CHECK(read(" \n", 0s).state == SensorState::malformed);
  }

  TEST_CASE("a pattern that would make a backtracking matcher hang is answered") {
    const Reading reading = ReadingParser({.pattern = "^((1+)+)$"})(std::string(200'000, '1') + "x", 0s);
    CHECK(test::contains(reading.problem, "does not match the pattern"));
  }
}
