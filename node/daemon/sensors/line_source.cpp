#include <fmt/core.h>
#include <unistd.h>

#include <deque>
#include <utility>

#include "node/daemon/sensors/reading_source.hpp"

namespace starling {
namespace {

/// Standard input, cut into lines, each with the time at which it was read.
class InputLines {
 public:
  struct Line {
    std::string text;
    Instant arrived;
  };

  /// It reads while it holds fewer than `room` bytes of whole lines.
  explicit InputLines(std::size_t room) : room_(room) {}

  void read(Instant now) {
    // An endless line must not keep the node from its neighbours, hence a limit on reads.
    for (int reads = 0; reads < 128 && descriptor() >= 0; ++reads) {
      std::string block;
      const std::optional<std::size_t> count = read_available(STDIN_FILENO, block);
      if (!count) break;
      closed_ = *count == 0;
      for (const char letter : block) {
        if (letter == '\n') {
          end_line(now);
        } else if (partial_.size() <= kMaxReadingText) {
          partial_ += letter;
        }
      }
      if (closed_ && !partial_.empty()) end_line(now);
      was_full_ = was_full_ || held_ >= room_;
    }
  }

  /// To wait on, or −1 when there is no room or no more to come.
  int descriptor() const { return closed_ || held_ >= room_ ? -1 : STDIN_FILENO; }
  bool ended() const { return closed_ && lines_.empty(); }
  /// The lines' times of arrival may be those of their measuring: this is no file, and no finished batch.
  bool may_be_live() const { return !closed_ && !was_full_; }
  const std::deque<Line>& waiting() const { return lines_; }
  Line pop() {
    Line line = std::move(lines_.front());
    lines_.pop_front();
    held_ -= sizeof line + line.text.size();
    return line;
  }

 private:
  void end_line(Instant now) {
    held_ += sizeof(Line) + partial_.size();
    lines_.push_back({std::exchange(partial_, ""), now});
  }

  std::size_t room_, held_ = 0;
  std::deque<Line> lines_;
  std::string partial_;
  bool closed_ = false, was_full_ = false;
};

/// Enough to date each line as it comes, and not only when its turn does.
constexpr std::size_t kReadAhead = std::size_t{1} << 20;

/// Each line is the reading of one epoch.
class QueuedLines final : public ReadingSource {
 public:
  explicit QueuedLines(const ReadingConfig& config) : config_(config), parse_(config), input_(kReadAhead) {}

  std::optional<Reading> take(Instant now, bool awaited) override {
    input_.read(now);
    if (!awaited) awaited_since_.reset();
    if (awaited && !awaited_since_) awaited_since_ = now;
    if (is_settling(now)) return std::nullopt;
    std::optional<Reading> reading;
    if (input_.waiting().empty()) {
      reading = go_without(now);
    } else if (std::exchange(is_joining_, false) && input_.may_be_live() && has_live_backlog()) {
      reading = Reading{};  // it relays, since the others' lines for this epoch may be much older
    } else {
      reading = next_line(now);
    }
    if (reading) {
      pace_ = last_epoch_ ? now - *last_epoch_ : Instant{0};
      last_epoch_ = now;
      awaited_since_.reset();
    }
    return reading;
  }
  bool ended() const override { return input_.ended(); }
  bool queues() const override { return true; }
  bool may_be_live() const override { return input_.may_be_live(); }
  void join_late() override { is_joining_ = true; }
  void realign(Instant now) override {
    if (input_.may_be_live() && has_live_backlog()) skip(input_.waiting().size());
    doubtful_ = input_.waiting().size();
    doubt_ends_ = now + kWaitAfterRealigning;
  }
  std::size_t take_skipped() override { return std::exchange(skipped_, 0); }
  void watch(Waits& waits, bool taking) const override {
    waits.for_input(input_.descriptor());
    if (taking) waits.until(give_up_);
  }
  void tend(Instant now, const Waits& waits) override {
    give_up_ = Instant::max();
    if (waits.ready(STDIN_FILENO)) input_.read(now);
  }
  std::string_view delay() const override {
    return config_.feed_timeout ? "no line has come on standard input"
                                : "no line has come on standard input, and no feed_timeout is set";
  }

