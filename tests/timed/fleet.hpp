#pragma once

#include <deque>
#include <map>
#include <set>
#include <string>

#include "sim/timed/station.hpp"

/// Timed nodes on the virtual radio, with a judge that holds every result to the method's promise.
namespace starling::test {

using air::Time;

struct Board {
  air::Life life;
  std::optional<std::uint32_t> index;  ///< By default its node's number.
  std::optional<std::uint32_t> table;  ///< By default the fleet's `nodes`.
  bool listen_only = false;
};

/// A datagram that was sent, and when.
struct Recorded {
  Time time;
  air::SharedPacket packet;
};

struct TimedScenario {
  /// One board for each node, all switched on at time 0.
  TimedScenario(std::size_t nodes, const std::vector<Link>& links, std::uint64_t seed = 1);

  /// Gives each board a drift within ±40 ppm, and a start within `spread`.
  void scatter(Time spread);
  Time periods(double count) const { return Time(static_cast<Time::rep>(count * settings.period)); }

  LinkModel links;
  air::Options options;
  timed::Settings settings;
  std::vector<Board> boards;
  double gaps = 0;    ///< The chance that a number of a reading is missing.
  double scale = 10;  ///< Numbers are drawn from ± this.
  bool record = false;
};

std::vector<Link> line_links(std::size_t nodes);
std::vector<Link> clique_links(std::size_t nodes);
/// Each node hears the `reach` nodes before it, and none of them hears it.
std::vector<Link> one_way_ring(std::size_t nodes, std::size_t reach = 1);
/// Each node hears the eight around it.
std::vector<Link> grid_links(std::size_t width, std::size_t height);

struct Outcome {
  Time time;
  timed::Result result;
  std::set<std::uint32_t> members, missing, twins;
};

class TimedFleet {
 public:
  explicit TimedFleet(TimedScenario scenario);

  /// Runs up to that many periods from time 0.
  void run_to(double periods);
  /// Hands a node recorded datagrams, each `shift` later than it was sent.
  void play(const std::vector<Recorded>& recording, NodeId listener, Time shift);

  /// The first breach of the promise, or nothing.
  const std::string& breach() const { return breach_; }
  const std::vector<Outcome>& outcomes(std::size_t board) const { return boards_[board].outcomes; }
  const timed::Node& node(std::size_t board) const { return boards_[board].protocol(); }
  air::Usage usage(std::size_t board) const { return boards_[board].usage(); }
  const std::vector<Recorded>& recording() const { return recording_; }
  /// The share of those boards' results from period `from` on that hold all of their readings.
  double complete(const std::vector<std::size_t>& boards, double from) const;
  /// The period in which the last result of those boards came that lacked one of their readings.
  double last_incomplete(const std::vector<std::size_t>& boards) const;
  air::VirtualRadio& radio() { return radio_; }

 private:
  struct Offer {
    Time time;
    std::uint32_t clock;
    std::uint64_t epoch;
    std::vector<double> reading;
  };

  class JudgedBoard final : public air::TimedStation {
   public:
    JudgedBoard(TimedFleet& fleet, const timed::Settings& settings, std::uint32_t own_index,
                const air::Life& life)
        : TimedStation(settings, own_index), index(own_index), fleet_(fleet), stalled_(life.stalled) {}

    using TimedStation::protocol;
    void judge_silence();

    std::uint32_t index;
    std::vector<Outcome> outcomes;

   private:
    void boot() override;
    void halt() override { judge_silence(); }
    std::span<const double> read_sensor() override;
    void report(const timed::Result& result) override;
    void transmit(std::span<const std::uint8_t> datagram) override;
    const Offer* find_offer(std::size_t place, const timed::Result& result) const;
    void judge_statistics(std::size_t component, const std::map<std::uint32_t, const Offer*>& offers);
    void require(bool holds, const char* what);

    TimedFleet& fleet_;
    air::Span stalled_;
    Time last_result_{};
    std::uint64_t adoptions_ = 0;  ///< Up to that result.
  };

  bool holds_all(const Outcome& outcome, const std::vector<std::size_t>& boards) const;

  TimedScenario scenario_;
  air::VirtualRadio radio_;
  std::deque<JudgedBoard> boards_;
  std::map<std::uint32_t, std::deque<Offer>> offers_;  ///< By index.
  std::vector<Recorded> recording_;
  std::string breach_;
  bool replays_;  ///< Datagrams may come late.
};

/// The boards from `first` up to `end`.
std::vector<std::size_t> boards_in(std::size_t first, std::size_t end);

}  // namespace starling::test
