#include "tests/timed/fleet.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <numeric>

namespace starling::test {

TimedScenario::TimedScenario(std::size_t nodes, const std::vector<Link>& list, std::uint64_t seed)
    : links{Graph(nodes, list)}, options{.medium = {.seed = seed}}, boards(nodes) {
  links.probability.assign(links.possible.link_count(), 1);
  for (NodeId node = 0; node < nodes; ++node) boards[node].life.node = node;
}

void TimedScenario::scatter(Time spread) {
  Random random(options.medium.seed, 7);
  for (Board& board : boards) {
    board.life.drift = 40e-6 * (2 * random.uniform() - 1);
    board.life.running.start = Time(random.below(spread.count() + 1));
  }
}

std::vector<Link> line_links(std::size_t nodes) {
  return grid_links(nodes, 1);
}

std::vector<Link> clique_links(std::size_t nodes) {
  return one_way_ring(nodes, nodes - 1);
}

std::vector<Link> one_way_ring(std::size_t nodes, std::size_t reach) {
  std::vector<Link> links;
  for (NodeId node = 0; node < nodes; ++node) {
    for (std::size_t step = 1; step <= reach; ++step) links.push_back({node, NodeId((node + step) % nodes)});
  }
  return links;
}

std::vector<Link> grid_links(std::size_t width, std::size_t height) {
  const auto close = [](std::size_t a, std::size_t b) { return a <= b + 1 && b <= a + 1; };
  std::vector<Link> links;
  for (NodeId a = 0; a < width * height; ++a) {
    for (NodeId b = 0; b < width * height; ++b) {
      if (close(a % width, b % width) && close(a / width, b / width)) links.push_back({a, b});
    }
  }
  return links;
}

std::vector<std::size_t> boards_in(std::size_t first, std::size_t end) {
  std::vector<std::size_t> boards(end - first);
  std::iota(boards.begin(), boards.end(), first);
  return boards;
}

TimedFleet::TimedFleet(TimedScenario scenario)
    : scenario_(std::move(scenario)),
      radio_(scenario_.links, scenario_.options),
      replays_(scenario_.options.delays + scenario_.options.repeats > 0) {
  for (const Board& board : scenario_.boards) {
    timed::Settings settings = scenario_.settings;
    settings.nodes = board.table.value_or(settings.nodes);
    settings.listen_only = board.listen_only;
    if (settings.problem() != nullptr) throw std::logic_error(settings.problem());
    radio_.add(boards_.emplace_back(*this, settings, board.index.value_or(board.life.node), board.life),
               board.life);
  }
}

void TimedFleet::run_to(double periods) {
  radio_.run_until(scenario_.periods(periods));
  for (JudgedBoard& board : boards_) {
    if (board.is_running()) board.judge_silence();
  }
}

void TimedFleet::play(const std::vector<Recorded>& recording, NodeId listener, Time shift) {
  replays_ = true;
  for (const auto& [time, packet] : recording) {
    if (time + shift >= radio_.now())
      radio_.at(time + shift, [this, listener, sent = packet] { radio_.deliver(listener, sent); });
  }
}

bool TimedFleet::holds_all(const Outcome& outcome, const std::vector<std::size_t>& boards) const {
  return std::ranges::all_of(
      boards, [&](std::size_t board) { return outcome.members.contains(boards_[board].index); });
}

double TimedFleet::complete(const std::vector<std::size_t>& boards, double from) const {
  double results = 0, whole = 0;
  for (const std::size_t board : boards) {
    for (const Outcome& outcome : outcomes(board)) {
      if (outcome.time < scenario_.periods(from)) continue;
      ++results;
      whole += holds_all(outcome, boards) ? 1 : 0;
    }
  }
  return whole / results;
}

double TimedFleet::last_incomplete(const std::vector<std::size_t>& boards) const {
  Time last{};
  for (const std::size_t board : boards) {
    for (const Outcome& outcome : outcomes(board)) {
      if (!holds_all(outcome, boards)) last = std::max(last, outcome.time);
    }
  }
  return static_cast<double>(last.count()) / static_cast<double>(scenario_.settings.period);
}

void TimedFleet::JudgedBoard::boot() {
  TimedStation::boot();
  last_result_ = air().now();
  adoptions_ = 0;
}

std::span<const double> TimedFleet::JudgedBoard::read_sensor() {
  std::vector<double> reading(protocol().settings().length);
  for (double& number : reading) {
    number = fleet_.scenario_.scale * (2 * air().random().uniform() - 1);
    if (air().random().uniform() < fleet_.scenario_.gaps) number = NAN;
  }
  std::deque<Offer>& offers = fleet_.offers_[index];
  if (offers.size() == 64) offers.pop_front();  // enough for twins, and a board that stalls
  return offers.emplace_back(Offer{air().now(), protocol().health().clock, protocol().epoch(), reading})
      .reading;
}

void TimedFleet::JudgedBoard::transmit(std::span<const std::uint8_t> datagram) {
  const timed::Settings& settings = protocol().settings();
  require(datagram.size() <= settings.datagram && !settings.listen_only, "it sent what it must not");
  const auto packet = std::make_shared<const air::Packet>(air::Packet{{datagram.begin(), datagram.end()}});
  if (fleet_.scenario_.record) fleet_.recording_.push_back({air().now(), packet});
  broadcast(packet);
}

void TimedFleet::JudgedBoard::require(bool holds, const char* what) {
  if (holds || !fleet_.breach_.empty()) return;
  fleet_.breach_ = fmt::format("index {} at {:.3f} s: {}", index, air().now().count() / 1e6, what);
}

/// The boot, a step back and each change of clocks may put a result off by a window.
void TimedFleet::JudgedBoard::judge_silence() {
  const timed::Settings& settings = protocol().settings();
  const auto changes = static_cast<std::int64_t>(protocol().health().counters.adoptions - adoptions_);
  Time allowed((settings.period + (1 + changes) * settings.window) * 102 / 100);
  if (stalled_.end > last_result_ && stalled_.start < air().now())
    allowed += stalled_.end - stalled_.start + Time(settings.period);
  require(air().now() - last_result_ <= allowed, "a period lacks a result");
}

/// The reading that a member took in the result's period, by its clock and by the true time.
const TimedFleet::Offer* TimedFleet::JudgedBoard::find_offer(std::size_t place,
                                                             const timed::Result& result) const {
  const timed::Settings& settings = protocol().settings();
  Time oldest(std::max(settings.period, 4 * settings.window));
  if (stalled_.end > last_result_ && stalled_.start < air().now()) oldest += stalled_.end - stalled_.start;
  for (const Offer& offer : fleet_.offers_[protocol().peer(place).index]) {
    bool same =
        offer.clock == result.clock && offer.epoch == result.epoch && air().now() - offer.time <= oldest;
    for (std::size_t k = 0; same && k < settings.length; ++k) {
      const double number = protocol().number(place, k);
      same = std::isnan(number) ? std::isnan(offer.reading[k])
                                : std::abs(number - offer.reading[k]) <= settings.tolerance;
    }
    if (same) return &offer;
  }
  return nullptr;
}

void TimedFleet::JudgedBoard::report(const timed::Result& result) {
  judge_silence();
  Outcome outcome{air().now(), result};
  std::map<std::uint32_t, const Offer*> offers;
  for (std::size_t place = 0; place < protocol().peers(); ++place) {
    const timed::Peer peer = protocol().peer(place);
    if (peer.part == timed::Part::missing) outcome.missing.insert(peer.index);
    if (peer.part == timed::Part::twin) outcome.twins.insert(peer.index);
    if (peer.part != timed::Part::member) continue;
    outcome.members.insert(peer.index);
    const Offer* offer = find_offer(place, result);
    // A listener cannot tell a recording from the fleet.
    require(offer != nullptr || (protocol().settings().listen_only && fleet_.replays_),
            "a member's reading was not taken in this period");
    if (offer != nullptr) offers[peer.index] = offer;
  }
  const timed::Settings& settings = protocol().settings();
  require(result.readings == outcome.members.size() && result.missing == outcome.missing.size() &&
              result.twins == outcome.twins.size() && result.readings <= settings.nodes &&
              result.failed == (result.readings < settings.min_readings),
          "the result miscounts its nodes");
  // A late answer can set a node back by a period, in which it then offers a second reading.
  for (const std::uint32_t twin : outcome.twins) {
    require(fleet_.replays_ || std::ranges::count(fleet_.boards_, twin, &JudgedBoard::index) > 1,
            "a node is called a twin, and has none");
  }
  for (std::size_t component = 0; component < settings.length && offers.size() == result.readings;
       ++component)
    judge_statistics(component, offers);
  last_result_ = air().now();
  adoptions_ = protocol().health().counters.adoptions;
  outcomes.push_back(std::move(outcome));
}

void TimedFleet::JudgedBoard::judge_statistics(std::size_t component,
                                               const std::map<std::uint32_t, const Offer*>& offers) {
  std::vector<long double> numbers;
  for (const auto& [member, offer] : offers) {
    if (!std::isnan(offer->reading[component])) numbers.push_back(offer->reading[component]);
  }
  const timed::Statistics given = protocol().statistics(component);
  require(given.count == numbers.size(), "a statistic miscounts its numbers");
  if (numbers.empty()) return require(std::isnan(given.mean), "there is a mean of nothing");
  std::ranges::sort(numbers);
  const std::size_t count = numbers.size();
  const long double sum = std::accumulate(numbers.begin(), numbers.end(), 0.0L), mean = sum / count;
  long double squares = 0;
  for (const long double number : numbers) squares += (number - mean) * (number - mean);
  const auto near = [&](long double a, long double b) {
    return std::abs(a - b) <= protocol().settings().tolerance;
  };
  const auto of = [&](std::uint32_t member) {
    return offers.contains(member) ? offers.at(member)->reading[component] : NAN;
  };
  require(near(given.mean, mean) && near(given.sum / static_cast<long double>(count), mean),
          "the mean or the sum is out of bounds");
  require(near(given.minimum, numbers.front()) && near(of(given.minimum_at), given.minimum) &&
              near(given.maximum, numbers.back()) && near(of(given.maximum_at), given.maximum),
          "an extreme is out of bounds, or another node's");
  require(near(given.median, (numbers[(count - 1) / 2] + numbers[count / 2]) / 2),
          "the median is out of bounds");
  require(near(given.deviation, std::sqrt(squares / count)), "the deviation is out of bounds");
}

}  // namespace starling::test
