#include "network/files/readings/epochs.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <utility>

#include "network/files/text/words.hpp"

namespace starling {
namespace {

/// Times that are all a multiple of this apart come from a schedule, and not from each node's own clock.
constexpr double kScheduleSeconds = 300;

/// In seconds. It keeps 0.3 in the fourth tenth of a second, although a double has neither.
constexpr double kSlack = 1e-6;

class EpochMaker {
 public:
  EpochMaker(Source& source, const Graph& graph, const ReadingOptions& options, SensorLog& log)
      : source_(source),
        graph_(graph),
        options_(options),
        log_(log),
        entries_(log.rows.entries),
        hold_(options.hold       ? options.hold
              : log.changes_only ? std::optional(HUGE_VAL)
                                 : std::nullopt) {
    std::stable_sort(entries_.begin(), entries_.end(),
                     [](const Entry& a, const Entry& b) { return a.time < b.time; });
    compare_successive_readings();
  }

  std::vector<Readings> make() {
    const auto is_scheduled = [&](const Entry& entry) {
      return std::fmod(entry.time - entries_[0].time, kScheduleSeconds) == 0;
    };
    const bool by_time = log_.changes_only || log_.clock.scale() == Clock::Scale::steps ||
                         std::all_of(entries_.begin(), entries_.end(), is_scheduled);
    std::string rule = "one for each time";
    if (options_.every) {
      cut_into_intervals(*options_.every);
      rule = fmt::format("one for each {} s that has a reading", *options_.every);
    } else if (by_time) {
      cut_into_rounds(0);
    } else if (cut_into_rounds(log_.clock.scale() == Clock::Scale::seconds ? usual_gap_ / 2 : HUGE_VAL)) {
      rule = "each lasting until a node reports again or the log pauses";
    }
    std::vector<Readings> epochs = fill();
    const double average = static_cast<double>(readings_) / static_cast<double>(epochs.size());
    const bool sparse =
        average < 2 && reporting_.size() > 2 && 2 * average <= static_cast<double>(reporting_.size());
    if (sparse && !options_.every && !hold_ && !by_time) {
      source_.fail(
          0,
          "the nodes' readings do not fall into common epochs; say how long one is with --every SECONDS, "
          "or how long a reading holds with --hold SECONDS");
    }
    source_.note(0, fmt::format("read as a log of {}, {}, with {:.3g} readings in each on average{}{}",
                                counted(epochs.size(), "epoch"), rule, average,
                                log_.changes_only && !options_.hold ? "; a state holds until it changes" : "",
                                options_.every ? "" : "; --every SECONDS makes others"));
    return epochs;
  }

 private:
  using Entry = ReadingRows::Entry;

  /// An epoch has the entries from the end of the one before to its own.
  struct Cut {
    std::size_t end;
    double time;
  };

  /// Refuses two readings of one node at one time, and finds how long a node usually takes to report again.
  void compare_successive_readings() {
    std::vector<const Entry*> latest(graph_.size());
    std::vector<double> gaps;
    bool advised = false;
    for (const Entry& entry : entries_) {
      const Entry* before = std::exchange(latest[entry.node], &entry);
      if (before == nullptr) {
        reporting_.push_back(entry.node);
      } else if (before->time < entry.time) {
        gaps.push_back(entry.time - before->time);
      } else if (!advised && !agree(*before, entry)) {
        const std::string advice = log_.advise ? log_.advise(before->line, entry.line) : "";
        advised = true;
        if (advice.empty() && (options_.every || log_.changes_only)) continue;
        source_.fail(entry.line,
                     fmt::format("node {} has another reading for this time, on line {}{}",
                                 in_quotes(graph_.name(entry.node)), source_.file_line(before->line),
                                 advice.empty() ? "; keep one quantity with --where COLUMN=VALUE, or the "
                                                  "last reading with --every SECONDS"
                                                : advice));
      }
    }
    if (gaps.empty()) return;
    const auto middle = gaps.begin() + static_cast<std::ptrdiff_t>((gaps.size() - 1) / 2);
    std::nth_element(gaps.begin(), middle, gaps.end());
    usual_gap_ = *middle;
  }

  bool agree(const Entry& a, const Entry& b) const {
    return std::ranges::equal(log_.rows.numbers(a), log_.rows.numbers(b),
                              [](double x, double y) { return x == y || std::isnan(x) || std::isnan(y); });
  }

  void make_room(double more_cuts) const {
    const std::size_t cells = graph_.size() * (hold_ ? log_.rows.length() : 1);
    if ((static_cast<double>(cuts_.size()) + more_cuts) * static_cast<double>(cells) <= kMaxSeriesCells)
      return;
    source_.fail(0,
                 fmt::format("epochs times nodes are more than the limit of {}; a longer --every makes fewer",
                             kMaxSeriesCells));
  }

