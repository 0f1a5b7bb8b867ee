#pragma once

#include <sys/types.h>

#include <cstdint>
#include <cstring>
#include <span>
#include <string>
#include <vector>

#include "base/descriptor.hpp"
#include "firmware/microbit/line.h"

namespace starling::bridge {

/// A `line_frame` that owns its body.
struct Frame {
  line_kind kind = LINE_DATAGRAM;
  std::uint16_t count = 0;
  std::vector<std::uint8_t> body;

  /// Bytes beyond the end of the body read as zeros.
  template <class Value>
  Value get(std::size_t offset = 0) const {
    Value value{};
    if (offset + sizeof value <= body.size()) std::memcpy(&value, body.data() + offset, sizeof value);
    return value;
  }
};

/// Linux's end of a board's serial line.
class SerialLine {
 public:
  enum class Board { on_port, emulated };
  /// QEMU gives each instruction 2^6 ns, which is nearly one cycle of the board's 16 MHz.
  static constexpr int kInstructionShift = 6;

  /// `path` is a serial port, or the image that QEMU then runs. Throws InputError.
  SerialLine(Board board, const std::string& path);
  SerialLine(const SerialLine&) = delete;
  ~SerialLine();

  int descriptor() const { return line_.get(); }
  /// Whether the board has yet to take some bytes, for which `flush` needs room on the descriptor.
  bool backed_up() const { return !unsent_.empty(); }
  void write(const Frame& frame);
  void flush();
  /// Never waits. Throws std::runtime_error when the line has ended.
  std::vector<Frame> read();

 private:
  void open_port(const std::string& path);
  void start_emulator(const std::string& image);

  Descriptor line_;
  pid_t emulator_ = 0;
  std::vector<std::uint8_t> unsent_, incoming_;
  line_reader reader_;
};

}  // namespace starling::bridge
