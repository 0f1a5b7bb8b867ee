#include "sim/engines/timed_daemons.hpp"

#include <cmath>
#include <utility>

namespace starling {

TimedDaemons::TimedDaemons(const Scenario& scenario, Run& run)
    : scenario_(scenario),
      run_(run),
      period_(std::chrono::round<air::Time>(scenario.radio->timed->period)),
      window_(std::chrono::round<air::Time>(scenario.radio->timed->window)),
      books_(scenario.graph.size()) {
  run.periods.resize(books_.size());
  run.radio_on.resize(books_.size());
}

std::optional<air::Time> TimedDaemons::elapsed(air::Time now) const {
  return calendar_ && now >= start_ ? std::optional(now - start_) : std::nullopt;
}

bool TimedDaemons::tend(air::Time now) {
  if (!calendar_ && now >= (kColdStartPeriods - 1) * period_) begin(now + period_);
  return calendar_ && calendar_->is_past(std::ssize(scenario_.epochs) - 1, now);
}

void TimedDaemons::begin(air::Time start) {
  start_ = start;
  calendar_.emplace(period_, start);
}

bool TimedDaemons::on_one_clock() const {
  std::optional<std::uint32_t> clock;
  for (NodeId node = 0; node < books_.size(); ++node) {
    if (scenario_.joins.contains(node)) continue;
    const std::optional<timed::Result>& last = books_[node].last;
    if (!last || clock.value_or(last->clock) != last->clock) return false;
    clock = last->clock;
  }
  return true;
}

bool TimedDaemons::take(NodeId node, ResultLine line, air::Time now) {
  const Period& period = *line.period;
  Books& books = books_[node];
  const bool is_first = !std::exchange(books.last, period.head);
  const double on_so_far = period.radio_on.value_or(0);
  const double radio_on = on_so_far - std::exchange(books.radio_on, on_so_far);
  books.wants_line = true;
  run_.traffic[node] = {line.messages, line.bytes};
  if (!calendar_ && on_one_clock()) begin(now - window_ + period_);
  const std::int64_t epoch =
      calendar_ ? calendar_->epoch_of(period.head.clock, period.head.epoch, now - window_) : -1;
  const std::int64_t periods = epoch - std::exchange(books.epoch, epoch);
  note_row_used(node, period, epoch);
  if (epoch > latest_) {
    latest_ = epoch;
    for (Books& other : books_) other.wants_line = other.wants_line || !other.last;
  }

  const std::int64_t last_epoch = std::ssize(scenario_.epochs) - 1;
  if (epoch < 0 || epoch > last_epoch) return epoch > last_epoch;
  if (!is_first && periods > 0) {
    books.counted += radio_on;
    books.periods += static_cast<double>(periods);
    run_.radio_on[node] =
        std::min(1.0, books.counted / books.periods / scenario_.radio->timed->period.count());
  }
  line.result.epoch = epoch;
  run_.add_period(node, std::move(line.result), line.period);
  return epoch == last_epoch;
}

/// On a busy machine a line may reach its daemon a period early or late. The judge must know which it was.
void TimedDaemons::note_row_used(NodeId node, const Period& period, std::int64_t epoch) {
  const auto own = std::ranges::find(period.peers, node, &Period::Peer::index);
  if (own == period.peers.end() || own->part != timed::Part::member) return;
  const auto fits = [&](std::size_t row) {
    return std::ranges::equal(
        own->reading, scenario_.epochs[row].values[node], [&](double given, double taken) {
          return std::isnan(given) ? std::isnan(taken) : std::abs(given - taken) <= scenario_.terms.tolerance;
        });
  };
  std::deque<std::size_t>& given = books_[node].given;
  const auto used = std::ranges::find_if(given, fits);
  if (used == given.end()) return;
  if (epoch >= 0 && epoch < std::ssize(scenario_.epochs) && !fits(epoch)) run_.carried[{node, epoch}] = *used;
  given.erase(given.begin(), used + 1);
}

std::optional<std::size_t> TimedDaemons::row_due(NodeId node) {
  Books& books = books_[node];
  const std::int64_t row = std::max<std::int64_t>(0, (books.last ? books.epoch : latest_) + 1);
  if (!std::exchange(books.wants_line, false) || row >= std::ssize(scenario_.epochs)) return std::nullopt;
  books.given.push_back(row);
  return row;
}

}  // namespace starling
