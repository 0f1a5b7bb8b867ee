#include "node/radio/filter/links.hpp"

#include <algorithm>
#include <limits>

namespace starling::radio {

Links::Links(Arena& arena, Context& context)
    : context_(context),
      counts_(arena.take<std::uint8_t>(context.nodes())),
      sources_(arena.take<std::uint16_t>(capacity(context.settings))),
      silences_(arena.take<std::uint32_t>(capacity(context.settings))) {}

void Links::begin_session() {
  std::fill(counts_.begin(), counts_.end(), 0);
  count_ = slots_ = 0;
  salt_ = context_.random.below(std::numeric_limits<std::uint32_t>::max());
}

void Links::tick(bool counting) {
  for (std::uint32_t& silence : silences_.first(count_)) {
    silence = std::min(silence + 1, context_.settings.timeout);
  }
  // Halving keeps the counts in a byte, and lets a link that has appeared since catch up.
  if (counting && ++slots_ == 2 * rules::kListeningSlots) {
    slots_ /= 2;
    for (std::uint8_t& count : counts_) count /= 2;
  }
}

void Links::note_sender(std::uint32_t sender, bool counting) {
  if (const auto position = position_of(sender)) silences_[*position] = 0;
  if (counting && context_.roster.is_present(sender) && counts_[sender] <= slots_) ++counts_[sender];
}

double Links::quality(std::uint32_t node) const {
  return static_cast<double>(std::min<std::uint32_t>(counts_[node], slots_)) / static_cast<double>(slots_);
}

/// Equal links are ranked at random. Otherwise, where all hear all, everyone would choose the same few nodes.
bool Links::is_better(std::uint32_t node, std::optional<std::uint32_t> other) const {
  if (position_of(node)) return false;
  if (!other) return true;
  if (quality(node) != quality(*other)) return quality(node) > quality(*other);
  return scramble(salt_ + node) > scramble(salt_ + *other);
}

void Links::choose_first_sources() {
  const auto any = [](std::uint32_t) { return true; };
  if (!add_best(least_usable(), any)) return;
  const double least = rules::least_quality(quality(sources_[0]));
  while (count_ < context_.settings.max_sources) {
    const double wanted = count_ == 1 ? std::min(least, rules::kSecondSourceQuality) : least;
    if (!add_best(std::max(wanted, least_usable()), any)) return;
  }
}

std::optional<std::uint32_t> Links::position_of(std::uint32_t node) const {
  for (std::uint32_t position = 0; position < count_; ++position) {
    if (sources_[position] == node) return position;
  }
  return std::nullopt;
}

bool Links::is_silent(std::uint32_t node) const {
  const auto position = position_of(node);
  return position && silences_[*position] == context_.settings.timeout;
}

bool Links::any_silent() const {
  const auto silences = silences_.first(count_);
  return std::find(silences.begin(), silences.end(), context_.settings.timeout) != silences.end();
}

bool Links::all_fading() const {
  const auto silences = silences_.first(count_);
  return count_ > 1 && *std::min_element(silences.begin(), silences.end()) >= context_.settings.timeout / 2;
}

void Links::forget_silences() {
  std::fill(silences_.begin(), silences_.end(), 0);
}

}  // namespace starling::radio
