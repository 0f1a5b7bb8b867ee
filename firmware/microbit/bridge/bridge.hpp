#pragma once

#include <optional>
#include <vector>

#include "firmware/microbit/bridge/serial_line.hpp"
#include "firmware/microbit/bridge/shadow.hpp"
#include "node/config/radio_settings.hpp"
#include "node/daemon/radio/seal.hpp"
#include "node/daemon/radio/udp_socket.hpp"

namespace starling::bridge {

struct BridgeOptions {
  SerialLine::Board board = SerialLine::Board::emulated;
  std::string path;
  std::vector<std::vector<double>> readings;  ///< One for each epoch.
  bool verify = false;
};

/// The radio of a board that runs the example firmware. It is the link layer: it seals the board's datagrams
/// with the network's key, and passes on only those that open.
class Bridge {
 public:
  /// `config` is a radio bundle that has been placed, and must outlive it. Throws InputError.
  Bridge(const NodeConfig& config, BridgeOptions options);

  /// Prints each result, and then what the board has used, as lines of JSON. False if an epoch failed.
  bool run();

 private:
  void on_frame(const Frame& frame);
  void on_hello(const line_hello& hello);
  void on_tick(const line_tick& tick);
  void on_result(const Frame& frame);
  void offer_reading();
  void pass_datagrams_in();
  void send_to_board(line_kind kind, std::span<const std::byte> body);
  void print_usage() const;

  const NodeConfig& config_;
  const BridgeOptions options_;
  const RadioSettings settings_;
  Seal seal_;
  UdpSocket socket_;
  SerialLine line_;

  std::optional<std::uint64_t> boot_id_;
  std::optional<Shadow> shadow_;
  std::size_t results_ = 0;
  std::size_t passed_in_slot_ = 0;  ///< Datagrams to the board since its last tick.
  bool failed_ = false, done_ = false;
  std::uint64_t slots_ = 0, busy_ = 0;
  std::uint32_t most_busy_ = 0, stack_ = 0;
};

}  // namespace starling::bridge
