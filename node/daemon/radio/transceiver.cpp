#include "node/daemon/radio/transceiver.hpp"

#include <cstring>
#include <starling/error.hpp>

namespace starling {

Transceiver::Transceiver(const NodeConfig& config, const std::string& network_key, Seal::Use use,
                         const Log& log)
    : use_(use),
      seal_(network_key, config.core.index, use),
      senders_(config, log),
      socket_(*config.radio, kLargestSealed, log) {}

std::uint64_t Transceiver::boot_id() const {
  std::uint64_t id = 0;
  std::memcpy(&id, seal_.own().boot.data(), sizeof id);
  return id;
}

void Transceiver::send(std::span<const std::uint8_t> plain) {
  if (!plain.empty()) unsent_ += socket_.send(seal_.seal(plain, sealed_));
}

std::span<const Transceiver::Heard> Transceiver::open(std::span<const UdpSocket::Datagram> batch) {
  has_more_ = batch.size() == UdpSocket::kBatch;
  heard_.clear();
  for (const UdpSocket::Datagram& sealed : batch) {
    const std::optional<Seal::Sender> sender = Seal::sender_of(sealed.bytes, use_);
    if (sender == seal_.own()) continue;  // multicast and broadcast come back to their sender
    const auto plain = seal_.open(sealed.bytes);
    if (sender && plain) {
      heard_.push_back({*sender, Seal::counter_of(sealed.bytes), *plain, sealed.arrived});
    } else {
      senders_.note_stranger(sealed.from, sealed.cut ? std::nullopt : sender);
    }
  }
  return heard_;
}

std::vector<Counter> Transceiver::counters_after(std::vector<Counter> counters) const {
  counters.push_back({"strangers", senders_.strangers(), "Datagrams that the network's key did not open."});
  counters.push_back(
      {"unsent", unsent_, "Datagrams that the system did not take, once for each destination."});
  return counters;
}

void check_place(const NodeConfig& config, const DaemonOptions& options) {
  if (config.name.empty()) throw InputError("a radio bundle is the same for every node, and needs an index");
  if (config.radio->interface.empty() && !config.radio->listen) {
    throw InputError("a radio node needs --interface NAME, or --listen and --send");
  }
  const bool must_be_heard = config.timed ? !config.timed->listen_only : config.core.terms.nodes > 1;
  if (config.radio->listen && config.radio->send.empty() && must_be_heard) {
    throw InputError("--listen needs at least one --send: a node that nobody hears cannot take part");
  }
  if (options.crash_at_round) throw InputError("--crash-at-round does not apply to a radio node");
}

}  // namespace starling
