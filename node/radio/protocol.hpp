#pragma once

#include <cstdint>
#include <optional>
#include <span>

#include "node/radio/session/averaging_method.hpp"
#include "node/radio/session/farewell.hpp"
#include "node/radio/session/holdups.hpp"
#include "node/radio/session/probation.hpp"

namespace starling::radio {

/// What stands behind Node, whose header documents the calls. epochs.cpp has the changes of state,
/// receiving.cpp what a datagram does, and sending.cpp the choice of the next one.
class Protocol {
 public:
  /// With an arena that only counts, the node is measured and not started.
  Protocol(Arena& arena, const Settings& settings, std::uint32_t index, std::uint64_t boot_id);

  void tick();
  std::size_t send(std::span<std::uint8_t> buffer);
  bool has_news() const;
  void receive(const Datagram& datagram);
  void count_if_malformed(bool is_sound) { counters_.malformed += is_sound ? 0 : 1; }

  std::uint64_t epoch() const { return epoch_; }
  bool ready() const { return state_ == State::waiting && !has_result_; }
  bool submit(std::span<const double> reading);
  bool takes_fresher() const { return state_ == State::open && !outcome_.was_offered(); }
  bool refresh(std::span<const double> reading);
  bool awaited() const { return state_ == State::waiting && furthest_ > stage(); }
  bool behind() const { return state_ == State::waiting && is_passed(); }
  void catch_up();
  void close();
  void abort();
  bool done() const { return state_ == State::left; }

  std::optional<Result> take_result();
  std::optional<Event> take_event();
  Health health() const;
  Presence presence(std::uint32_t node) const { return context_.roster.presence(node); }
  std::span<const std::uint16_t> sources() const { return method_->sources(); }

 private:
  enum class State : std::uint8_t {
    waiting,    ///< For the reading of `epoch_`.
    open,       ///< It has that reading, and no result yet.
    leaving,    ///< It repeats its last result.
    resigning,  ///< It tells the others that it is gone.
    left
  };

  Stage stage() const { return {epoch_, state_ == State::open}; }
  bool is_barred() const { return context_.roster.is_barred(context_.index); }
  bool is_taking_part() const { return state_ == State::waiting || state_ == State::open; }
  /// The method is at work on the roster as it now stands.
  bool is_in_session() const { return session_changes_ == context_.roster.changes(); }
  /// Some node of a session with this boot has finished this epoch.
  bool is_passed() const { return furthest_.epoch > epoch_; }

  void follow_roster();
  bool keep_reading(std::span<const double> reading);
  void offer_reading();
  void finish_if_concluded();
  void finish();
  void fail(Failure failure);
  void fall_behind();
  void skip_epochs();
  void become_leaving();
  void become_resigning();
  void leave_if_deaf();
  void check_deadlines();
  Failure check_roll_call();

  void hear_while_taking_part(const Datagram& datagram);
  void hear_roster(const Datagram& datagram);
  void hear_stage(Stage heard);
  void hear_outcome(const Datagram& datagram, bool same_session);
  void hear_holdup(const starling_air_Holdup& note);

  enum class Topic : std::uint8_t { nothing, roster, gone_nodes, knock, outcome, holdup, method };
  enum class Activity : std::uint8_t { roll_call, working, idle };
  Activity activity() const;
  std::uint32_t longest_pause() const;
  bool is_resting() const;
  bool may_be_lacked(Topic topic) const;
  Topic choose_topic();
  Topic choose_repeat();
  void tell(Topic topic, Datagram& datagram);

  Context context_;
  Outcome outcome_;
  Holdups holdups_;
  Farewell farewell_;
  Probation probation_;
  AveragingMethod* method_;
  std::span<double> reading_;
  Bitmap foreigners_;  ///< The nodes that have been named for another bundle. The last stands for all beyond.
  std::optional<std::uint32_t> unreported_foreigner_;
  std::uint32_t fingerprint_;

  State state_ = State::waiting;
  bool is_closed_ = false;
  bool is_relay_ = false;
  bool has_result_ = false;      ///< One that has not been taken.
  bool has_lent_value_ = false;  ///< The caller may still be reading the last result.
  bool has_joined_ = false;
  bool is_new_ = true;              ///< It may still take its first reading to a later epoch.
  bool is_session_proven_ = false;  ///< This session has given a result, so all nodes are in it.
  Topic last_topic_ = Topic::nothing;
  std::uint64_t epoch_ = 0;
  std::uint64_t result_epoch_ = 0;
  Stage furthest_;                     ///< That any node has reached in a session with this boot.
  std::uint32_t session_changes_ = 0;  ///< The roster's count of changes when the method began its session.
  std::uint32_t epoch_sessions_ = 0;
  std::uint32_t age_ = 0, epoch_age_ = 0, reading_age_ = 0;  ///< In slots.
  std::uint32_t roll_call_age_ = 0;  ///< Slots without a session, since the roll call's last deadline.
  std::uint32_t passed_age_ = 0;     ///< Slots for which the open epoch has been passed, in whatever session.
  std::uint32_t silence_ = 0;        ///< Slots since it sent anything.
  std::uint32_t outcome_due_ = 0;    ///< Pieces of the last result that go out before routine topics.
  std::uint32_t turn_ = 0;
  Health::Counters counters_;
};

}  // namespace starling::radio
