// How drawing and reading a network scale. Each measurement runs in a fresh child process, which gives its
// processor time and peak memory. The two sides of a ratio take turns, and the best of each counts.

#include <fmt/core.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

#include <algorithm>
#include <cmath>
#include <filesystem>
#include <functional>
#include <stdexcept>

#include "base/files.hpp"
#include "bench/figures.hpp"
#include "network/files/readings.hpp"
#include "network/models/draw.hpp"
#include "network/models/field.hpp"
#include "network/models/random.hpp"

namespace {

using namespace starling;
using bench::Figures;
using Job = std::function<void()>;

constexpr std::size_t kSmall = 100'000;
constexpr std::size_t kLarge = 1'000'000;
constexpr double kDegree = 10;

struct Cost {
  double seconds = HUGE_VAL;
  double megabytes = HUGE_VAL;
};

Cost measure(const Job& job) {
  std::fflush(stdout);
  const pid_t child = ::fork();
  if (child == 0) {
    job();
    ::_exit(0);
  }
  int status = 1;
  rusage usage{};
  if (child < 0 || ::wait4(child, &status, 0, &usage) != child || status != 0)
    throw std::runtime_error("a measurement failed");
  const auto seconds = [](timeval time) { return time.tv_sec + time.tv_usec / 1e6; };
  return {seconds(usage.ru_utime) + seconds(usage.ru_stime), usage.ru_maxrss / 1024.0};
}

/// The best of several turns, less what an idle child costs. In each turn `first` runs `repeats` times and
/// its mean counts: a short job would otherwise find a quiet moment more easily than a long one.
std::pair<Cost, Cost> measure_both(const Job& first, int repeats, const Job& second, int turns) {
  Cost idle, a, b;
  const auto improve = [](Cost& best, const Job& job, int runs) {
    double seconds = 0;
    for (int run = 0; run < runs; ++run) {
      const Cost cost = measure(job);
      seconds += cost.seconds / runs;
      best.megabytes = std::min(best.megabytes, cost.megabytes);
    }
    best.seconds = std::min(best.seconds, seconds);
  };
  for (int turn = 0; turn < turns; ++turn) {
    improve(
        idle, [] {}, 1);
    improve(a, first, repeats);
    improve(b, second, 1);
  }
  const auto net = [&](Cost cost) {
    return Cost{cost.seconds - idle.seconds, cost.megabytes - idle.megabytes};
  };
  return {net(a), net(b)};
}

double time_ratio(const Job& first, const Job& second) {
  const auto [a, b] = measure_both(first, 1, second, 3);
  return b.seconds / a.seconds;
}

void compare(Figures& figures, std::string_view name, const Job& small, const Job& large) {
  const auto [a, b] = measure_both(small, kLarge / kSmall, large, 5);
  figures.at_most(fmt::format("  {}: time ({:.2f} s)", name, b.seconds), b.seconds / a.seconds, 12);
  figures.at_most(fmt::format("  {}: memory ({:.0f} MB)", name, b.megabytes), b.megabytes / a.megabytes, 12);
}

/// Four equal blocks, with half of a node's links inside its own.
BlockModel model(std::size_t nodes, double degree) {
  BlockModel blocks{std::vector<std::size_t>(4, nodes / 4),
                    std::vector(4, std::vector(4, degree * 2 / 3 / nodes))};
  for (std::size_t block = 0; block < 4; ++block) blocks.probability[block][block] = degree * 2 / nodes;
  return blocks;
}

Job drawing(std::size_t nodes, double degree) {
  return [=] { draw(model(nodes, degree), 1); };
}

/// The obvious way: a coin for every pair.
Job drawing_every_pair(NodeId nodes) {
  return [=] {
    const BlockModel blocks = model(nodes, kDegree);
    Random random(1);
    std::vector<Link> links;
    for (NodeId to = 0; to < nodes; ++to) {
      for (NodeId block = 0; block < 4; ++block) {
        const double p = blocks.probability[block][to / (nodes / 4)];
        for (NodeId from = block * (nodes / 4); from < (block + 1) * (nodes / 4); ++from) {
          if (random.uniform() < p) links.push_back({from, to});
        }
      }
    }
    const Graph graph(nodes, links);
  };
}

Job drawing_connected(std::size_t nodes) {
  return [=] { draw_connected(model(nodes, 2 * kDegree), 1); };
}

/// As dense as examples/field.toml.
Job drawing_field(std::size_t nodes) {
  const double side = 100 * std::sqrt(static_cast<double>(nodes) / 200);
  const FieldModel field{.nodes = nodes,
                         .width = side,
                         .height = side,
                         .range = 14,
                         .shadowing = 0.15,
                         .power_spread = 0.1,
                         .edge = 0.1};
  return [=] { draw_field(field, 1); };
}

/// A ring with random chords, in random order: the worst case for the caches. Names have a fixed width, so
/// that ten times the nodes make ten times the bytes.
std::string edge_list(std::size_t nodes, std::string_view stem) {
  Random random(1);
  std::vector<std::pair<std::size_t, std::size_t>> links;
  for (std::size_t i = 0; i < kDegree * nodes; ++i) {
    links.emplace_back(i % nodes, i < nodes ? (i + 1) % nodes : random.below(nodes));
    std::swap(links.back(), links[random.below(links.size())]);
  }
  std::string text;
  for (const auto& [from, to] : links)
    text += fmt::format("{0}{1} {0}{2}\n", stem, kLarge + from, kLarge + to);
  return text;
}

std::string readings(std::size_t nodes) {
  Random random(1);
  std::string text = "node,value\n";
  for (std::size_t node = 0; node < nodes; ++node) text += fmt::format("{},{:.6f}\n", node, random.uniform());
  return text;
}

/// Written by a child, so that this process stays small.
class TemporaryFile {
 public:
  TemporaryFile(std::size_t nodes, const std::function<std::string(std::size_t)>& contents)
      : path_(std::filesystem::temp_directory_path() /
              fmt::format("starling-bench-{}-{}", ::getpid(), nodes)) {
    measure([&] { write_file(path_, contents(nodes)); });
  }
  TemporaryFile(const TemporaryFile&) = delete;
  ~TemporaryFile() { ::unlink(path_.c_str()); }

