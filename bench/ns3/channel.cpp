#include "bench/ns3/channel.hpp"

#include <ns3/constant-position-mobility-model.h>
#include <ns3/lr-wpan-net-device.h>
#include <ns3/node.h>
#include <ns3/packet.h>
#include <ns3/propagation-loss-model.h>
#include <ns3/rng-seed-manager.h>
#include <ns3/simulator.h>
#include <ns3/single-model-spectrum-channel.h>

namespace starling::bench {
namespace {

/// Transmitters send at 0 dBm, and ns-3's receiver loses about half of the full frames after this loss.
constexpr double kLossAtEdge = 107.5;
/// A signal this many decibels weaker still is left out of the interference.
constexpr double kNegligible = 10;
constexpr std::size_t kHeaderBytes = 11;  ///< With short addresses, and the checksum.
constexpr double kByteSeconds = 32e-6;
constexpr std::size_t kPreambleBytes = 6;  ///< With the delimiter and the length.
constexpr std::uint16_t kPan = 1;

ns3::Mac16Address short_address(std::uint32_t node) {
  const std::uint8_t bytes[] = {static_cast<std::uint8_t>(node >> 8), static_cast<std::uint8_t>(node)};
  ns3::Mac16Address address;
  address.CopyFrom(bytes);
  return address;
}

std::uint32_t node_at(const ns3::Mac16Address& address) {
  std::uint8_t bytes[2];
  address.CopyTo(bytes);
  return bytes[0] << 8 | bytes[1];
}

}  // namespace

struct SharedChannel::Radios {
  std::vector<ns3::Ptr<ns3::LrWpanNetDevice>> devices;
  Hear hear;
  std::size_t padding = 0;
  std::function<void(std::uint32_t)> sent;
  std::uint64_t bytes_on_air = 0;

  // NOLINTBEGIN(performance-unnecessary-value-param): ns-3 sets these signatures
  static void on_frame(Radios* self, std::uint32_t listener, ns3::McpsDataIndicationParams frame,
                       ns3::Ptr<ns3::Packet> packet) {
    std::vector<std::uint8_t> datagram(packet->GetSize() - self->padding);
    packet->CopyData(datagram.data(), datagram.size());
    self->hear(node_at(frame.m_srcAddr), listener, datagram);
  }
  static void on_confirm(Radios* self, std::uint32_t sender, ns3::McpsDataConfirmParams) {
    if (self->sent) self->sent(sender);
  }
  void on_transmission(ns3::Ptr<const ns3::Packet> packet) {
    bytes_on_air += kPreambleBytes + packet->GetSize();
  }
  // NOLINTEND(performance-unnecessary-value-param)
};

SharedChannel::SharedChannel(const Margins& margin, std::uint64_t seed, Hear hear, std::size_t padding)
    : radios_(std::make_unique<Radios>(Radios{.hear = std::move(hear), .padding = padding})) {
  ns3::RngSeedManager::SetRun(seed);
  ns3::Simulator::SetScheduler(ns3::ObjectFactory("ns3::PriorityQueueScheduler"));
  for (std::uint32_t node = 0; node < margin.size(); ++node) {
    const auto device = ns3::CreateObject<ns3::LrWpanNetDevice>();
    device->SetAddress(short_address(node));
    ns3::CreateObject<ns3::Node>()->AddDevice(device);
    device->GetPhy()->SetMobility(ns3::CreateObject<ns3::ConstantPositionMobilityModel>());
    device->GetPhy()->TraceConnectWithoutContext("PhyTxBegin",
                                                 ns3::MakeCallback(&Radios::on_transmission, radios_.get()));
    device->GetMac()->SetPanId(kPan);
    device->GetMac()->SetMcpsDataIndicationCallback(
        ns3::MakeBoundCallback(&Radios::on_frame, radios_.get(), node));
    device->GetMac()->SetMcpsDataConfirmCallback(
        ns3::MakeBoundCallback(&Radios::on_confirm, radios_.get(), node));
    radios_->devices.push_back(device);
  }
  // ns-3 copies a signal for every radio of its channel object, however far away. So each sender gets an
  // object with only those that it can disturb. A radio still adds up the signals of all senders.
  for (std::size_t sender = 0; sender < margin.size(); ++sender) {
    const auto from = radios_->devices[sender]->GetPhy();
    const auto loss = ns3::CreateObject<ns3::MatrixPropagationLossModel>();
    const auto channel = ns3::CreateObject<ns3::SingleModelSpectrumChannel>();
    channel->AddPropagationLossModel(loss);
    from->SetChannel(channel);
    for (std::size_t listener = 0; listener < margin.size(); ++listener) {
      if (sender == listener || margin[sender][listener] < -kNegligible) continue;
      const auto to = radios_->devices[listener]->GetPhy();
      channel->AddRx(to);
      loss->SetLoss(from->GetMobility(), to->GetMobility(), kLossAtEdge - margin[sender][listener],
                    /*symmetric=*/false);
    }
  }
}

SharedChannel::~SharedChannel() {
  ns3::Simulator::Destroy();
}

void SharedChannel::broadcast(std::uint32_t sender, std::span<const std::uint8_t> datagram) {
  const auto packet = ns3::Create<ns3::Packet>(datagram.data(), datagram.size());
  packet->AddPaddingAtEnd(radios_->padding);
  radios_->devices[sender]->GetMac()->McpsDataRequest(
      {.m_dstPanId = kPan, .m_dstAddr = ns3::Mac16Address::GetBroadcast()}, packet);
}

void SharedChannel::on_sent(std::function<void(std::uint32_t)> done) {
  radios_->sent = std::move(done);
}

double SharedChannel::airtime(std::size_t bytes) const {
  return kByteSeconds * static_cast<double>(kPreambleBytes + kHeaderBytes + radios_->padding + bytes);
}

std::uint64_t SharedChannel::bytes_on_air() const {
  return radios_->bytes_on_air;
}

double SharedChannel::now() {
  return ns3::Simulator::Now().GetSeconds();
}

void SharedChannel::after(double delay, std::function<void()> action) {
  ns3::Simulator::Schedule(ns3::Seconds(delay), [action = std::move(action)] { action(); });
}

void SharedChannel::run() {
  ns3::Simulator::Run();
}

void SharedChannel::stop() {
  ns3::Simulator::Stop();
}

}  // namespace starling::bench