 private:
  // One line, or several that came together, may be a batch that must be kept. Only a further line shows that
  // they are from a live feed, and out of date. The node waits this long for that.
  static constexpr Instant kWaitAfterJoining{5000}, kWaitAfterRealigning{2000};
  /// Lines that came within this time came together.
  static constexpr Instant kOneBurst{50};

  bool has_live_backlog() const {
    const auto& lines = input_.waiting();
    return !lines.empty() && lines.back().arrived - lines.front().arrived >= kOneBurst;
  }
  void skip(std::size_t count) {
    for (skipped_ += count; count > 0; --count) input_.pop();
  }
  bool is_settling(Instant now) {
    if (input_.waiting().empty() || !input_.may_be_live()) return false;
    if (doubtful_ > 0 && now < doubt_ends_ && has_live_backlog()) skip(std::exchange(doubtful_, 0));
    Instant end = doubtful_ > 0 ? doubt_ends_ : now;
    if (is_joining_ && !has_live_backlog()) end = input_.waiting().front().arrived + kWaitAfterJoining;
    if (awaited_since_ && config_.feed_timeout) end = std::min(end, *awaited_since_ + *config_.feed_timeout);
    if (now < end) {
      give_up_ = end;
    } else {
      doubtful_ = 0;
    }
    return now < end;
  }

  /// A quiet feed costs the network one `feed_timeout`, not one in every epoch.
  std::optional<Reading> go_without(Instant now) {
    if (input_.ended() || !awaited_since_ || !config_.feed_timeout) return std::nullopt;
    if (missed_ == 0 && now < *awaited_since_ + *config_.feed_timeout) {
      give_up_ = *awaited_since_ + *config_.feed_timeout;
      return std::nullopt;
    }
    ++missed_;
    return Reading::missing(SensorState::quiet, fmt::format("has not come within the feed_timeout of {:g} s",
                                                            in_seconds(*config_.feed_timeout)));
  }

  std::optional<Reading> next_line(Instant now) {
    // A feed that was stuck may now give the lines of the epochs that went on without it.
    for (; missed_ > 0 && input_.waiting().size() > 1; --missed_) input_.pop();
    if (missed_ > 0 && input_.descriptor() >= 0 && now < rejoin_time()) {
      give_up_ = rejoin_time();
      return std::nullopt;
    }
    missed_ = 0;
    // Old lines make way for a fresh one. Otherwise a feed that once got ahead would never count again.
    const auto stale = [&](const InputLines::Line& line) {
      return config_.max_age && now - line.arrived > *config_.max_age;
    };
    while (stale(input_.waiting().front()) && !stale(input_.waiting().back())) input_.pop();

    const InputLines::Line line = input_.pop();
    Reading reading = parse_(line.text, now - line.arrived);
    reading.waited = now - line.arrived;
    return reading;
  }

  /// The first line of a feed that comes back may be late for the last epoch or early for the next. To stay
  /// in step, the node lets a neighbour start that epoch, and takes the line nearest in time: if this one
  /// came 0.9 s before the start, it waits up to 0.9 s for another.
  Instant rejoin_time() const {
    const Instant arrived = input_.waiting().front().arrived;
    if (!awaited_since_) return *last_epoch_ + std::max<Instant>(2 * pace_, *config_.feed_timeout);
    return *awaited_since_ + std::min<Instant>(*awaited_since_ - arrived, *config_.feed_timeout);
  }

