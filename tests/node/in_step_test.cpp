// Readings in one average are of one moment, also after a restart.
#include <doctest/doctest.h>
#include <fmt/core.h>

#include <csignal>
#include <thread>

#include "base/files.hpp"
#include "tests/node/radio_fleet.hpp"
#include "tests/sim/fixtures.hpp"

using namespace starling;
using namespace std::chrono_literals;

namespace {

/// The first number after `key` in a line of JSON.
double number_after(const std::string& line, std::string_view key) {
  const std::size_t at = line.find(key);
  REQUIRE_MESSAGE(at != std::string::npos, line);
  return std::stod(line.substr(at + key.size()));
}

/// Each line holds its moment and that squared, so a result shows the variance of its readings' moments.
void check_restart_of_live_feed(test::Daemons& daemons) {
  int moment = 0;
  const auto feed = [&](const std::vector<NodeId>& nodes) {
    ++moment;
    for (const NodeId node : nodes) daemons[node].send(fmt::format("{},{}\n", moment, moment * moment));
  };
  const auto check_next = [&] {
    const std::string line = daemons[0].read_line();
    const double mean = number_after(line, R"("value":[)");
    const double square = number_after(line.substr(line.find(R"("value":[)")), ",");
    CHECK_MESSAGE(square - mean * mean < 0.3, line);  // 2/9 is one reading that is one line off
    return std::pair(mean, number_after(line, R"("readings":)"));
  };
  daemons.start_all();
  feed(daemons.all());
  check_next();
  daemons[2].signal(SIGKILL);
  for (int lines = 0; lines < 8; ++lines, std::this_thread::sleep_for(100ms)) feed({0, 1});
  daemons.start(2);
  REQUIRE(test::eventually([&] {
    feed(daemons.all());
    std::this_thread::sleep_for(200ms);
    return test::contains(daemons[0].errors(), "to be in step again");
  }));
  const int realigned = moment;
  for (int lines = 0; lines < 3; ++lines, std::this_thread::sleep_for(100ms)) feed(daemons.all());
  for (;;) {
    const auto [mean, readings] = check_next();
    if (mean < realigned + 0.5) continue;
    CHECK(readings == 3);
    break;
  }
}

}  // namespace

TEST_SUITE("waits") {
  TEST_CASE("live feeds are in step again after a restart that is shorter than the timeout") {
    SUBCASE("on links") {
      test::Cluster cluster(test::complete(3));
      check_restart_of_live_feed(cluster);
    }
    SUBCASE("on a radio") {
      test::RadioFleet fleet(test::complete(3), RadioConfig::Method::gather);
      fleet.bundle.core.length = 2;
      check_restart_of_live_feed(fleet);
    }
  }

  TEST_CASE("a result's time is when its line came, however long that queued") {
    test::Cluster cluster(test::complete(2));
    cluster.start_all();
    cluster[0].send("1\n2\n");
    REQUIRE(test::eventually([&] { return cluster.metric(0, "averaging") == 1; }));
    std::this_thread::sleep_for(500ms);
    std::vector<double> times;
    for (int epoch = 0; epoch < 2; ++epoch) {
      cluster[1].send("3\n");
      cluster[0].read_line();
      times.push_back(cluster.metric(0, "last_good_timestamp_seconds"));
    }
    CHECK(std::abs(times[1] - times[0]) < 0.25);
  }
}

TEST_SUITE("radio") {
  TEST_CASE("a polled reading is kept fresh while the node waits for the others to start") {
    test::RadioFleet fleet(test::complete(2), RadioConfig::Method::gather);
    const std::string polls = fleet.files.path("polls");
    write_file(polls, "");
    fleet.bundle.reading = {.source = ReadingConfig::Source::command,
                            .command = {"sh", "-c", "echo >> \"$0\"; wc -l < \"$0\"", polls},
                            .period = 50ms};
    fleet.start(0);
    REQUIRE(test::eventually([&] { return read_file(polls, 1 << 20).size() > 5; }));
    fleet.start(1, {"--value", "0"});
    CHECK(2 * number_after(fleet[0].read_line(), R"("value":[)") > 4.5);
  }

  TEST_CASE("a node that is stopped keeps to one datagram a slot, and a raised timeout is logged") {
    test::RadioFleet fleet(test::complete(2), RadioConfig::Method::gather, /*loss=*/0);
    fleet.bundle.radio->slot = 400ms;
    fleet.bundle.core.timeout = 10s;
    const auto start = std::chrono::steady_clock::now();
    fleet.start_all();
    fleet.await_log(0, "timeout is raised from 10 s to 25.6 s");
    REQUIRE(test::eventually([&] { return fleet.metric(0, "nodes_present") == 2; }));
    fleet[1].signal(SIGTERM);
    CHECK(fleet[1].wait().status == 0);
    fleet.await_log(0, "node 1 is gone");
    const double received = fleet.metric(0, "received_total");
    CHECK(received <= 3 + (std::chrono::steady_clock::now() - start) / 400ms);
  }
}
