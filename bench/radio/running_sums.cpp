#include "bench/radio/running_sums.hpp"

#include <algorithm>
#include <cmath>
#include <deque>
#include <map>
#include <numeric>
#include <utility>

#include "network/graph/analysis.hpp"
#include "sim/medium/virtual_radio.hpp"

namespace starling::bench {
namespace {

/// A node's estimate is value / weight.
struct Ratio {
  double value = 0, weight = 0;
};

LinkModel links_from(const LinkModel& links, double least) {
  std::vector<Link> kept;
  std::vector<double> delivery;
  const double* chance = links.probability.data();
  for (NodeId node = 0; node < links.possible.size(); ++node) {
    for (const NodeId source : links.possible.sources(node)) {
      if (*chance++ < least) continue;
      kept.push_back({source, node});
      delivery.push_back(chance[-1]);
    }
  }
  return {Graph(links.possible.size(), kept), std::move(delivery)};
}

/// Each node broadcasts the sum of all shares that it has ever sent, so the next datagram to arrive makes up
/// for the lost ones.
class SummingNode final : public air::SlotStation {
 public:
  SummingNode(double reading, std::size_t listeners)
      : SlotStation(air::Options().slot), held_{reading, 1}, shares_(static_cast<double>(listeners + 1)) {}

  double estimate() const { return held_.value / held_.weight; }

 private:
  using Message = std::pair<NodeId, Ratio>;

  void take_turn() override {
    held_ = {held_.value / shares_, held_.weight / shares_};
    sent_ = {sent_.value + held_.value, sent_.weight + held_.weight};
    broadcast(std::make_shared<air::Packet>(air::Packet{.decoded = Message(node(), sent_)}));
  }
  void hear(const air::SharedPacket& packet) override {
    const auto [sender, sum] = std::any_cast<Message>(packet->decoded);
    const Ratio before = std::exchange(received_[sender], sum);
    held_ = {held_.value + (sum.value - before.value), held_.weight + (sum.weight - before.weight)};
  }

  Ratio held_, sent_;
  double shares_;
  std::map<NodeId, Ratio> received_;
};

std::optional<std::uint64_t> run_sums(const LinkModel& links, const MediumOptions& options,
                                      const std::vector<double>& readings, double tolerance,
                                      std::uint64_t limit) {
  const Graph listeners = links.possible.reversed();
  const double mean =
      std::accumulate(readings.begin(), readings.end(), 0.0) / static_cast<double>(readings.size());
  air::VirtualRadio radio(links, {.medium = options});
  std::deque<SummingNode> nodes;
  for (NodeId node = 0; node < readings.size(); ++node)
    radio.add(nodes.emplace_back(readings[node], listeners.sources(node).size()), {.node = node});
  const auto close = [&](const SummingNode& node) { return std::abs(node.estimate() - mean) <= tolerance; };
  for (std::uint64_t slot = 1; slot <= limit; ++slot) {
    radio.run_until(radio.now() + air::Options().slot);
    if (std::all_of(nodes.begin(), nodes.end(), close)) return slot;
  }
  return std::nullopt;
}

}  // namespace

std::optional<std::uint64_t> running_sums_slots(const LinkModel& links, const MediumOptions& options,
                                                const std::vector<double>& readings, double tolerance,
                                                std::uint64_t limit) {
  std::optional<std::uint64_t> best;
  std::size_t links_tried = 0;
  for (const double least : {0.0, 0.05, 0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9}) {
    const LinkModel used = links_from(links, least);
    if (std::exchange(links_tried, used.probability.size()) == used.probability.size()) continue;
    if (!strongly_connected(used.possible)) break;
    if (const auto slots = run_sums(used, options, readings, tolerance, best.value_or(limit))) best = slots;
  }
  return best;
}

}  // namespace starling::bench
