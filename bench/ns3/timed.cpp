#include <fmt/core.h>
#include <starling/timed.h>

#include <algorithm>
#include <cmath>
#include <utility>

#include "base/command_line.hpp"
#include "bench/ns3/channel.hpp"
#include "network/models/random.hpp"
#include "node/timed_c/c_settings.hpp"
#include "sim/timed/plan.hpp"

namespace starling::bench {
namespace {

constexpr double kCrystalError = 40e-6;
constexpr double kRampUp = 0.0005;  ///< Seconds in which the radio draws current before it works.
/// All boards are switched on within the first period, and judged from this one on.
constexpr int kFirstJudged = 8;

struct TimedOptions {
  std::string positions, links;
  std::uint64_t nodes = 200, seed = 1, periods = 100;
  double range = 14, period = 60, slot = 0, window = 0;
};

/// Boards that run the C interface on the channel, and sleep when it lets them.
class SleepingFleet {
 public:
  SleepingFleet(const Margins& margin, const timed::Settings& settings, const TimedOptions& options)
      : settings_(timed::to_c(settings)),
        options_(options),
        random_(options.seed, 1),
        boards_(margin.size()),
        channel_(
            margin, options.seed, [this](auto, auto listener, auto datagram) { hear(listener, datagram); },
            SharedChannel::kStrangerSecurityBytes) {
    channel_.on_sent([this](std::uint32_t index) {
      --boards_[index].queued;
      switch_radio(boards_[index]);
    });
    for (std::uint32_t index = 0; index < boards_.size(); ++index)
      SharedChannel::after(options.period * random_.uniform(), [this, index] { boot(index); });
  }

  /// Prints a line of JSON. True if every result was right.
  bool run(const TimedPlan& plan) {
    const double judged = options_.period * static_cast<double>(options_.periods);
    SharedChannel::after(kFirstJudged * options_.period, [this] {
      results_ = complete_ = 0;
      for (Board& board : boards_) board.on_for -= time_on(board);
    });
    SharedChannel::after(kFirstJudged * options_.period + judged, SharedChannel::stop);
    SharedChannel::run();
    double most_on = 0;
    for (const Board& board : boards_) most_on = std::max(most_on, time_on(board) / judged);
    fmt::print(
        R"({{"nodes":{},"slot":{},"window":{},"results":{},"complete":{:.4f},"radio_on":{:.5f},"wrong":{},)"
        R"("last_change_of_clocks":{:.1f},"planned_complete":{:.4f},"planned_radio_on":{:.5f}}})"
        "\n",
        boards_.size(), settings_.slot_us / 1e6, settings_.window_us / 1e6, results_, complete_ / results_,
        most_on, wrong_, last_change_ / options_.period, plan.complete, plan.radio_on);
    return wrong_ == 0;
  }

 private:
  struct Board {
    std::vector<std::byte> memory;
    starling_timed* node = nullptr;
    double rate = 1, reading = 0;
    std::int64_t alarm = -1;
    std::uint32_t clock = 0, queued = 0;
    std::optional<double> on_since, listening_since;
    double on_for = 0;

    std::int64_t now() const { return static_cast<std::int64_t>(1e6 * rate * SharedChannel::now()); }
  };

  static double time_on(const Board& board) {
    return board.on_for + (board.on_since ? SharedChannel::now() - *board.on_since : 0);
  }

  void boot(std::uint32_t index) {
    Board& board = boards_[index];
    board.rate = 1 + kCrystalError * (2 * random_.uniform() - 1);
    board.memory.resize(starling_timed_memory_needed(&settings_));
    board.node = starling_timed_start(board.memory.data(), board.memory.size(), &settings_, index,
                                      random_.next(), board.now());
    sleep(index);
  }

  void wake(std::uint32_t index) {
    Board& board = boards_[index];
    board.alarm = -1;
    if (starling_timed_result result; starling_timed_tick(board.node, board.now(), &result))
      judge(board, result);
    if (starling_timed_wants_reading(board.node)) {
      board.reading = 15 + 10 * random_.uniform();
      starling_timed_submit(board.node, &board.reading, 1);
    }
    std::uint8_t buffer[timed::kMaxDatagram];
    if (const std::size_t size = starling_timed_send(board.node, board.now(), buffer, sizeof buffer)) {
      ++board.queued;
      channel_.broadcast(index, std::span(buffer, size));
    }
    sleep(index);
  }

  /// ns-3's receivers stay on. A frame counts only if the board has listened to all of it.
  void hear(std::uint32_t index, std::span<const std::uint8_t> datagram) {
    Board& board = boards_[index];
    if (!board.listening_since ||
        *board.listening_since + kRampUp + channel_.airtime(datagram.size()) > SharedChannel::now())
      return;
    starling_timed_receive(board.node, board.now(), datagram.data(), datagram.size());
    sleep(index);
  }

