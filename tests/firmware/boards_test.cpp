#include <doctest/doctest.h>
#include <fmt/format.h>

#include <deque>
#include <nlohmann/json.hpp>

#include "firmware/microbit/capacity.h"
#include "sim/medium/udp_medium.hpp"
#include "tests/support/process.hpp"
#include "tests/support/support.hpp"

using namespace starling;
using Words = std::vector<std::string>;

namespace {

constexpr double kLoss = 0.15;
constexpr int kEpochs = 3;

struct Fleet {
  std::string method;
  NodeId nodes;
  NodeId boards;              ///< The first so many nodes. The others are daemons.
  std::vector<NodeId> steps;  ///< Node k is heard by k plus each of these. No link has a way back.
  std::string slot;
  std::size_t length = 1;
};

void must_run(const Words& command) {
  const test::Finished finished = test::run(command);
  REQUIRE_MESSAGE(finished.status == 0, finished.err);
  if (command[0].ends_with("firmware")) fmt::print("{}", finished.out);
}

std::vector<double> reading_of(const Fleet& fleet, NodeId node, int epoch) {
  std::vector<double> reading;
  for (std::size_t k = 0; k < fleet.length; ++k) reading.push_back(20 * std::cos(node + k) + epoch / 3.0);
  return reading;
}

/// Does what a user would: designs, deploys, and builds the image. Returns the links.
LinkModel prepare(const Fleet& fleet, const test::Scratch& scratch) {
  std::vector<Link> links;
  std::string table;
  for (NodeId node = 0; node < fleet.nodes; ++node) {
    for (const NodeId step : fleet.steps) {
      links.push_back({node, (node + step) % fleet.nodes});
      table += fmt::format("{} {} {}\n", node, links.back().target, 1 - kLoss);
    }
  }
  Words deploy{test::program("starling-deploy"),
               "--radio",
               "--nodes",
               std::to_string(fleet.nodes),
               "--method",
               fleet.method,
               "--slot",
               fleet.slot,
               "--tolerance",
               "1e-6",
               "--length",
               std::to_string(fleet.length),
               "-o",
               scratch.path("fleet"),
               "--c-header",
               scratch.path("bundle.h")};
  if (fleet.method == "filter") {
    must_run({test::program("starling-design"), "filter", scratch.write("links.txt", table), "--radio", "-o",
              scratch.path("filter.json")});
    deploy.insert(deploy.end(), {"--filter", scratch.path("filter.json")});
  }
  must_run(deploy);
  must_run({test::source_file("scripts/firmware"), scratch.path("bundle.h"), scratch.path("node.elf")});
  return {Graph(fleet.nodes, links), std::vector<double>(links.size(), 1)};
}

void start(const Fleet& fleet, NodeId node, const test::Scratch& scratch, const UdpMedium& medium,
           std::deque<test::Process>& running) {
  const bool board = node < fleet.boards;
  Words command{test::program(board ? "starling-bridge" : "starling-node"), scratch.path("fleet/node.toml"),
                "--index", std::to_string(node)};
  for (const std::string& word : medium.flags(node)) command.push_back(word);
  if (board) command.insert(command.end(), {"--emulate", scratch.path("node.elf"), "--verify"});
  std::string input;
  for (int epoch = 0; epoch < kEpochs; ++epoch) {
    const std::string text = fmt::format("{}", fmt::join(reading_of(fleet, node, epoch), ","));
    if (board) command.push_back("--value=" + text);
    input += text + "\n";
  }
  test::Process& process = running.emplace_back(command);
  if (!board) process.send(input);
  process.close_input();
}

void check_mean(const Fleet& fleet, int epoch, const nlohmann::json& result) {
  INFO(result.dump());
  REQUIRE(result["status"] == "converged");
  CHECK(result["epoch"] == epoch);
  CHECK(result["bound"] <= 1e-6);
  for (std::size_t k = 0; k < fleet.length; ++k) {
    long double sum = 0;
    for (NodeId node = 0; node < fleet.nodes; ++node) sum += reading_of(fleet, node, epoch)[k];
    CHECK(std::abs(result["value"][k].get<double>() - sum / fleet.nodes) <= result["bound"].get<double>());
  }
}

void check_fleet(const Fleet& fleet) {
  fmt::print("{}, {} nodes, {} of them boards, readings of length {}\n", fleet.method, fleet.nodes,
             fleet.boards, fleet.length);
  const test::Scratch scratch;
  const UdpMedium medium(prepare(fleet, scratch), {.loss = kLoss});
  std::deque<test::Process> running;
  for (NodeId node = 0; node < fleet.nodes; ++node) start(fleet, node, scratch, medium, running);

  for (int epoch = 0; epoch < kEpochs; ++epoch) {
    const auto first = nlohmann::json::parse(running[0].read_line());
    check_mean(fleet, epoch, first);
    for (NodeId node = 1; node < fleet.nodes; ++node) {
      const auto result = nlohmann::json::parse(running[node].read_line());
      check_mean(fleet, epoch, result);
      CHECK(result["value"] == first["value"]);
      CHECK(result["bound"] == first["bound"]);
    }
  }
  for (NodeId node = 0; node < fleet.boards; ++node) {
    const auto usage = nlohmann::json::parse(running[node].read_line());
    fmt::print("  board {}: {}\n", node, usage.dump());
    CHECK(usage["identical"] > 2 * kEpochs);
    CHECK(usage["stack_bytes"] <= FIRMWARE_STACK_BYTES * 7 / 8);  // the rest is for paths that no run took
  }
  for (test::Process& process : running) {
    const test::Finished finished = process.wait();
    CHECK_MESSAGE(finished.status == 0, finished.err);
  }
}

}  // namespace

TEST_CASE("four boards and a daemon agree on the mean, and the boards give this machine's bits") {
  for (const char* method : {"gather", "filter"}) {
    check_fleet({.method = method, .nodes = 5, .boards = 4, .steps = {1, 2}, .slot = "0.04"});
  }
}

TEST_CASE("vectors that span datagrams") {
  for (const char* method : {"gather", "filter"}) {
    check_fleet({.method = method, .nodes = 3, .boards = 2, .steps = {1}, .slot = "0.03", .length = 16});
  }
}

TEST_CASE("two boards among 64 nodes that each hear eight") {
  for (const char* method : {"gather", "filter"}) {
    check_fleet(
        {.method = method, .nodes = 64, .boards = 2, .steps = {1, 2, 3, 5, 8, 13, 21, 34}, .slot = "0.1"});
  }
}
