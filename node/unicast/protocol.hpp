#pragma once

#include <memory>
#include <optional>
#include <starling/core.hpp>
#include <stdexcept>

#include "node/averaging/averager.hpp"
#include "node/host/host_plan.hpp"
#include "node/tuning/tuner.hpp"
#include "node/unicast/lane.hpp"
#include "node/unicast/link.hpp"
#include "node/unicast/pieces.hpp"
#include "node/unicast/roll_call.hpp"
#include "node/unicast/setting.hpp"

namespace starling {

/// The state machine behind Core; docs/protocol.md gives its rules and the reasons for them.
///
/// An epoch is one average. It runs as one or more attempts: attempt 0 counts on every link, and any change
/// in who can be counted starts a higher one, from the readings.
class Core::Protocol {
 public:
  using Time = std::chrono::milliseconds;

  Protocol(CoreOptions options, Transport& transport, std::uint64_t incarnation);

  void tick(Time now);
  Time tick_interval() const { return options_.timeout / 8; }
  void receive(std::size_t neighbour, std::string_view message);

  std::uint64_t epoch() const { return epoch_; }
  bool ready() const { return stage_ == Stage::idle; }
  bool takes_fresher() const { return stage_ == Stage::handshake && fresh() && !closing_; }
  /// Where a reading goes before `submit`. Throws unless the node takes one now.
  std::vector<double>& room_for_reading();
  void submit();
  bool awaited() const { return waiting_neighbour() != nullptr; }
  bool behind() const { return ready() && network_epoch() > epoch_; }
  void catch_up();
  void close();
  void abort();
  bool done() const;
  Health health() const;
  Filter filter() const { return newest_.applied_to(options_.terms).filter; }

  std::vector<Result> results;
  std::vector<std::string> log;
  Health::Counters counters;

 private:
  using Link = unicast::Link;
  using Admission = Link::Admission;
  using Agreement = Link::Agreement;

  /// Where the node is in an epoch. Any stage of an attempt may give way to a new handshake, or end the
  /// epoch.
  enum class Stage {
    idle,              ///< Waits for its reading.
    handshake,         ///< Waits until every neighbour that it counts says that it counts this node.
    roll_call,         ///< The first H rounds.
    second_handshake,  ///< In a recovery: waits until those neighbours have passed their roll calls.
    averaging,         ///< The remaining rounds.
    pieces,            ///< A long vector's, once the attempt's own rounds have averaged a sample of it.
    fetching,          ///< Takes a long value from a neighbour that has finished.
    leaving            ///< Takes no more readings, and stays only for neighbours that need its last result.
  };
  /// Its place in the network. In the first three it has sent no share and given no result: it is *fresh*,
  /// and may take its reading to a later epoch.
  enum class Standing {
    starting,
    joining,      ///< Has found the network running, and moved to its epoch.
    sitting_out,  ///< The same, but was barred from the running epoch and has moved to the next.
    latecomer,    ///< Has joined a running network, and has had no value with a majority yet.
    member
  };
  enum class Scope { this_node, attempt };  ///< Whom a failure ends the epoch for.
  enum class Ask { nothing, resend, probe, part };
  /// What a result does not say of the attempt that gave it.
  struct Origin {
    std::uint32_t attempt;
    double shrink;      ///< Averager::shrink; 0 without a value.
    std::uint64_t tag;  ///< Of a value that came in pieces; otherwise 0.
  };

  /// An assertion that release builds keep: no message or reading can make it fail.
  static void ensure(bool holds, const char* rule) {
    if (!holds) throw std::logic_error(std::string("a rule of the protocol was broken: ") + rule);
  }
  bool active() const { return stage_ != Stage::idle && stage_ != Stage::leaving; }
  bool fresh() const { return standing_ < Standing::latecomer; }
  bool in_pieces() const { return length_ > options_.terms.whole_length; }

  // stages.cpp
  bool all_links_reach(Agreement agreement) const;
  void begin_handshake(std::uint32_t attempt);
  void begin_roll_call();
  void begin_second_handshake();
  void begin_averaging();
  void begin_pieces();
  void begin_fetching();
  void become_idle();
  void join_network(std::uint64_t epoch, Standing standing);
  void stay_in_epoch();
  void settle();
  void enter_epoch(std::uint64_t epoch);

  // statuses.cpp
  void receive_status(Link& link);
  void refuse_wrong_sender(Link& link);
  void note_arrival(Link& link, const Contact& before);
  void check_terms(Link& link);
  void refuse(Link& link, std::string reason);
  bool offers_outcome(const Result& outcome, const Link& link) const;
  void send_status(Link& link, Ask ask);
  void greet(Link& link);
  void send(Link& link, wire::Message& message);
  void broadcast();
  wire::Message blank_message() const;
  void note(std::string line);

