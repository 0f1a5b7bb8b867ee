#include "firmware/microbit/bridge/bridge.hpp"

#include <fmt/core.h>

#include <bit>
#include <nlohmann/json.hpp>
#include <starling/error.hpp>

#include "node/config/keys.hpp"
#include "node/radio_c/c_settings.hpp"

namespace starling::bridge {
namespace {

static_assert(std::endian::native == std::endian::little,
              "the frames hold structs as the board lays them out");

/// Like a real radio, it loses what a slow board has no time for.
constexpr std::size_t kMostDatagramsInSlot = 64;
constexpr Instant kLongestWaitForHello = std::chrono::seconds(60);

void print_line(const nlohmann::ordered_json& object) {
  fmt::print("{}\n", object.dump(-1, ' ', /*ensure_ascii=*/false, nlohmann::json::error_handler_t::replace));
  std::fflush(stdout);
}

}  // namespace

Bridge::Bridge(const NodeConfig& config, BridgeOptions options)
    : config_(config),
      options_(std::move(options)),
      settings_(config),
      seal_(read_secret_key(config.secret_key_file), config.core.index),
      socket_(*config.radio, settings_.datagram + kSealBytes,
              [](std::string_view line) { fmt::print(stderr, "{}\n", line); }),
      line_(options_.board, options_.path) {}

bool Bridge::run() {
  const Instant hello_due = clock_now() + kLongestWaitForHello;
  while (!done_) {
    if (!boot_id_ && clock_now() >= hello_due) {
      throw std::runtime_error(
          "the board says nothing: reset it, and check that it runs the example firmware");
    }
    Waits waits;
    waits.until(socket_.tend(clock_now()));
    if (!boot_id_) waits.until(hello_due);
    socket_.watch(waits);
    waits.for_input(line_.descriptor());
    if (line_.backed_up()) waits.for_room(line_.descriptor());
    waits.sleep();
    for (const Frame& frame : line_.read()) on_frame(frame);
    if (socket_.ready(waits)) pass_datagrams_in();
    line_.flush();
  }
  print_usage();
  return !failed_;
}

void Bridge::on_frame(const Frame& frame) {
  if (frame.kind == LINE_HELLO) return on_hello(frame.get<line_hello>());
  if (!boot_id_) return;
  if (shadow_) shadow_->from_board(frame);
  if (frame.kind == LINE_DATAGRAM && !frame.body.empty()) {
    std::vector<std::uint8_t> room(frame.body.size() + kSealBytes);
    socket_.send(seal_.seal(frame.body, room));
  } else if (frame.kind == LINE_TICK) {
    on_tick(frame.get<line_tick>());
  } else if (frame.kind == LINE_RESULT) {
    on_result(frame);
  } else if (frame.kind == LINE_DONE) {
    done_ = true;
  }
}

void Bridge::on_hello(const line_hello& hello) {
  if (hello.version != LINE_VERSION) throw InputError("the board's firmware is of another release");
  if (hello.fingerprint != settings_.fingerprint()) {
    throw InputError("the board has another bundle: give scripts/firmware the --c-header of this one");
  }
  if (boot_id_ && *boot_id_ != hello.boot_id) throw std::runtime_error("the board has restarted");
  if (!boot_id_ && options_.verify)
    shadow_.emplace(radio::to_c(settings_), config_.core.index, hello.boot_id);
  boot_id_ = hello.boot_id;
  const std::uint32_t index = config_.core.index;
  send_to_board(LINE_INDEX, std::as_bytes(std::span(&index, 1)));
}

void Bridge::on_tick(const line_tick& tick) {
  ++slots_;
  busy_ += tick.busy;
  most_busy_ = std::max(most_busy_, tick.busy);
  stack_ = tick.stack;
  passed_in_slot_ = 0;
  if (tick.ready != 0) offer_reading();
}

void Bridge::on_result(const Frame& frame) {
  const auto head = frame.get<line_result>();
  std::size_t offset = sizeof head;
  nlohmann::ordered_json line{{"node", config_.name}, {"epoch", head.epoch}};
  if (head.failure != STARLING_RADIO_NO_FAILURE) {
    failed_ = true;
    line["status"] = "failed";
    line["failure"] = head.failure;
  } else {
    line["status"] = head.missing > 0 ? "degraded" : "converged";
    for (std::size_t k = 0; k < settings_.plan.length; ++k, offset += sizeof(double)) {
      line["value"].push_back(frame.get<double>(offset));
    }
    line["bound"] = head.bound;
    line["readings"] = head.readings;
    line["rounds"] = head.rounds;
  }
  for (std::uint32_t node = 0; head.missing > 0 && node < settings_.plan.nodes; ++node) {
    const auto eight_nodes = frame.get<std::uint8_t>(offset + node / 8);
    if ((eight_nodes >> node % 8 & 1) != 0)
      line["missing_indices"].push_back(config_.numbering.index_of(node));
  }
  print_line(line);
  ++results_;
  offer_reading();
}

void Bridge::offer_reading() {
  if (results_ >= options_.readings.size()) return send_to_board(LINE_CLOSE, {});
  send_to_board(LINE_READING, std::as_bytes(std::span(options_.readings[results_])));
}

void Bridge::pass_datagrams_in() {
  for (const UdpSocket::Datagram& datagram : socket_.receive()) {
    if (slots_ == 0 || passed_in_slot_ == kMostDatagramsInSlot) continue;
    if (datagram.cut || Seal::sender_of(datagram.bytes) == seal_.own()) continue;
    const auto plain = seal_.open(datagram.bytes);
    if (!plain) continue;
    ++passed_in_slot_;
    send_to_board(LINE_DATAGRAM, std::as_bytes(*plain));
  }
}

void Bridge::send_to_board(line_kind kind, std::span<const std::byte> body) {
  const auto* bytes = reinterpret_cast<const std::uint8_t*>(body.data());
  const Frame frame{kind, static_cast<std::uint16_t>(results_), {bytes, bytes + body.size()}};
  line_.write(frame);
  if (shadow_ && kind != LINE_INDEX) shadow_->to_board(frame);
}

void Bridge::print_usage() const {
  const bool emulated = options_.board == SerialLine::Board::emulated;
  const double scale = emulated ? 1000.0 / (1 << SerialLine::kInstructionShift) : 1;
  nlohmann::ordered_json line{{"slots", slots_}, {"stack_bytes", stack_}};
  line[emulated ? "instructions_per_slot" : "microseconds_per_slot"] = {
      {"mean", std::llround(scale * busy_ / std::max<std::uint64_t>(slots_, 1))},
      {"most", std::llround(scale * most_busy_)}};
  if (shadow_) line["identical"] = shadow_->compared();
  print_line(line);
}

}  // namespace starling::bridge
