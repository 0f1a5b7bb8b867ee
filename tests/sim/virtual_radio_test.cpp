#include "sim/medium/virtual_radio.hpp"

#include <doctest/doctest.h>

#include <array>

using namespace starling;
using namespace std::chrono_literals;

namespace {

/// Once a period of its own clock, it sends a byte and listens for a window.
struct Beacon final : air::Station {
  explicit Beacon(air::Time each, air::Time awake = air::kForever) : period(each), window(awake) {}

  void boot() override {
    ++boots;
    wake_at(period);
  }
  void wake() override {
    const air::Time start = clock() - clock() % period;
    const bool opens = clock() - start < window;
    set_receiver(opens);
    wake_at(start + (opens ? std::min(window, period) : period));
    if (opens) broadcast(std::array<std::uint8_t, 1>{});
  }
  void hear(const air::SharedPacket& /*packet*/) override { heard.push_back(air().now()); }

  air::Time period, window;
  int boots = 0;
  std::vector<air::Time> heard;
};

LinkModel from_0_to_1(double delivery = 1) {
  return {Graph(2, std::array{Link{0, 1}}), {delivery}};
}

using Times = std::vector<air::Time>;

Times heard_from(const air::Life& life, const air::Options& options, air::Time end) {
  air::VirtualRadio radio(from_0_to_1(), options);
  Beacon sender(1s), listener(1h);
  radio.add(sender, life);
  radio.add(listener, {.node = 1});
  radio.run_until(end);
  return listener.heard;
}

}  // namespace

TEST_CASE("on the virtual radio a clock starts at its boot, drifts, and goes on through a stall") {
  CHECK(heard_from({.running = {500ms, 3s}}, {}, 10s) == Times{1500ms, 2500ms});
  CHECK(heard_from({.drift = 0.25}, {}, 3s) == Times{800ms, 1600ms, 2400ms});
  CHECK(heard_from({.stalled = {1500ms, 3500ms}}, {}, 5s) == Times{1s, 3500ms, 4s});
}

TEST_CASE("on the virtual radio faults may come back for ever, and links may change") {
  CHECK(heard_from({.running = {0s, 1500ms, 5s}}, {}, 12s) == Times{1s, 6s, 11s});
  CHECK(heard_from({}, {.cuts = {{.to = 1, .span = {2s, 4s, 3s}}}}, 8s) == Times{1s, 4s, 7s});
  CHECK(heard_from({}, {.cuts = {{.from = 1}}}, 3s) == Times{1s, 2s});
  const auto moving = [](std::uint64_t slot) { return from_0_to_1(slot < 2 || slot > 5 ? 1 : 0); };
  CHECK(heard_from({}, {.medium = {.links_at = moving, .links_hold = 2}}, 9s) == Times{1s, 2s, 7s, 8s});
  CHECK(heard_from({}, {.repeats = 1}, 3s) == Times{1s, 1s, 2s, 2s});
  const Times late = heard_from({}, {.delays = 1, .longest_delay = 900ms}, 2s);
  CHECK((late.size() == 1 && late[0] > 1s && late[0] <= 1900ms));
}

TEST_CASE("a sleeping station hears nothing, and its month of time on the air is accounted for") {
  air::VirtualRadio radio(from_0_to_1(), {});
  Beacon sender(60s, 1s), listener(60s, 1s);
  radio.add(sender, {.running = {30s, air::kForever}});
  radio.add(listener, {.node = 1});
  radio.run_until(30 * 24h);
  CHECK(listener.heard.empty());
  const air::Usage usage = listener.usage();
  CHECK(usage.running == 30 * 24h);
  CHECK(usage.datagrams == 43'199);
  CHECK(usage.radio_on == 60s + 43'199s);
  CHECK(usage.sending == 43'199 * 38 * 32us);
}

TEST_CASE("a feed queues its readings, or keeps the last") {
  air::Feed queue{10s, 3s, true}, newest{10s, 3s};
  CHECK(!queue.take(2s));
  CHECK(queue.take(25s) == 3s);
  CHECK(queue.take(25s) == 13s);
  CHECK(newest.take(25s) == 23s);
  CHECK(!newest.take(32s));
  CHECK(newest.take(33s) == 33s);
}
