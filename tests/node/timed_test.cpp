// The parts of a timed daemon that need no clock. tests/deploy/timed_test.cpp runs the whole.

#include <doctest/doctest.h>

#include <cmath>
#include <deque>
#include <map>
#include <sstream>

#include "base/files.hpp"
#include "node/daemon/formats.hpp"
#include "node/daemon/timed/sampler.hpp"
#include "node/daemon/timed/watch.hpp"
#include "node/timed/node.hpp"
#include "node/timed_host/period.hpp"
#include "tests/support/support.hpp"

using namespace starling;
using namespace std::chrono_literals;

namespace {

constexpr timed::Micros kSecond = 1'000'000;

std::string timed_sample_file() {
  return test::source_file("tests/node/node_v4_timed.toml");
}

std::string timed_refusal(std::string_view from, std::string_view to) {
  const test::Scratch files;
  std::string text = read_file(timed_sample_file(), 4096);
  const std::string path = files.write("node.toml", text.replace(text.find(from), from.size(), to));
  const std::string error = test::input_error([&] { read_config(path); });
  return error.starts_with(files.path()) ? error.substr(files.path().size()) : error;
}

/// The first node's result for the tenth period of nodes that all hear each other.
Record tenth_period(const NodeConfig& config, const std::map<std::uint32_t, std::vector<double>>& readings) {
  const timed::Settings settings = timed_settings(config);
  std::deque<std::vector<std::byte>> memory;
  std::map<std::uint32_t, timed::Node> nodes;
  for (const auto& [index, reading] : readings)
    nodes.try_emplace(index, memory.emplace_back(timed::Node::memory_needed(settings)), settings, index,
                      index + 1, 0);
  std::vector<std::uint8_t> datagram(settings.datagram);
  for (timed::Micros now = 0;; now += settings.slot / 8) {
    for (auto& [index, node] : nodes) {
      if (const auto closed = node.tick(now); closed && now > 10 * settings.period) {
        Record record;
        record.period = std::make_shared<Period>(node, *closed, config);
        record.result = record.period->result(config);
        return record;
      }
      if (node.wants_reading()) node.submit(readings.at(index));
      const std::size_t size = node.send(now, datagram);
      for (auto& [other, listener] : nodes) {
        if (size > 0 && other != index) listener.receive(now, std::span(datagram).first(size));
      }
    }
  }
}

}  // namespace

