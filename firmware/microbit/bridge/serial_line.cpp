#include "firmware/microbit/bridge/serial_line.hpp"

#include <fcntl.h>
#include <fmt/core.h>
#include <sys/socket.h>
#include <sys/wait.h>
#include <termios.h>

#include <array>
#include <csignal>
#include <starling/error.hpp>
#include <system_error>

#include "base/spawn.hpp"
#include "firmware/microbit/capacity.h"

namespace starling::bridge {

SerialLine::SerialLine(Board board, const std::string& path)
    : incoming_(LINE_HEAD_BYTES + FIRMWARE_MAX_DATAGRAM + LINE_CRC_BYTES),
      reader_{.buffer = incoming_.data(), .room = incoming_.size()} {
  static_assert(LINE_RESULT_BYTES(FIRMWARE_MAX_NODES, FIRMWARE_MAX_LENGTH) <= FIRMWARE_MAX_DATAGRAM);
  if (board == Board::emulated) {
    start_emulator(path);
  } else {
    open_port(path);
  }
}

SerialLine::~SerialLine() {
  if (emulator_ == 0) return;
  ::kill(emulator_, SIGKILL);
  ::waitpid(emulator_, nullptr, 0);
}

void SerialLine::open_port(const std::string& path) {
  line_ = Descriptor(::open(path.c_str(), O_RDWR | O_NOCTTY | O_NONBLOCK | O_CLOEXEC));
  if (!line_) throw InputError(fmt::format("--port {}: {}", path, std::strerror(errno)));
  termios settings{};
  if (::tcgetattr(line_.get(), &settings) != 0) throw InputError("--port " + path + " is not a serial port");
  ::cfmakeraw(&settings);
  ::cfsetspeed(&settings, B115200);
  settings.c_cflag |= CLOCAL | CREAD;
  ::tcsetattr(line_.get(), TCSAFLUSH, &settings);
}

void SerialLine::start_emulator(const std::string& image) {
  if (::access(image.c_str(), R_OK) != 0) {
    throw InputError(fmt::format("--emulate {}: {}", image, std::strerror(errno)));
  }
  std::array<int, 2> ends{};
  if (::socketpair(AF_UNIX, SOCK_STREAM | SOCK_NONBLOCK | SOCK_CLOEXEC, 0, ends.data()) != 0) {
    throw std::system_error(errno, std::generic_category(), "cannot make the serial line");
  }
  line_ = Descriptor(ends[0]);
  const Descriptor boards_end(ends[1]);
  // setpriv ends QEMU even if this program is killed.
  emulator_ =
      spawn({"setpriv", "--pdeathsig", "KILL", "qemu-system-arm", "-machine", "microbit", "-nodefaults",
             "-display", "none", "-no-reboot", "-icount", fmt::format("shift={}", kInstructionShift),
             "-chardev", "socket,id=line,fd=3", "-serial", "chardev:line", "-kernel", image},
            {{boards_end.get(), 3}});
}

void SerialLine::write(const Frame& frame) {
  const line_frame view{static_cast<std::uint8_t>(frame.kind), frame.count, frame.body.data(),
                        frame.body.size()};
  line_write(
      &view, [](void* line, std::uint8_t byte) { static_cast<SerialLine*>(line)->unsent_.push_back(byte); },
      this);
}

void SerialLine::flush() {
  if (unsent_.empty()) return;
  const ssize_t written = ::write(line_.get(), unsent_.data(), unsent_.size());
  if (written > 0) unsent_.erase(unsent_.begin(), unsent_.begin() + written);
}

std::vector<Frame> SerialLine::read() {
  std::array<std::uint8_t, 4096> bytes{};
  const ssize_t count = ::read(line_.get(), bytes.data(), bytes.size());
  if (count < 0 && (errno == EAGAIN || errno == EINTR)) return {};
  if (count <= 0) throw std::runtime_error("the board has stopped, or its serial line is gone");
  std::vector<Frame> frames;
  for (const std::uint8_t byte : std::span(bytes).first(count)) {
    line_frame view{};
    if (!line_read(&reader_, byte, &view)) continue;
    const auto* body = static_cast<const std::uint8_t*>(view.body);
    frames.push_back({static_cast<line_kind>(view.kind), view.count, {body, body + view.size}});
  }
  return frames;
}

}  // namespace starling::bridge
