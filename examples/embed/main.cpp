// Three Starling cores in one program, joined by a transport of its own: a make-believe radio that loses
// one message in five. A real program has one core, and hands `send` to its radio, bus or socket.

#include <array>
#include <cstdio>
#include <random>
#include <starling/core.hpp>
#include <utility>

namespace {

constexpr std::uint32_t kNodes = 3;
constexpr std::size_t kPrevious = 0;  // a neighbour's position in CoreOptions::neighbours
constexpr std::size_t kNext = 1;

std::uint32_t neighbour_of(std::uint32_t node, std::size_t position) {
  return (node + (position == kNext ? 1 : kNodes - 1)) % kNodes;
}

/// A ring in which each node hears the one before it.
starling::CoreOptions options_of(std::uint32_t node) {
  return {.terms = {.tolerance = 1e-9, .nodes = kNodes, .diameter = kNodes - 1, .hop_bound = kNodes - 1},
          .index = node,
          .neighbours = {{.name = "previous", .index = neighbour_of(node, kPrevious), .source = true},
                         {.name = "next", .index = neighbour_of(node, kNext), .listener = true}}};
}

struct Node final : starling::Transport {
  explicit Node(std::uint32_t index) : core(options_of(index), *this, std::random_device()() | 1) {}

  // A transport must not call back into a core, so messages wait here for the main loop.
  void send(std::size_t neighbour, std::string_view message) override {
    outbox.emplace_back(neighbour, message);
  }

  std::vector<std::pair<std::size_t, std::string>> outbox;
  starling::Core core;
};

}  // namespace

int main() {
  std::array<Node, kNodes> nodes{Node(0), Node(1), Node(2)};
  const std::array<double, kNodes> readings{18.5, 21.0, 23.5};
  std::chrono::milliseconds now{0};
  for (std::uint32_t index = 0; index < kNodes; ++index) {
    nodes[index].core.tick(now);
    nodes[index].core.submit({&readings[index], 1});
    nodes[index].core.close();  // no more readings will come
  }

  std::minstd_rand noise(1);
  bool failed = false;
  for (bool done = false; !done; now += std::chrono::milliseconds(10)) {
    done = true;
    for (std::uint32_t index = 0; index < kNodes; ++index) {
      Node& node = nodes[index];
      node.core.tick(now);
      for (const auto& [position, message] : std::exchange(node.outbox, {})) {
        if (noise() % 5 == 0) continue;
        nodes[neighbour_of(index, position)].core.receive(position == kNext ? kPrevious : kNext, message);
      }
      for (const starling::Result& result : node.core.take_results()) {
        if (result.has_bound()) {
          std::printf("node %u: %.6f within %.1e\n", index, result.value[0], result.bound);
        } else {
          std::printf("node %u failed: %s\n", index, result.reason.c_str());
          failed = true;
        }
      }
      done = done && node.core.done();
    }
  }
  return failed ? 1 : 0;
}
