#pragma once

#include <cstdint>
#include <optional>
#include <span>

#include "node/radio/filter/rounds.hpp"
#include "node/radio/filter/survey.hpp"
#include "node/radio/session/averaging_method.hpp"

namespace starling::radio {

/// The method `filter`: a survey once a session, and then rounds in each epoch.
class FilterMethod final : public AveragingMethod {
 public:
  FilterMethod(Arena& arena, Context& context);

  void begin_session() override;
  void begin_epoch(std::span<const double> reading) override;
  void end_epoch() override;
  bool conclude(Outcome& outcome) override;
  Failure tick() override;
  void note_sender(std::uint32_t sender) override { links_.note_sender(sender, survey_.is_choosing()); }
  bool hear(const Datagram& datagram, bool same_epoch) override;
  bool has_news() const override { return in_rounds_ ? rounds_.has_news() : survey_.has_news(); }
  void tell(Datagram& datagram) override;
  bool surveying() const override { return survey_.state() < Survey::State::finished; }
  std::uint32_t nodes_in_touch() const override { return survey_.reached_by(); }
  bool all_in_epoch() const override { return in_rounds_ && rounds_.round() >= survey_.hops(); }
  std::uint32_t datagrams_for_all() const override {
    return 2 * survey_.datagrams_for_all() + rounds_.datagrams_for_all();
  }

  std::span<const std::uint16_t> sources() const override { return links_.sources(); }
  std::uint32_t hops() const override { return surveying() ? 0 : survey_.hops(); }
  std::uint32_t round() const override { return in_rounds_ ? rounds_.round() : 0; }

 private:
  void begin_rounds_if_due();

  Context& context_;
  Links links_;
  Survey survey_;
  Rounds rounds_;
  std::optional<std::span<const double>> reading_;  ///< While an epoch is open.
  std::optional<std::uint32_t> lag_;
  bool in_rounds_ = false;
  bool all_surveyed_ = false;  ///< Every node is known to have finished the survey.
};

}  // namespace starling::radio
