#include <doctest/doctest.h>
#include <fmt/format.h>
#include <starling/timed.h>

#include <cmath>
#include <fstream>

#include "node/timed_c/c_settings.hpp"
#include "tests/support/support.hpp"
#include "tests/timed/fleet.hpp"

using namespace starling;

namespace {

using Bytes = std::vector<std::uint8_t>;
constexpr timed::Micros kMinute = 60'000'000;

/// One node, driven by hand.
struct Lone {
  explicit Lone(const timed::Settings& settings, std::uint32_t index = 7)
      : memory(timed::Node::memory_needed(settings)), node(memory, settings, index, /*boot_id=*/1, 0) {}

  std::vector<std::byte> memory;
  timed::Node node;
};

/// The lines of the sample: each a time in microseconds, and a datagram that arrived then.
std::vector<std::pair<timed::Micros, Bytes>> read_sample() {
  std::ifstream file(test::source_file("tests/timed/samples/timed_v1.hex"));
  std::vector<std::pair<timed::Micros, Bytes>> sample;
  timed::Micros time = 0;
  for (std::string hex; file >> time >> hex;) {
    Bytes& bytes = sample.emplace_back(time, Bytes()).second;
    for (std::size_t k = 0; k < hex.size(); k += 2) bytes.push_back(std::stoi(hex.substr(k, 2), nullptr, 16));
  }
  return sample;
}

}  // namespace