  void cut_into_intervals(double length) {
    const double midnight = log_.clock.midnight_before(entries_[0].time);
    const auto interval = [&](std::size_t at) {
      return std::floor((entries_[at].time - midnight + kSlack) / length);
    };
    for (std::size_t end = 1; end <= entries_.size(); ++end) {
      const double present = interval(end - 1), next = end < entries_.size() ? interval(end) : present + 1;
      if (next == present && end < entries_.size()) continue;
      // The intervals with no reading that follow are epochs while the last one holds.
      const double last_held =
          hold_ ? std::floor((entries_[end - 1].time + *hold_ - midnight + kSlack) / length) : present;
      const double count = std::max(1.0, std::min(next, last_held + 1) - present);
      make_room(count);
      for (std::size_t i = 0; i < static_cast<std::size_t>(count); ++i)
        cuts_.push_back({end, midnight + (present + static_cast<double>(i)) * length});
    }
  }

  /// A new epoch starts at a time at which some node reports again, or which follows a pause. Returns whether
  /// any epoch has several times.
  bool cut_into_rounds(double pause) {
    std::vector<std::size_t> heard_in(graph_.size(), SIZE_MAX);
    bool merged = false;
    for (std::size_t first = 0, last = 0; first < entries_.size(); first = last) {
      bool again = false;
      for (; last < entries_.size() && entries_[last].time == entries_[first].time; ++last)
        again = again || heard_in[entries_[last].node] == cuts_.size();
      if (first == 0 || again || entries_[first].time - entries_[first - 1].time >= pause) {
        make_room(1);
        cuts_.push_back({last, entries_[first].time});
      } else {
        cuts_.back().end = last;
        merged = true;
      }
      for (std::size_t at = first; at < last; ++at) heard_in[entries_[at].node] = cuts_.size();
    }
    return merged;
  }

  /// Each number of a node's reading is the last that it gave in the epoch, or else an earlier one that
  /// holds.
  std::vector<Readings> fill() {
    const std::size_t length = log_.rows.length();
    std::vector<std::size_t> place(graph_.size());
    for (std::size_t i = 0; i < reporting_.size(); ++i) place[reporting_[i]] = i * length;
    std::vector<double> numbers(reporting_.size() * length, NAN), times(numbers.size());
    std::vector<const Entry*> latest(graph_.size());
    std::vector<Readings> epochs;
    std::size_t next = 0;
    for (const auto& [end, time] : cuts_) {
      for (std::size_t i = 0; i < numbers.size(); ++i) {
        if (!hold_ || time - times[i] > *hold_ + kSlack) numbers[i] = NAN;
      }
      for (; next < end; ++next) {
        const Entry& entry = *(latest[entries_[next].node] = &entries_[next]);
        for (std::size_t k = 0; k < length; ++k) {
          if (std::isnan(log_.rows.numbers(entry)[k]) && !log_.changes_only) continue;
          numbers[place[entry.node] + k] = log_.rows.numbers(entry)[k];
          times[place[entry.node] + k] = entry.time;
        }
      }
      if (holds_nothing(numbers)) continue;
      Readings& epoch =
          epochs.emplace_back(Readings{length, std::vector<std::vector<double>>(graph_.size()), {}});
      for (NodeId node = 0; node < graph_.size(); ++node) {
        if (latest[node] != nullptr) {
          epoch.values[node] = log_.rows.reading(source_, graph_, options_, *latest[node],
                                                 std::span(numbers).subspan(place[node], length));
        }
        readings_ += epoch.values[node].empty() ? 0 : 1;
        if (epoch.values[node].empty() && !options_.allow_relays) {
          source_.fail(0, fmt::format("node {} has no reading in epoch {}; relays need exact mode",
                                      in_quotes(graph_.name(node)), epochs.size()));
        }
      }
    }
    if (epochs.empty()) source_.fail(0, "no node has a reading at the end of any epoch");
    return epochs;
  }

  Source& source_;
  const Graph& graph_;
  const ReadingOptions& options_;
  const SensorLog& log_;
  std::vector<Entry>& entries_;
  std::optional<double> hold_;
  std::vector<NodeId> reporting_;
  double usual_gap_ = HUGE_VAL;
  std::vector<Cut> cuts_;
  std::size_t readings_ = 0;
};

}  // namespace

std::vector<Readings> epochs_of(Source& source, const Graph& graph, const ReadingOptions& options,
                                SensorLog log) {
  std::vector<Readings> epochs = EpochMaker(source, graph, options, log).make();
  epochs[0].notes = source.take_notes();
  return epochs;
}

}  // namespace starling
