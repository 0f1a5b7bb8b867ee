#pragma once

#include <deque>

#include "firmware/microbit/bridge/serial_line.hpp"

namespace starling::bridge {

/// The board's node once more, on this machine. It has the same boot id and gets the same calls in the same
/// order, so it must give the same datagrams and results, to the bit. The line must lose nothing.
class Shadow {
 public:
  Shadow(const starling_radio_settings& settings, std::uint32_t index, std::uint64_t boot_id);
  Shadow(const Shadow&) = delete;

  void to_board(const Frame& frame) { untaken_.push_back(frame); }
  /// Throws std::runtime_error at the first difference.
  void from_board(const Frame& frame);
  /// The datagrams and results that were the same.
  std::uint64_t compared() const { return compared_; }

 private:
  void take(const Frame& frame);
  void compare(const Frame& frame, std::span<const std::uint8_t> own);

  starling_radio_settings settings_;
  std::vector<std::byte> memory_;
  starling_radio* node_;
  std::deque<Frame> untaken_;
  std::uint16_t frames_taken_ = 0, results_given_ = 0;
  std::uint64_t compared_ = 0;
};

}  // namespace starling::bridge
