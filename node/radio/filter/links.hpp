#pragma once

#include <cstdint>
#include <optional>
#include <span>

#include "node/radio/session/context.hpp"
#include "proto/radio_rules.hpp"

namespace starling::radio {

/// How well this node hears each other node, and the sources that it has chosen among them. Within a session
/// sources are only ever added.
class Links {
 public:
  Links(Arena& arena, Context& context);

  /// The most sources that a node can come to have.
  static std::uint32_t capacity(const Settings& settings) {
    return std::min(settings.max_sources + rules::kSpareSources, settings.plan.nodes - 1);
  }

  void begin_session();
  /// `counting` is true for as long as sources may be added.
  void tick(bool counting);
  void note_sender(std::uint32_t sender, bool counting);
  bool has_listened() const { return slots_ >= rules::kListeningSlots; }

  /// Rounds over a poorer link would crawl, and soon stop.
  double least_usable() const {
    return static_cast<double>(kLeastHeardInTimeout) / context_.settings.timeout;
  }
  bool could_add(std::uint32_t node) const { return counts_[node] > 0 && !position_of(node); }
  void choose_first_sources();
  /// Adds the best link from a node for which `wanted` is true, if it is heard at all and at least this well.
  template <class Wanted>
  bool add_best(double least_quality, Wanted wanted) {
    std::optional<std::uint32_t> best;
    for (std::uint32_t node = 0; node < counts_.size(); ++node) {
      if (counts_[node] > 0 && wanted(node) && is_better(node, best)) best = node;
    }
    if (!best || quality(*best) < least_quality || count_ == sources_.size()) return false;
    sources_[count_] = static_cast<std::uint16_t>(*best);
    silences_[count_++] = 0;
    return true;
  }

  std::span<const std::uint16_t> sources() const { return sources_.first(count_); }
  /// A source's position in `sources`.
  std::optional<std::uint32_t> position_of(std::uint32_t node) const;
  /// Whether this is a source from which nothing has come for the timeout.
  bool is_silent(std::uint32_t node) const;
  bool any_silent() const;
  /// It has several sources, and has heard none for half the timeout.
  bool all_fading() const;
  void forget_silences();

 private:
  double quality(std::uint32_t node) const;
  bool is_better(std::uint32_t node, std::optional<std::uint32_t> other) const;

  Context& context_;
  std::span<std::uint8_t> counts_;  ///< The datagrams heard from each node in `slots_`.
  std::span<std::uint16_t> sources_;
  std::span<std::uint32_t> silences_;  ///< Slots since each source was heard.
  std::uint32_t count_ = 0;
  std::uint32_t slots_ = 0;
  std::uint32_t salt_ = 0;
};

}  // namespace starling::radio
