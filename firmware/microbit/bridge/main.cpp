#include <fmt/core.h>

#include <charconv>
#include <csignal>
#include <starling/error.hpp>

#include "base/command_line.hpp"
#include "firmware/microbit/bridge/bridge.hpp"

namespace starling::bridge {
namespace {

std::vector<double> parse_board_reading(const std::string& text, std::size_t length) {
  std::vector<double> reading(length);
  const char* at = text.data();
  const char* const end = at + text.size();
  for (std::size_t k = 0; k < length; ++k) {
    const auto [next, error] = std::from_chars(at, end, reading[k]);
    const bool separated = k + 1 == length ? next == end : next != end && *next == ',';
    if (error != std::errc() || !separated || !(std::abs(reading[k]) <= radio::kMaxMagnitude)) {
      throw InputError(
          fmt::format("--value '{}': this bundle takes {} within ±1e100", text,
                      length == 1 ? "one number" : fmt::format("{} numbers, with commas,", length)));
    }
    at = next + 1;
  }
  return reading;
}

struct BridgeFlags {
  std::string bundle;
  RadioPlace place;
  std::optional<std::string> port, image;
  std::vector<std::string> values;
  bool verify = false;
};

int run_bridge(const BridgeFlags& flags) {
  if (flags.port.has_value() == flags.image.has_value()) throw InputError("give either --emulate or --port");
  if (!flags.place.index) throw InputError("--index is required");
  if (flags.values.empty()) throw InputError("--value is required");
  NodeConfig config = read_config(flags.bundle);
  place_node(config, flags.place);
  if (config.radio->interface.empty() && !config.radio->listen) {
    throw InputError("give --interface, or --listen and --send");
  }
  BridgeOptions options{.board = flags.port ? SerialLine::Board::on_port : SerialLine::Board::emulated,
                        .path = flags.port ? *flags.port : *flags.image,
                        .verify = flags.verify};
  for (const std::string& text : flags.values) {
    options.readings.push_back(parse_board_reading(text, config.core.length));
  }
  std::signal(SIGPIPE, SIG_IGN);
  return Bridge(config, std::move(options)).run() ? 0 : 1;
}

}  // namespace
}  // namespace starling::bridge

int main(int argc, char** argv) {
  starling::bridge::BridgeFlags flags;
  starling::Program program(
      "starling-bridge",
      "Is the radio of a board that runs the example firmware, among starling-node daemons.",
      "  starling-bridge fleet/node.toml --index 3 --emulate build/firmware/node.elf --verify --value 21.5 "
      "\\\n"
      "      --listen udp://127.0.0.1:7403 --send udp://127.0.0.1:7400\n"
      "  starling-bridge fleet/node.toml --index 3 --port /dev/ttyACM0 --interface wlan0 --value 21.5");
  starling::Command command = program.command();
  command.required("bundle", "NODE.TOML", flags.bundle,
                   "The bundle whose --c-header the board was built with");
  command.option("--index", "K", flags.place.index, "Which node the board is");
  command.option("--emulate", "IMAGE", flags.image, "Run this image on a micro:bit in QEMU");
  command.option("--port", "DEVICE", flags.port, "The serial port of a board, at 115200 baud");
  command.option("--value", "X[,X...]", flags.values, "The board's reading. Repeat it for more epochs.");
  command.flag("--verify", flags.verify, "Run the same node here too, and fail if any bit differs");
  command.option("--interface", "NAME", flags.place.interface, "As for starling-node");
  command.option("--listen", "udp://IP:PORT", flags.place.listen, "As for starling-node");
  command.option("--send", "udp://IP:PORT", flags.place.send, "As for starling-node");
  return program.run(argc, argv, [&] { return starling::bridge::run_bridge(flags); });
}
