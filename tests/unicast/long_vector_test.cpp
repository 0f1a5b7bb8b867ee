#include <doctest/doctest.h>

#include "network/models/random.hpp"
#include "proto/wire.pb.h"
#include "sim/engines/virtual_network.hpp"
#include "sim/results/summary.hpp"
#include "tests/unicast/pair.hpp"
#include "tests/unicast/script.hpp"

using namespace starling;

namespace {

Scenario long_run(const Graph& graph, std::size_t length, Terms terms = {}, double base = 0) {
  Random random(length);
  std::vector<std::vector<double>> values(graph.size(), std::vector<double>(length));
  for (std::vector<double>& value : values) {
    for (double& number : value) number = base + random.uniform();
  }
  return {graph, test::readings(values), std::move(terms)};
}

/// Every value is within its bound of the average over the nodes that it names, and all have the same bits.
Result common_value(const Scenario& scenario, const Faults& faults = {}) {
  const Run run = run_virtual(scenario, faults);
  CHECK(summarize(scenario, run).exit_status() == 0);
  const Result& first = run.results[0].at(0);
  for (const std::vector<Result>& results : run.results) CHECK((results.empty() || results[0] == first));
  CHECK(first.value.size() == scenario.epochs[0].length);
  CHECK(first.bound <= scenario.terms.tolerance);
  return first;
}

wire::Message message_in(std::string_view bytes) {
  wire::Message message;
  REQUIRE(message.ParseFromArray(bytes.data(), static_cast<int>(bytes.size())));
  return message;
}

}  // namespace

TEST_CASE("a long vector takes a short one's rounds, and half its bytes") {
  const Filter exact = Filter::from_roots({{0, 0}, {-1, 0}, {M_SQRT1_2, 0}, {-M_SQRT1_2, 0}});
  std::size_t bytes = 0;
  const Faults count{.tamper = [&](std::string& message) {
    CHECK(message.size() <= kMaxMessageSize);
    bytes += message.size();
  }};
  constexpr std::size_t kLength = 100'003;
  const Result result = common_value(long_run(test::ring(8, true), kLength, {.filter = exact}), count);
  CHECK(result.status == Status::converged);
  CHECK(result.readings == 8U);
  CHECK(result.rounds == 8);
  CHECK(bytes < 1.01 * 16 * 8 * 1.5 * sizeof(double) * kLength);
}

TEST_CASE("pieces work in either mode, with relays, far from 0, and when the filter is abandoned") {
  const Graph graph = test::random_graph(6, 0.3, 1);
  common_value(long_run(graph, kMaxReadingLength + 1));
  common_value(long_run(graph, 300, {.mode = Mode::weighted, .whole_length = 20}));
  common_value(long_run(graph, 300, {.whole_length = 20}, 1e5));
  CHECK(common_value(long_run(graph, 300, {.filter = test::filter_of({-20, 21}), .whole_length = 20}))
            .filter_abandoned);

  Scenario relayed = long_run(graph, 300, {.whole_length = 20});
  relayed.epochs[0].values[0].clear();
  CHECK(common_value(relayed).readings == 5U);
}

TEST_CASE("numbers that the first sample misses get the rounds that they need, or abandon the filter") {
  for (const Filter& filter : {Filter{.alpha = 0.5}, test::filter_of({-20, 21})}) {
    Scenario scenario = long_run(test::ring(5, true), 300, {.filter = filter, .whole_length = 20});
    for (NodeId node = 0; node < 5; ++node) {
      std::vector<double>& value = scenario.epochs[0].values[node];
      std::fill(value.begin(), value.end(), 7);
      value[298] = node;
    }
    CHECK(common_value(scenario).value[298] == doctest::Approx(2));
  }
}

TEST_CASE("a death among the pieces leaves the dead node out of every number") {
  Scenario scenario = long_run(test::complete(4), 2000, {.whole_length = 20});
  scenario.kills[3] = 400;
  CHECK(common_value(scenario).missing == std::vector<NodeId>{3});
}

