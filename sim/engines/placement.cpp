#include "sim/engines/placement.hpp"

#include <fmt/core.h>
#include <unistd.h>

#include <numeric>
#include <random>

#include "node/config/keys.hpp"

namespace starling {

NodeConfig Placement::config_for(const Scenario& scenario, NodeId node) const {
  if (scenario.radio) return scenario.radio_bundle();
  NodeConfig config{
      .name = scenario.graph.name(node), .core = scenario.options_for(node), .listen = listen[node]};
  for (const Neighbour& neighbour : config.core.neighbours) config.peers.push_back(peers[neighbour.index]);
  return config;
}

std::vector<std::string> Placement::flags_for(const Scenario& scenario, NodeId node) const {
  if (scenario.radio) {
    std::vector<std::string> flags = medium->flags(node);
    flags.insert(flags.end(), {"--index", std::to_string(node)});
    if (scenario.radio->timed) flags.push_back(fmt::format("--board={:.6f}", 1e6 * scenario.drift_of(node)));
    return flags;
  }
  const auto kill = scenario.kills.find(node);
  if (kill == scenario.kills.end()) return {};
  return {"--crash-at-round", std::to_string(kill->second)};
}

Placement place_locally(std::size_t nodes, bool tcp, bool encrypt) {
  std::random_device random;
  const unsigned token = random();
  const unsigned network = 2 + token % 250;
  const auto port = static_cast<std::uint16_t>(10'000 + random() % 20'000);  // below the ephemeral ports

  Placement placement;
  for (NodeId node = 0; node < nodes; ++node) {
    const Address address =
        tcp ? Address{true, fmt::format("127.{}.{}.{}", network, node / 256, node % 256), port}
            : Address{false, fmt::format("@starling-{}-{:08x}-{}", ::getpid(), token, node)};
    placement.local.push_back(node);
    placement.listen.push_back(address);
    if (encrypt) placement.secret_keys.push_back(generate_secret_key());
    placement.peers.push_back({address, encrypt ? public_key_of(placement.secret_keys.back()) : ""});
  }
  return placement;
}

Placement place_on_radio(const Scenario& scenario) {
  Placement placement{.local = std::vector<NodeId>(scenario.graph.size()),
                      .secret_keys = std::vector(scenario.graph.size(), generate_secret_key()),
                      .medium = std::make_shared<UdpMedium>(scenario.radio_links(), scenario.radio->medium,
                                                            scenario.radio->config.slot)};
  std::iota(placement.local.begin(), placement.local.end(), 0);
  return placement;
}

}  // namespace starling
