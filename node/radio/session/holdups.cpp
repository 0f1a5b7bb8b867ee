#include "node/radio/session/holdups.hpp"

#include <utility>

namespace starling::radio {

void Holdups::end_epoch() {
  if (named_.count() > 0) named_.clear();
  valid_ = 0;
}

void Holdups::tick(bool holding_up) {
  if (valid_ > 0) --valid_;
  const std::uint32_t period = context_.settings.timeout / kHoldupNotesInTimeout;
  holding_ = holding_up ? holding_ % period + 1 : 0;
  if (holding_ != period / 2) return;
  name(context_.index);
  take_up({context_.index, note_.beat + 1});
}

void Holdups::hear(const starling_air_Holdup& note) {
  if (note.beat >= note_.beat) name(note.node);
  if (is_new(note)) take_up(note);
}

void Holdups::take_up(const starling_air_Holdup& note) {
  note_ = note;
  repeats_ = kRepeats;
  valid_ = context_.settings.timeout / 2;
}

void Holdups::name(std::uint32_t node) {
  if (!unreported_ && named_.add(node)) unreported_ = node;
}

void Holdups::tell(starling_air_Holdup& note) {
  --repeats_;
  note = note_;
}

std::optional<std::uint32_t> Holdups::culprit() const {
  return valid_ > 0 ? std::optional(note_.node) : std::nullopt;
}

std::optional<Event> Holdups::take_event() {
  const auto node = std::exchange(unreported_, std::nullopt);
  return node ? std::optional(Event{Event::Kind::holdup, *node}) : std::nullopt;
}

}  // namespace starling::radio