TEST_CASE("a node that cannot finish fetches its last pieces, or another attempt's whole value") {
  const Scenario scenario = long_run(test::path(4), 2000, {.filter = {.alpha = 0.5}, .whole_length = 20});
  std::uint64_t last = 0;
  common_value(scenario,
               {.tamper = [&](std::string& bytes) { last = std::max(last, message_in(bytes).round()); }});

  for (const std::uint64_t other_attempt : {0, 2}) {
    // Node 3 dies before its last frame, which only node 2 needs. Every other part is lost.
    Faults faults{.fatal = [&](NodeId sender, std::string_view bytes) {
      return sender == 3 && message_in(bytes).lane() > 1 && message_in(bytes).round() == last;
    }};
    std::uint64_t first = UINT64_MAX, parts = 0;
    faults.tamper = [&](std::string& bytes) {
      wire::Message message = message_in(bytes);
      const auto retag = [&](auto* tagged) { tagged->set_tag(tagged->tag() ^ other_attempt); };
      if (message.status().has_outcome()) retag(message.mutable_status()->mutable_outcome());
      if (message.status().has_part()) retag(message.mutable_status()->mutable_part());
      if (message.has_part()) {
        retag(message.mutable_part());
        first = std::min(first, message.part().first());
      }
      bytes = message.has_part() && ++parts % 2 == 1 ? "" : message.SerializeAsString();
    };
    CHECK(common_value(scenario, faults).status == Status::converged);
    CHECK(parts >= 2);
    CHECK((other_attempt != 0 ? first == 0 : first > 1500));
  }
}

TEST_CASE("a neighbour that stands still gets two frames in each lane, and no more") {
  test::Pair pair;
  const std::vector<double> reading(500'000, 1);
  pair[0].submit(reading);
  pair[1].submit(std::vector<double>(reading.size(), 2));
  while (pair.delivered[0].empty() || message_in(pair.delivered[0].back()).lane() < 2) pair.exchange(1);
  for (; !pair.ends[1].outbox.empty(); pair.ends[1].outbox.pop_front())
    pair[0].receive(0, pair.ends[1].outbox.front());
  for (int tick = 0; tick < 5; ++tick) pair[0].tick(tick * pair[0].tick_interval());
  const auto& queue = pair.ends[0].outbox;
  CHECK(std::count_if(queue.begin(), queue.end(), [](const auto& bytes) { return bytes.size() > 1000; }) <=
        8);
}

TEST_CASE(
    "an older neighbour fails a long vector's epoch by name, and is told no length that it would drop") {
  test::Pair pair;
  pair[0].submit(std::vector<double>(5000, 1));
  pair.exchange(100, [](std::string& bytes) {
    wire::Message message = message_in(bytes);
    CHECK(message.status().length() <= kMaxReadingLength);
    if (message.sender() == 1) message.mutable_status()->mutable_terms()->set_revision(1);
    bytes = message.SerializeAsString();
  });
  const std::vector<Result> results = pair[0].take_results();
  REQUIRE(results.size() == 1);
  CHECK(results[0].reason ==
        "neighbour 'one' of node 0 runs an older release, which takes at most 4096 numbers and not 5000");
}

TEST_CASE("on a link that carries one frame in each tick, no frame is sent twice") {
  test::Pair pair;
  pair[0].submit(std::vector<double>(5000, 1));
  pair[1].submit(std::vector<double>(5000, 2));
  while (pair.delivered[0].empty() || message_in(pair.delivered[0].back()).lane() < 2) pair.exchange(1);
  for (int tick = 0; tick < 100'000 && !(pair[0].ready() && pair[1].ready()); ++tick) {
    pair.exchange(1);
    pair.tick();
  }
  CHECK(pair[0].take_results().at(0).status == Status::converged);
  CHECK(pair[0].counters().frames_resent + pair[1].counters().frames_resent <= 2);  // a last part each
}

TEST_CASE("an older neighbour is not told of a value that came in pieces") {
  test::Pair pair;
  pair[0].submit(std::vector<double>(5000, 1));
  pair[1].submit(std::vector<double>(5000, 1));
  pair.exchange();
  REQUIRE(pair[0].ready());
  for (int tick = 0; tick < 8; ++tick) {
    pair.tick();
    pair.exchange(100, [](std::string& bytes) {
      wire::Message message = message_in(bytes);
      if (message.sender() == 0) return;
      message.mutable_status()->mutable_terms()->set_revision(1);
      message.mutable_status()->set_epoch(0);
      message.mutable_status()->set_settled(0);
      bytes = message.SerializeAsString();
    });
  }
  CHECK_FALSE(message_in(pair.delivered[0].back()).status().has_outcome());
}

TEST_CASE("a node that has just started may replace its reading until it has sent a share") {
  test::Script script(test::path(2));
  script.start(0);
  script.epoch({{0, {100}}});
  REQUIRE(script[0].takes_fresher());
  script.epoch({{0, {1}}});
  script.start(1);
  script.pass(2);
  script.epoch({{1, {3}}});
  script.expect_mean(1, 2);
  script.epoch({{0, {5}}});
  CHECK_FALSE(script[0].takes_fresher());
}
