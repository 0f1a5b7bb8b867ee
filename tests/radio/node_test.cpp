// The interface of one node, and its datagrams.
#include <doctest/doctest.h>
#include <fmt/core.h>

#include <cmath>
#include <deque>
#include <fstream>

#include "node/radio/filter/short_number.hpp"
#include "node/radio_host/hosted_node.hpp"
#include "tests/support/support.hpp"

using namespace starling;

namespace {

using Buffer = std::array<std::uint8_t, radio::kMaxDatagram>;

radio::Settings settings_for(radio::Method method, std::uint32_t nodes) {
  return {.method = method, .plan = {.steps = averaging::kLazySteps, .tolerance = 1e-6, .nodes = nodes}};
}

std::vector<std::uint8_t> bytes_from_hex(const std::string& text) {
  std::vector<std::uint8_t> bytes;
  for (std::size_t k = 0; k + 1 < text.size(); k += 2)
    bytes.push_back(std::stoi(text.substr(k, 2), nullptr, 16));
  return bytes;
}

}  // namespace

TEST_CASE("settings that cannot work are refused by name") {
  const auto problem = [](auto change) {
    radio::Settings settings = settings_for(radio::Method::filter, 3);
    change(settings);
    return test::input_error([&] { radio::HostedNode(settings, 2, 1); });
  };
  CHECK(problem([](auto&) {}) == "no error");
  CHECK(problem([](auto& s) { s.plan.nodes = 2; }) == "index must be from 0 to 1, not 2");
  CHECK(problem([](auto& s) { s.plan.nodes = 65537; }).starts_with("nodes"));
  CHECK(problem([](auto& s) { s.plan.length = 0; }).starts_with("length"));
  CHECK(problem([](auto& s) { s.plan.tolerance = std::nan(""); }).starts_with("tolerance"));
  CHECK(problem([](auto& s) { s.datagram = 50; }).starts_with("datagram"));
  CHECK(problem([](auto& s) { s.timeout = 63; }).starts_with("timeout"));
  CHECK(problem([](auto& s) { s.max_hops = 251; }).starts_with("max_hops"));
  CHECK(problem([](auto& s) { s.max_sources = 0; }).starts_with("max_sources"));
  CHECK(
      problem([](auto& s) { s.method = radio::Method::gather, s.plan.weighted = true; }).starts_with("mode"));
}

TEST_CASE("the largest settings fit the smallest datagram") {
  for (const radio::Method method : {radio::Method::gather, radio::Method::filter}) {
    radio::Settings settings = settings_for(method, radio::kMaxNodes);
    settings.datagram = radio::kMinDatagram;
    settings.plan.length = method == radio::Method::gather ? 2 : radio::kMaxLength;
    radio::HostedNode node(settings, radio::kMaxNodes - 1, 1);
    Buffer buffer;
    const std::size_t size = node.send(buffer);
    CHECK((size > 0 && size <= radio::kMinDatagram));
  }
}

TEST_CASE("an unusable reading makes the node a relay") {
  for (const std::vector<double>& reading : {std::vector{1.0, 2.0}, {std::nan("")}, {1e101}}) {
    radio::HostedNode node(settings_for(radio::Method::gather, 1), 0, 1);
    CHECK(!node.submit(reading));
    CHECK(node.take_result().value().failure == radio::Failure::no_readings);
  }
}

TEST_CASE("nodes that send whenever they have news run an epoch between two ticks, and then fall silent") {
  for (const radio::Method method : {radio::Method::gather, radio::Method::filter}) {
    std::deque<radio::HostedNode> ring;
    for (std::uint32_t index = 0; index < 4; ++index)
      ring.emplace_back(settings_for(method, 4), index, index);
    Buffer buffer;
    const auto speak = [&](std::size_t k) {
      ring[(k + 1) % 4].receive(std::span(buffer).first(ring[k].send(buffer)));
    };
    for (int slot = 0; slot < 250; ++slot) {
      for (std::size_t k = 0; k < 4; ++k) {
        ring[k].tick();
        speak(k);
      }
    }
    for (std::size_t k = 0; k < 4; ++k) ring[k].submit(std::vector{static_cast<double>(k)});
    for (int pass = 0; pass < 500; ++pass) {
      for (std::size_t k = 0; k < 4; ++k) {
        if (ring[k].has_news()) speak(k);
      }
    }
    for (radio::HostedNode& node : ring) {
      CHECK(std::abs(node.take_whole_result().value().value.at(0) - 1.5) <= 1e-6);
      CHECK(!node.has_news());
    }
  }
}

TEST_CASE("two copies of a node that send whenever they have news outbid each other only once a tick") {
  std::deque<radio::HostedNode> copies;
  for (const std::uint64_t boot_id : {1, 2})
    copies.emplace_back(settings_for(radio::Method::gather, 3), 0, boot_id);
  radio::HostedNode witness(settings_for(radio::Method::gather, 3), 1, 3);
  Buffer buffer;
  int sent = 0;
  for (int pass = 0; pass < 1000; ++pass) {
    for (radio::HostedNode& copy : copies) {
      if (!copy.has_news()) continue;
      witness.receive(std::span(buffer).first(copy.send(buffer)));
      ++sent;
      if (!witness.has_news()) continue;
      const auto passed_on = std::span(buffer).first(witness.send(buffer));
      for (radio::HostedNode& listener : copies) listener.receive(passed_on);
    }
  }
  CHECK(sent > 2);
  CHECK(sent < 20);
}

TEST_CASE("bytes that are no datagram are counted and change nothing") {
  radio::HostedNode node(settings_for(radio::Method::gather, 2), 0, 1);
  // Cut short; a `bytes` field sent as a number; an epoch beyond the last.
  for (const char* text : {"0801150102", "08012a020805", "080118ffffffffffffffff7f"}) {
    node.receive(bytes_from_hex(text));
  }
  CHECK(node.health().counters.malformed == 3);
  CHECK(node.health().present == 1);
}

TEST_CASE("a short number is the nearest one, or the next one below") {
  namespace number = radio::short_number;
  for (const double x : {21.3, -21.3, 1.0 / 3, -1e-310, 1.5, 0.0, std::nextafter(2.0, 0.0)}) {
    const double step = std::max(std::abs(x), 0x1p-1022) * 0x1p-28;
    CHECK(std::abs(number::value(number::nearest(x)) - x) <= step / 2);
    CHECK(number::value(number::below(x)) <= x);
    CHECK(number::value(number::below(x)) > x - step);
  }
}

// Each line of a sample is what node 1 of two sent in one slot. Its reading was 30, its boot id 11.
TEST_CASE("the datagrams of version 1 still give their result") {
  for (const radio::Method method : {radio::Method::gather, radio::Method::filter}) {
    const char* name = method == radio::Method::gather ? "gather" : "filter";
    std::ifstream sample(test::source_file(fmt::format("tests/radio/samples/{}_v1.hex", name)));
    radio::Settings settings = settings_for(method, 2);
    settings.max_hops = 250;  // as in the sample's bundle
    radio::HostedNode node(settings, 0, 10);
    node.submit(std::vector{12.3});
    for (std::string line; std::getline(sample, line);) {
      node.tick();
      node.receive(bytes_from_hex(line));
    }
    CHECK(std::abs(node.take_whole_result().value().value.at(0) - 21.15) <= 1e-6);
    CHECK(node.health().counters.malformed == 0);
  }
}
