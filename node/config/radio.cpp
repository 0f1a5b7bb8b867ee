#include "node/config/radio.hpp"

#include <fmt/core.h>
#include <net/if.h>

#include <algorithm>
#include <starling/error.hpp>

#include "node/config/config.hpp"

namespace starling {
namespace {

using std::chrono::milliseconds;

constexpr RadioConfig::Seconds kShortestSlot{0.001}, kLongestSlot{3600};
constexpr RadioConfig::Seconds kTickWithoutSlots{0.02};
constexpr double kTimeoutSlots = radio::rules::kDefaultTimeout,
                 kStartupSlots = radio::rules::kDefaultStartupWait;

milliseconds at_least(milliseconds time, RadioConfig::Seconds least) {
  return std::max(time, std::chrono::ceil<milliseconds>(least));
}

UdpAddress flag_address(std::string_view flag, std::string_view text) {
  try {
    return UdpAddress::parse(text);
  } catch (const InputError& error) {
    throw InputError(fmt::format("{}: {}", flag, error.what()));
  }
}

void fill_in_paths(NodeConfig& config, const std::string& index) {
  const auto fill_in = [&](std::string& text) {
    constexpr std::string_view kMark = "{index}";
    for (std::size_t at = 0; (at = text.find(kMark, at)) != std::string::npos;) {
      text.replace(at, kMark.size(), index);
    }
  };
  fill_in(config.reading.path);
  for (std::string& word : config.reading.command) fill_in(word);
  fill_in(config.metrics_file);
  if (config.status) fill_in(config.status->place);
  if (config.publish) fill_in(config.publish->place);
}

void take_index(NodeConfig& config, std::uint64_t index) {
  const std::uint32_t last =
      config.timed ? UINT32_MAX : config.numbering.index_of(config.core.terms.nodes - 1);
  if (index > last) throw InputError(fmt::format("--index must be from 0 to {}", last));
  const auto rank = config.numbering.rank_of(static_cast<std::uint32_t>(index));
  if (!rank) throw InputError(fmt::format("--index {} is listed as vacant in [network]", index));
  config.core.index = *rank;
  config.name = config.name_of(*rank);
  fill_in_paths(config, std::to_string(index));
}

void make_listener(NodeConfig& config) {
  config.timed->listen_only = true;
  config.reading.source = ReadingConfig::Source::none;
  if (!config.name.empty()) return;
  config.name = "listener";
  fill_in_paths(config, config.name);
}

/// A longer slot must not leave a deadline too few slots: each keeps its count, or else the default one.
void take_slot(NodeConfig& config, RadioConfig::Seconds slot) {
  RadioConfig& radio = *config.radio;
  const double timeout_slots = std::min(config.core.timeout / radio.tick(), kTimeoutSlots);
  const double startup_slots = std::min(config.core.startup_wait / radio.tick(), kStartupSlots);
  radio.slot = slot;
  if (const std::string problem = config.timed ? timed_problem(config) : ""; !problem.empty())
    throw InputError("--slot: the " + problem);
  if (const std::string problem = radio.problem(); !problem.empty()) throw InputError("--" + problem);
  config.core.timeout = at_least(config.core.timeout, timeout_slots * radio.tick());
  config.core.startup_wait = at_least(config.core.startup_wait, startup_slots * radio.tick());
}

}  // namespace

RadioConfig::Seconds RadioConfig::tick() const {
  return slot > Seconds{0} ? slot : kTickWithoutSlots;
}

milliseconds RadioConfig::default_timeout() const {
  return at_least(CoreOptions().timeout, kTimeoutSlots * slot);
}

milliseconds RadioConfig::default_startup_wait() const {
  return at_least(CoreOptions().startup_wait, kStartupSlots * slot);
}

std::string RadioConfig::problem() const {
  if (datagram < radio::kMinDatagram || datagram > radio::kMaxDatagram) {
    return fmt::format("datagram must be from {} to {} bytes", radio::kMinDatagram, radio::kMaxDatagram);
  }
  if (slot != Seconds{0} && !(slot >= kShortestSlot && slot <= kLongestSlot)) {
    return fmt::format("slot must be 0, or from {} to {} seconds", kShortestSlot.count(),
                       kLongestSlot.count());
  }
  if (max_sources > radio::kMaxSources)
    return fmt::format("max_sources must be at most {}", radio::kMaxSources);
  if (max_hops > radio::kMaxHops) return fmt::format("max_hops must be at most {}", radio::kMaxHops);
  if (!group.multicast()) return "group must be a multicast address, such as udp://[ff02::5374:6172]:7400";
  if (interface.size() >= IF_NAMESIZE) return fmt::format("interface has at most {} bytes", IF_NAMESIZE - 1);
  if (!interface.empty() && (listen || !send.empty())) {
    return "interface uses multicast, and does not go with addresses to listen on or send to";
  }
  if (!listen && !send.empty()) return "send needs an address to listen on too";
  if (listen && listen->multicast()) return "listen takes a plain address; for multicast, name an interface";
  for (const UdpAddress& address : send) {
    if (address.multicast() || address.wildcard()) {
      return fmt::format("send takes a host's address or a broadcast address, not {}", address.text());
    }
    if (address.ipv6() != listen->ipv6()) {
      return fmt::format("send has {}, which is not of the same IP version as {}", address.text(),
                         listen->text());
    }
  }
  return {};
}

std::string NodeConfig::name_of(std::uint32_t rank) const {
  return radio && !radio->names.empty() ? radio->names.at(rank) : std::to_string(numbering.index_of(rank));
}

void place_node(NodeConfig& config, const RadioPlace& place) {
  if (place.listen_only && !config.timed)
    throw InputError("--listen-only needs a bundle from starling-deploy --radio --method timed");
  if (!config.radio) {
    if (place.empty()) return;
    throw InputError(
        "--index, --interface, --listen, --send and --slot are for a bundle with a [radio] table, which "
        "starling-deploy --radio makes");
  }
  RadioConfig& radio = *config.radio;
  if (place.index) take_index(config, *place.index);
  if (place.listen_only) make_listener(config);
  if (place.slot) take_slot(config, RadioConfig::Seconds{*place.slot});
  if (place.interface || place.listen || !place.send.empty()) {
    if (place.interface && place.interface->empty()) throw InputError("--interface needs a name");
    radio.interface = place.interface.value_or("");
    radio.listen.reset();
    radio.send.clear();
    if (place.listen) radio.listen = flag_address("--listen", *place.listen);
    for (const std::string& text : place.send) radio.send.push_back(flag_address("--send", text));
  }
  if (radio.interface.empty() && !radio.listen) radio.interface = radio.group.zone();
  if (const std::string problem = radio.problem(); !problem.empty()) throw InputError("--" + problem);
}

}  // namespace starling
