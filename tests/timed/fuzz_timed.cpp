// Random bytes would never name the right bundle. So the input steers three real nodes, and says which of
// their datagrams to damage, and how; it may also hand a node bytes of its own.
#include <fuzzer/FuzzedDataProvider.h>

#include <cstdlib>
#include <deque>
#include <vector>

#include "node/timed/node.hpp"

namespace {

using namespace starling::timed;

struct FuzzedBoard {
  FuzzedBoard(const Settings& settings, std::uint32_t index)
      : memory(Node::memory_needed(settings)), node(memory, settings, index, index, 0) {}

  std::vector<std::byte> memory;
  Node node;
};

void require(bool holds) {
  if (!holds) std::abort();
}

void check_result(const Node& node, const Result& result) {
  require(result.readings <= node.settings().nodes);
  for (std::size_t place = 1; place < node.peers(); ++place)
    require(node.peer(place - 1).index < node.peer(place).index);
  for (std::size_t component = 0; component < node.settings().length; ++component) {
    const Statistics all = node.statistics(component);
    require(all.count <= result.readings);
    require(all.count == 0 || (all.minimum <= all.median && all.median <= all.maximum && all.deviation >= 0));
  }
}

}  // namespace

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  FuzzedDataProvider input(data, size);
  const Settings settings{.period = input.ConsumeBool() ? 400'000 : 2'000'000,
                          .window = 400'000,
                          .length = input.ConsumeIntegralInRange(1U, 3U),
                          .nodes = input.ConsumeIntegralInRange(1U, 5U)};
  Settings listening = settings;
  listening.listen_only = input.ConsumeBool();
  std::deque<FuzzedBoard> boards;
  for (std::uint32_t index = 0; index < 3; ++index)
    boards.emplace_back(index == 2 ? listening : settings, index);

  Micros now = 0;
  for (int turn = 0; turn < 150; ++turn) {
    Node* next = &boards[0].node;
    for (FuzzedBoard& board : boards) next = board.node.wake().at < next->wake().at ? &board.node : next;
    require(next->wake().at <= now + 2 * settings.period);  // no datagram may put a node to sleep for long
    now = std::max(now, next->wake().at);
    if (const auto result = next->tick(now)) check_result(*next, *result);
    if (next->wants_reading()) next->submit(std::vector<double>(settings.length, turn));

    std::vector<std::uint8_t> bytes(settings.datagram);
    bytes.resize(next->send(now, bytes));
    if (bytes.empty()) continue;
    const auto damage = input.ConsumeIntegralInRange(0, 4);
    for (int flips = damage % 3; flips > 0; --flips)
      bytes[input.ConsumeIntegralInRange<std::size_t>(0, bytes.size() - 1)] ^=
          input.ConsumeIntegral<std::uint8_t>();
    if (damage == 3) {  // a later field replaces an earlier one
      for (const char byte : input.ConsumeRandomLengthString(200)) bytes.push_back(byte);
    }
    bytes.shrink_to_fit();  // so that the sanitizer sees any access beyond it
    for (FuzzedBoard& board : boards) board.node.receive(now, bytes);
  }
  return 0;
}
