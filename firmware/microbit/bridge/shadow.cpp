#include "firmware/microbit/bridge/shadow.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <stdexcept>

namespace starling::bridge {

Shadow::Shadow(const starling_radio_settings& settings, std::uint32_t index, std::uint64_t boot_id)
    : settings_(settings),
      memory_(starling_radio_memory_needed(&settings)),
      node_(starling_radio_start(memory_.data(), memory_.size(), &settings, index, boot_id)) {}

void Shadow::from_board(const Frame& frame) {
  for (; frames_taken_ != frame.count && !untaken_.empty(); ++frames_taken_) {
    take(untaken_.front());
    untaken_.pop_front();
  }
  std::vector<std::uint8_t> own(
      std::max<std::size_t>(settings_.datagram, LINE_RESULT_BYTES(settings_.nodes, settings_.length)));
  if (frame.kind == LINE_TICK) {
    starling_radio_tick(node_);
  } else if (frame.kind == LINE_DATAGRAM) {
    own.resize(starling_radio_send(node_, own.data(), own.size()));
    compare(frame, own);
  } else if (frame.kind == LINE_RESULT) {
    starling_radio_result result;
    own.resize(starling_radio_take_result(node_, &result) ? line_pack_result(&result, &settings_, own.data())
                                                          : 0);
    ++results_given_;
    compare(frame, own);
  }
}

void Shadow::take(const Frame& frame) {
  if (frame.kind == LINE_DATAGRAM) {
    starling_radio_receive(node_, frame.body.data(), frame.body.size());
  } else if (frame.kind == LINE_READING && frame.count == results_given_) {
    std::vector<double> reading(frame.body.size() / sizeof(double));
    for (std::size_t k = 0; k < reading.size(); ++k) reading[k] = frame.get<double>(k * sizeof(double));
    starling_radio_submit(node_, reading.data(), reading.size());
  } else if (frame.kind == LINE_CLOSE) {
    starling_radio_close(node_);
  }
}

void Shadow::compare(const Frame& frame, std::span<const std::uint8_t> own) {
  if (!std::ranges::equal(frame.body, own)) {
    throw std::runtime_error(fmt::format(
        "after {} that were the same, the board's {} is {:02x}, and this machine's {:02x}", compared_,
        frame.kind == LINE_RESULT ? "result" : "datagram", fmt::join(frame.body, ""), fmt::join(own, "")));
  }
  if (!own.empty()) ++compared_;
}

}  // namespace starling::bridge