  const std::string& path() const { return path_; }

 private:
  std::string path_;
};

void compare_edge_lists(Figures& figures, std::string_view name, std::string_view stem) {
  const auto contents = [&](std::size_t nodes) { return edge_list(nodes, stem); };
  const TemporaryFile small(kSmall, contents), large(kLarge, contents);
  compare(
      figures, name, [&] { read_network(small.path()); }, [&] { read_network(large.path()); });
}

void compare_readings(Figures& figures, std::string_view name) {
  const TemporaryFile small(kSmall, readings), large(kLarge, readings);
  compare(
      figures, name, [&] { read_readings(small.path(), Graph(kSmall, {})); },
      [&] { read_readings(large.path(), Graph(kLarge, {})); });
}

}  // namespace

int main() {
  Figures figures;
  fmt::print("Drawing follows the links (the square of the nodes would give 100, 1, 1 and 100)\n");
  Figures::show("  10 times the nodes, the same 5M links",
                time_ratio(drawing(kSmall, 50), drawing(kLarge, 5)));
  Figures::show("  the same 100k nodes, 10 times the links",
                time_ratio(drawing(kSmall, kDegree), drawing(kSmall, 10 * kDegree)));
  Figures::show("  a coin for each pair instead, 20k nodes",
                time_ratio(drawing(20'000, kDegree), drawing_every_pair(20'000)));
  figures.at_most("  a field of 10 times the nodes and links",
                  time_ratio(drawing_field(10'000), drawing_field(kSmall)), 15);

  fmt::print("1,000,000 nodes / 100,000, at the same degree\n");
  compare(figures, "drawing, 10 links a node", drawing(kSmall, kDegree), drawing(kLarge, kDegree));
  compare(figures, "drawing and checking connection, 20 links", drawing_connected(kSmall),
          drawing_connected(kLarge));
  compare_edge_lists(figures, "reading a shuffled edge list of numbers", "");
  compare_edge_lists(figures, "reading a shuffled edge list of names", "mote-");
  compare_readings(figures, "reading readings, in the nodes' order");
  return figures.exit_status();
}