  // epochs.cpp
  bool take_over_outcome();
  void follow_network();
  bool learn_length();
  void set_length(std::size_t length);
  std::uint64_t network_epoch() const;
  void fail(std::string reason, Scope scope);
  void finish(Result result, Scope scope, Origin origin = {});

  // attempts.cpp
  void review();
  bool wanted(const Link& link) const;
  bool has_stopped(const Link& link) const;
  void start_attempt(std::uint32_t attempt);
  std::uint32_t hops_for(std::uint32_t attempt) const;
  void recover();
  bool pass_roll_call();

  // rounds.cpp
  void receive_frame(Link& link);
  void take_roll_call_extras(const Link& link);
  void run();
  void conclude(Result result);
  void send_frame();
  void resend_frames(Link& link);
  bool advance();

  // lanes.cpp
  std::vector<std::size_t> counted_links() const;
  void receive_lane_frame(Link& link);
  void resend_lane_frames(const Link& link);
  void nudge_lanes();

  // long_vectors.cpp
  unicast::Lane& piece_lane(std::size_t lane) { return lanes_[1 + lane]; }
  bool fail_for_older_neighbour();
  void make_room_for_value();
  void start_pieces();
  void send_piece_frames(std::size_t lane);
  void run_pieces();
  void stop_pieces();
  bool fetch_value(Link& link);
  void send_part(const Link& link);
  void receive_part(Link& link);

  // tuning.cpp
  unicast::Lane& tuning_lane() { return lanes_.front(); }
  void consider_tuning(const Result& result, double shrink);
  void send_tuning_frames();
  void tune();
  void watch_tuning();
  void stop_tuning();
  void postpone_tuning();
  void learn_setting(const Link& link);
  void adopt(unicast::Setting setting);
  bool uses_newer_setting(const Link& link) const;
  void state_tuning(const Link& link, wire::Status& status) const;

  // health.cpp
  bool holds_up(const Link& link) const;
  const Link* waiting_neighbour() const;
  void watch_hold_ups();
  void watch_own_copies();

  const CoreOptions options_;
  Transport& transport_;
  const std::uint64_t incarnation_;
  std::vector<Link> links_;
  wire::Message incoming_, outgoing_;

  /// On the caller's clock; the other times leave out this node's own pauses.
  std::optional<Time> last_tick_;
  Time now_{0}, next_check_{0}, progress_{0}, startup_deadline_;

  Stage stage_ = Stage::idle;
  Standing standing_ = Standing::starting;
  bool closing_ = false;  ///< Leaves after this epoch.
  std::size_t length_;
  bool length_is_own_;             ///< Not just learned from a neighbour.
  std::uint64_t settled_ = 0;      ///< One past the last epoch in which it had a value with a majority.
  std::optional<Result> outcome_;  ///< Of the last epoch that it finished.
  Origin origin_{};

  std::uint64_t epoch_ = 0;
  bool took_part_ = false;  ///< Has sent shares in some attempt of this epoch.
  std::size_t own_recoveries_ = 0;
  std::vector<double> reading_;

  std::uint32_t attempt_ = 0;
  std::uint64_t attempt_epoch_ = 0;
  unicast::Setting setting_;
  std::unique_ptr<HostPlan> plan_;
  std::vector<double> averager_memory_;
  averaging::Averager averager_;
  RollCall roll_call_;
  std::vector<double> frame_, next_frame_;
  std::vector<const double*> source_frames_;
  std::vector<std::string> history_;  ///< The last frames as sent, by round modulo the size.
  std::uint64_t frames_written_ = 0;
  std::uint32_t own_hops_ = 0;  ///< With tuning: the rounds after which its roll call was complete.
  std::vector<unicast::Lane> lanes_;

  std::unique_ptr<unicast::Pieces> pieces_;
  std::vector<bool> piece_takers_;  ///< By member of the lanes: whether it is a listener.
  std::vector<double> value_;       ///< A long one, in the making.
  std::uint64_t value_tag_ = 0;
  std::size_t value_known_ = 0;  ///< How many of its first numbers are final, while there are no `pieces_`.
  std::size_t fetch_from_ = 0;

  unicast::Setting newest_;  ///< For the next attempt.
  std::unique_ptr<tuning::Tuner> tuner_;
  unicast::Occasion occasion_;  ///< The tuner's.
  std::uint64_t tuning_allowance_ = 0;
  std::optional<double> rate_;

  unicast::HoldUp hold_up_;  ///< By this node.
  bool duplicated_ = false;
  bool told_of_older_ = false;
  bool told_of_fallback_ = false;
};

}  // namespace starling