  ReadingConfig config_;
  ReadingParser parse_;
  InputLines input_;
  std::optional<Instant> awaited_since_, last_epoch_;
  Instant pace_{0};                   ///< The time between the last two epochs.
  Instant give_up_ = Instant::max();  ///< When `take` will stop waiting for a line.
  std::uint64_t missed_ = 0;          ///< Epochs that went without a line since the last one.
  bool is_joining_ = false;
  std::size_t doubtful_ = 0;  ///< The first lines in the queue, which came before the last realigning.
  Instant doubt_ends_{0};
  std::size_t skipped_ = 0;
};

/// Each period takes the newest line, whether or not an earlier one took it too.
class NewestLine final : public ReadingSource {
 public:
  explicit NewestLine(const ReadingConfig& config)
      : period_(config.period), parse_(config), input_(kReadAhead) {}

  std::optional<Reading> take(Instant now, bool awaited) override {
    if (due_ == Instant{0} && !newest_) {  // the feed has just been started too
      due_ = now + period_;
      grace_ = now + std::min<Instant>(period_, kFirstLineWait);
    }
    const bool due =
        now >= due_ || (awaited && (newest_ || now >= grace_)) || (unused_ && (!begun_ || input_.ended()));
    awaited_ = awaited && !due;
    if (!due || ended()) return std::nullopt;
    due_ = next_due(due_, now, period_);
    begun_ = true;
    unused_ = false;
    if (!newest_) return Reading::missing(SensorState::quiet, "has not come yet");
    return parse_(newest_->text, now - newest_->arrived);
  }
  bool ended() const override { return input_.ended() && !unused_; }
  void watch(Waits& waits, bool taking) const override {
    waits.for_input(input_.descriptor());
    if (taking) waits.until(awaited_ ? grace_ : due_);
  }
  void tend(Instant now, const Waits& waits) override {
    if (waits.ready(STDIN_FILENO)) input_.read(now);
    while (!input_.waiting().empty()) {
      InputLines::Line line = input_.pop();
      // A line about something else stands in only until a reading comes, so that the log can name what it
      // lacks.
      const bool concerned = parse_.concerns(line.text);
      if (has_reading_ && !concerned) continue;
      has_reading_ = concerned;
      newest_ = std::move(line);
      unused_ = true;
    }
  }
  std::string_view delay() const override { return "no line has come on standard input"; }

 private:
  /// How long the neighbours wait for the first line of a feed that has just been started.
  static constexpr Instant kFirstLineWait{2000};

  std::chrono::milliseconds period_;
  ReadingParser parse_;
  InputLines input_;
  std::optional<InputLines::Line> newest_;
  Instant due_{0}, grace_{0};
  bool begun_ = false;        ///< An epoch has been started. The first line starts one at once.
  bool has_reading_ = false;  ///< `newest_` has the field and the pattern.
  bool unused_ = false;       ///< No epoch has taken `newest_`.
  bool awaited_ = false;      ///< A neighbour is waiting for the first line.
};

/// For the timed method: each period takes the newest line that no period has had, as soon as there is one.
class FreshLine final : public ReadingSource {
 public:
  explicit FreshLine(const ReadingConfig& config) : parse_(config), input_(kReadAhead) {}

  std::optional<Reading> take(Instant now, bool /*awaited*/) override {
    if (input_.waiting().empty()) return std::nullopt;
    const InputLines::Line line = input_.pop();
    return parse_(line.text, now - line.arrived);
  }
  bool ended() const override { return input_.ended(); }
  void watch(Waits& waits, bool /*taking*/) const override { waits.for_input(input_.descriptor()); }
  void tend(Instant now, const Waits& waits) override {
    if (waits.ready(STDIN_FILENO)) input_.read(now);
    while (input_.waiting().size() > 1) input_.pop();
  }
  std::string_view delay() const override { return "no line has come on standard input"; }

 private:
  ReadingParser parse_;
  InputLines input_;
};

}  // namespace

std::unique_ptr<ReadingSource> line_source(const ReadingConfig& config) {
  if (config.newest) return std::make_unique<NewestLine>(config);
  if (config.timed) return std::make_unique<FreshLine>(config);
  return std::make_unique<QueuedLines>(config);
}

}  // namespace starling