  void sleep(std::uint32_t index) {
    Board& board = boards_[index];
    switch_radio(board);
    const std::int64_t alarm = starling_timed_next_wake(board.node);
    if (std::exchange(board.alarm, alarm) == alarm) return;
    const auto wait = static_cast<double>(std::max<std::int64_t>(alarm - board.now(), 0) + 1);
    SharedChannel::after(wait / 1e6 / board.rate, [this, index, alarm] {
      if (boards_[index].alarm == alarm) wake(index);
    });
  }

  /// The radio is on while the node listens, and while a frame waits for the channel.
  static void switch_radio(Board& board) {
    const bool listening = starling_timed_listening(board.node);
    if (!listening) board.listening_since.reset();
    if (listening && !board.listening_since) board.listening_since = SharedChannel::now();
    if (listening || board.queued > 0) {
      if (!board.on_since) board.on_since = SharedChannel::now() - (listening ? 0 : kRampUp);
    } else {
      board.on_for = time_on(board);
      board.on_since.reset();
    }
  }

  void judge(Board& board, const starling_timed_result& result) {
    if (std::exchange(board.clock, result.clock) != result.clock) last_change_ = SharedChannel::now();
    ++results_;
    complete_ += result.readings == boards_.size() ? 1 : 0;
    if (SharedChannel::now() < kFirstJudged * options_.period) return;
    double sum = 0;
    starling_timed_peer peer;
    for (std::size_t place = 0; starling_timed_get_peer(board.node, place, &peer); ++place) {
      if (peer.part == STARLING_TIMED_MEMBER) sum += boards_[peer.index].reading;
    }
    starling_timed_statistics statistics;
    starling_timed_get_statistics(board.node, 0, &statistics);
    if (result.readings > 0 && !(std::abs(statistics.mean - sum / result.readings) <= settings_.tolerance))
      ++wrong_;
  }

  starling_timed_settings settings_;
  TimedOptions options_;
  Random random_;
  std::vector<Board> boards_;
  SharedChannel channel_;
  double results_ = 0, complete_ = 0, wrong_ = 0, last_change_ = 0;
};

int run_timed_on_ns3(const TimedOptions& options) {
  std::vector<Position> positions;
  if (!options.positions.empty()) positions = read_lab_positions(options.positions);
  const Margins margin = draw_margins(positions, options.nodes, options.range, options.seed);
  const auto micros = [](double seconds) { return static_cast<timed::Micros>(std::llround(1e6 * seconds)); };
  const timed::Settings wanted{.period = micros(options.period),
                               .window = micros(options.window),
                               .slot = micros(options.slot),
                               .nodes = static_cast<std::uint32_t>(margin.size())};
  TimedPlan plan{wanted};
  if (!options.links.empty()) {
    const Graph graph = std::get<Graph>(read_network(options.links, {.radio = true}).network);
    const LinkModel links{graph, {graph.deliveries().begin(), graph.deliveries().end()}};
    plan = plan_timed(wanted, &links);
  } else if (wanted.problem() != nullptr) {
    plan = plan_timed(wanted, nullptr);
  }
  return SleepingFleet(margin, plan.settings, options).run(plan) ? 0 : 1;
}

}  // namespace
}  // namespace starling::bench

int main(int argc, char** argv) {
  starling::bench::TimedOptions options;
  starling::Program program("ns3_timed",
                            "Runs <starling/timed.h> on ns-3's IEEE 802.15.4, to a tolerance of 0.01.",
                            "  ns3_network --nodes 200 > links.txt\n"
                            "  ns3_timed --nodes 200 --links links.txt");
  starling::Command command = program.command();
  command.option("--links", "FILE", options.links, "The survey from which to choose the slot and the window");
  command.option("--positions", "FILE", options.positions, "Lines of: id x y");
  command.option("--nodes", "N", options.nodes, "Without --positions: this many, dropped at random");
  command.option("--range", "METRES", options.range, "Where half of the full frames are lost");
  command.option("--period", "SECONDS", options.period, "Between results");
  command.option("--slot", "SECONDS", options.slot, "In place of the one that starling-deploy would choose");
  command.option("--window", "SECONDS", options.window, "Likewise");
  command.option("--periods", "N", options.periods, "How many to judge");
  command.option("--seed", "N", options.seed, "For the layout, the readings and ns-3");
  return program.run(argc, argv, [&] { return starling::bench::run_timed_on_ns3(options); });
}