TEST_CASE("settings with a problem name the field") {
  const auto problem = [](const timed::Settings& settings) {
    const std::string text = settings.problem() == nullptr ? "none" : settings.problem();
    return text.substr(0, text.find(' '));
  };
  CHECK(problem({}) == "none");
  CHECK(problem({.period = 0}) == "period");
  CHECK(problem({.window = 2 * kMinute}) == "window");
  CHECK(problem({.window = 50'000}) == "window");
  CHECK(problem({.tolerance = NAN}) == "tolerance");
  CHECK(problem({.length = 7}) == "none");
  CHECK(problem({.length = 8}) == "length");
  CHECK(problem({.slot = -1}) == "slot");
  CHECK(problem({.datagram = 50}) == "datagram");
  CHECK(problem({.nodes = 4097}) == "nodes");
  CHECK(problem({.min_readings = 65}) == "min_readings");
  CHECK(problem({.drift_ppm = 5000}) == "window");
}

TEST_CASE("a node listens for a period, and then sleeps between its windows once it has given up searching") {
  Lone lone({});
  CHECK(lone.node.wake().at == kMinute);
  CHECK(lone.node.wake().listen);
  CHECK_FALSE(lone.node.submit(std::array{1.0}));
  Bytes buffer(96);
  std::vector<std::uint64_t> epochs;
  while (epochs.size() < 5) {
    const timed::Micros now = lone.node.wake().at;
    if (const auto result = lone.node.tick(now)) {
      epochs.push_back(result->epoch);
      CHECK(now % kMinute == 1'000'000);
      CHECK(result->failed);
    }
    lone.node.send(now, buffer);
  }
  CHECK(epochs == std::vector<std::uint64_t>{1, 2, 3, 4, 5});
  CHECK_FALSE(lone.node.wake().listen);

  CHECK_FALSE(lone.node.tick(100 * kMinute + 2'000'000));  // the host was suspended
  CHECK(lone.node.next_window() == 101 * kMinute);
}

TEST_CASE("each number of a reading is valid or missing by itself") {
  Lone lone({.length = 4});
  lone.node.tick(kMinute);
  CHECK_FALSE(lone.node.submit(std::array<double, 4>{-21.514, NAN, 1e11, -INFINITY}));
  CHECK(lone.node.tick(2 * kMinute).value_or(timed::Result()).readings == 1);
  CHECK(lone.node.statistics(0).mean == -21.51);
  CHECK(lone.node.statistics(0).minimum_at == 7);
  for (std::size_t k = 1; k < 4; ++k)
    CHECK((lone.node.statistics(k).count == 0 && std::isnan(lone.node.number(0, k))));

  lone.node.tick(2 * kMinute);
  CHECK_FALSE(lone.node.submit(std::array{1.0}));
  CHECK(lone.node.tick(3 * kMinute).value_or(timed::Result()).failed);
  CHECK(lone.node.peer(0).part == timed::Part::relay);
}

TEST_CASE("the longest reading fits beside the longest header") {
  const std::array<std::int64_t, 7> quanta{timed::kMaxQuanta,  0, timed::kMaxQuanta, timed::kNoNumber,
                                           -timed::kMaxQuanta, 0, timed::kMaxQuanta};
  Bytes packed(96 - timed::kMaxHeaderBytes), buffer(96);
  timed::EntryWriter writer(packed);
  REQUIRE(writer.write({~0U, false, quanta}));
  const auto readings = writer.finish();
  const timed::Datagram longest{.sender = ~0U,
                                .bundle = 1,
                                .clock = 1,
                                .age = timed::kMaxAge - 1,
                                .adrift = true,
                                .serial = timed::kMaxSerial,
                                .digest = 1,
                                .full = true,
                                .readings = {readings.data(), readings.size()}};
  CHECK(timed::encode(longest, buffer) < timed::kMaxHeaderBytes + readings.size());

  std::array<std::int64_t, 7> read{};
  timed::Entry entry;
  timed::EntryReader reader(readings, read);
  CHECK((reader.read(entry) && entry.index == ~0U && read == quanta));
  CHECK((!reader.read(entry) && !reader.broken()));
  timed::EntryReader cut(readings.first(readings.size() - 1), read);
  CHECK((!cut.read(entry) && cut.broken()));
}

TEST_CASE("datagrams of version 1 are still understood") {
  const auto sample = read_sample();
  REQUIRE(sample.size() > 5);
  Lone listener({.length = 2, .listen_only = true}),
      stranger({.tolerance = 0.1, .length = 2, .listen_only = true});
  for (const auto& [time, bytes] : sample) {
    listener.node.receive(time, bytes);
    stranger.node.receive(time, bytes);
    timed::Datagram datagram;
    Bytes again(96);
    REQUIRE(timed::decode(bytes, datagram));
    again.resize(timed::encode(datagram, again));
    CHECK(again == bytes);
  }
  const auto result = listener.node.tick(sample.back().first + 1'000'000).value_or(timed::Result());
  std::string held = fmt::format("{} {}:", result.epoch, result.agreed);
  for (std::size_t place = 0; place < listener.node.peers(); ++place) {
    held += fmt::format(" {} {} {};", listener.node.peer(place).index, listener.node.number(place, 0),
                        listener.node.number(place, 1));
  }
  CHECK(held == "4 true: 0 nan nan; 2 0.88 5.3; 4 nan nan; 4000000000 -1.92 -3.16;");
  CHECK(stranger.node.health().counters.other_bundle == sample.size());
  listener.node.receive(kMinute, Bytes{0xFF, 0xFF});
  CHECK(listener.node.health().counters.malformed == 1);
}

TEST_CASE("the C interface's defaults and its size for memory are the node's") {
  const starling_timed_settings defaults = STARLING_TIMED_DEFAULTS;
  const auto fields = [](const timed::Settings& s) {
    return std::tuple(s.fingerprint(), s.slot, s.datagram, s.nodes, s.min_readings, s.drift_ppm,
                      s.listen_only);
  };
  CHECK(fields(timed::from_c(defaults)) == fields({}));
  for (const std::uint32_t nodes : {1, 64, 4095}) {
    for (const auto& [length, datagram] : {std::pair{1U, 51U}, {7, 97}, {193, 1400}}) {
      const auto settings = timed::to_c({.length = length, .datagram = datagram, .nodes = nodes});
      CHECK(starling_timed_memory_needed(&settings) > 0);
      CHECK(starling_timed_memory_needed(&settings) <= STARLING_TIMED_MEMORY(nodes, length, datagram));
    }
  }
}