TEST_CASE("a timed bundle opens whole, and survives being written out") {
  const test::Scratch files;
  const NodeConfig sample = read_config(timed_sample_file());
  const std::string text = to_toml(sample);
  CHECK(text.starts_with("format_version = 4\n"));
  for (const NodeConfig& config : {sample, read_config(files.write("again.toml", text))}) {
    const timed::Settings s = timed_settings(config);
    CHECK(std::tuple(s.period, s.window, s.slot, s.tolerance) ==
          std::tuple(30 * kSecond, 1'500'000, 80'000, 0.05));
    CHECK(std::tuple(s.length, s.datagram, s.nodes, s.min_readings, s.drift_ppm) ==
          std::tuple(2U, 120U, 50U, 3U, 40U));
    CHECK(config.timed->zones ==
          std::vector<Zone>{{"north \"bench\"", {1, 2, 4'000'000'000}}, {"door", {2}}});
    CHECK((config.reading.timed && config.reading.valid_ranges.size() == 2 && config.reader_timeout == 30s));
  }
}

TEST_CASE("a timed bundle takes any index of 32 bits, or none for a listener, and refuses what cannot work") {
  NodeConfig node = read_config(timed_sample_file()), listener = node;
  place_node(node, {.index = 4'294'967'295});
  CHECK(node.reading.path == "/run/sensor-4294967295");
  CHECK(test::input_error([&] { place_node(node, {.index = 4'294'967'296}); }) ==
        "--index must be from 0 to 4294967295");
  CHECK(test::contains(test::input_error([&] { place_node(node, {.slot = 1}); }), "at least 2 slots"));
  place_node(listener, {.listen_only = true});
  CHECK((listener.name == "listener" && listener.status->place == "@starling-listener" &&
         !listener.reading.polled()));
  NodeConfig gathering = read_config(test::source_file("tests/node/node_v3.toml"));
  CHECK(test::contains(test::input_error([&] { place_node(gathering, {.listen_only = true}); }),
                       "--method timed"));

  CHECK(timed_refusal("window = 1.5", "window = 31").starts_with("node.toml:17: window: must not be longer"));
  CHECK(timed_refusal("period = 30", "period = 1e300").starts_with("node.toml:16: period: must be from"));
  CHECK(timed_refusal("drift = 40", "drift = 60000").starts_with("node.toml:19: drift: must be at most"));
  CHECK(timed_refusal("door", "north \\\"bench\\\"") == "node.toml:26: name: another zone has the same one");
  CHECK(timed_refusal("file = \"/run", "period = 5\nfile = \"/run") ==
        "node.toml:30: period: belongs in [timed]");
  CHECK(test::contains(timed_refusal("length", "timeout = 5\nlength"), "unknown key 'timeout'"));
}

TEST_CASE("a timed result has every statistic for each number, over the members that have it") {
  NodeConfig config = read_config(timed_sample_file());
  place_node(config, {.index = 1});
  const std::map<std::uint32_t, std::vector<double>> readings{
      {1, {20, 50}}, {2, {30, NAN}}, {7, {}}, {9, {-5, 70}}, {4'000'000'000, {15, 90}}};
  Report report;
  report.last = tenth_period(config, readings);
  const std::string json = result_json(config, *report.last);
  for (const char* part :
       {R"("status":"converged","value":[15,70],"bound":0.05,"rounds":0,"participants":5,)",
        R"("members":{"1":[20,50],"2":[30,null],"9":[-5,70],"4000000000":[15,90]})",
        R"("minimum":[-5,50],"maximum":[30,90],"minimum_at":[9,1],"maximum_at":[2,4000000000])",
        R"("median":[17.5,70],"sum":[60,210],"deviation":[12.747)", R"("counts":[4,3],)",
        R"("door":{"mean":[30,null],"count":1,"counts":[1,0]}},"agreed":true,)", R"("readings":4,)"}) {
    CHECK_MESSAGE(test::contains(json, part), part, " is not in ", json);
  }
  const std::string metrics = report_metrics(config, report);
  CHECK(test::contains(metrics, "starling_maximum{node=\"1\",component=\"1\"} 90\n"));
  CHECK(test::contains(metrics, "starling_zone_mean{node=\"1\",zone=\"door\",component=\"0\"} 30\n"));
  CHECK_FALSE(test::contains(metrics, "nan"));

  config.timed->min_readings = 5;
  const std::string failed = result_json(config, tenth_period(config, readings));
  CHECK(test::contains(
      failed, R"("status":"failed","value":null,"bound":null,"rounds":0,"reason":"only 4 of the 5)"));
  CHECK(test::contains(failed, R"("median":null)"));
}

TEST_CASE("the watch's table fits any terminal, and says when it leaves nodes out") {
  NodeConfig config = read_config(timed_sample_file());
  config.core.length = 1;
  place_node(config, {.index = 0});
  std::map<std::uint32_t, std::vector<double>> readings;
  for (std::uint32_t index = 0; index < 20; ++index) readings[index] = {20.0 + index};
  Watch watch(config);
  CHECK(test::contains(watch.text(0s), "waiting for the first result"));
  watch.show(tenth_period(config, readings), 100s);
  watch.note("a line\x1b[2J of the log");
  CHECK(test::contains(watch.text(110s), "mean 29.50  median 29.50  min 20.00 at 0  max 39.00 at 19\n"));
  CHECK(test::contains(watch.text(110s), "\n   0    20.00  12 s   self\n"));
  CHECK(test::contains(watch.frame(110s, {24, 80}), "39.00  12 s"));
  CHECK(test::contains(watch.frame(110s, {16, 40}), "and 14 more"));
  CHECK_FALSE(test::contains(watch.frame(110s, {24, 80}), "\x1b[2J"));
  for (const Watch::Size size : {Watch::Size{24, 80}, {16, 40}, {3, 10}, {1, 1}}) {
    std::istringstream frame(watch.frame(110s, size).substr(3));
    std::size_t rows = 0;
    for (std::string line; std::getline(frame, line); ++rows) CHECK(line.find('\x1b') < size.columns);
    CHECK(rows <= std::max<std::size_t>(size.rows - 1, 2));
  }
}

TEST_CASE("a slow sensor is asked ahead of the window, and no reading outlives its period") {
  const timed::Settings settings{.period = 60 * kSecond, .window = 3 * kSecond};
  const std::vector<double> reading{21};
  Sampler sampler(settings, /*polled=*/true, 0);
  CHECK_FALSE(sampler.tend(0, /*wanted=*/false));
  REQUIRE(sampler.asking());
  sampler.answer(reading, 2 * kSecond);

  CHECK_FALSE(sampler.tend(70 * kSecond, /*wanted=*/true));
  CHECK((sampler.asking() && sampler.deadline() == 71 * kSecond));
  CHECK(sampler.tend(71 * kSecond, /*wanted=*/true) == std::vector<double>());
  CHECK((sampler.take_missed() && !sampler.take_missed() && !sampler.asking()));

  sampler.expect_window(130 * kSecond);
  const timed::Micros ask = sampler.deadline();
  CHECK((ask > 125 * kSecond && ask < 128 * kSecond));
  sampler.tend(ask, /*wanted=*/false);
  REQUIRE(sampler.asking());
  sampler.answer(reading, ask + 2 * kSecond);
  CHECK(sampler.tend(130 * kSecond, /*wanted=*/true) == reading);
  CHECK_FALSE(sampler.take_missed());
}
