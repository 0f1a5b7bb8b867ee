#include "sim/results/timed_summary.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <numeric>

namespace starling {
namespace {

struct PeriodVerdict {
  bool keeps_promise = true;
  std::vector<double> truth;  ///< NaN for a number that no member has.
  double error = 0;
};

PeriodVerdict judge_period(const Period& period, const Readings& readings, double tolerance) {
  PeriodVerdict verdict;
  const auto taken = [&](std::uint32_t node, std::size_t k) {
    return node < readings.values.size() && !readings.values[node].empty() ? readings.values[node][k] : NAN;
  };
  const auto expect = [&](long double given, long double truth) {
    verdict.keeps_promise = verdict.keeps_promise && std::abs(given - truth) <= tolerance;
  };
  for (std::size_t k = 0; k < readings.length; ++k) {
    std::vector<long double> numbers;
    for (const Period::Peer& peer : period.peers) {
      if (peer.part != timed::Part::member ||
          (std::isnan(peer.reading[k]) && std::isnan(taken(peer.index, k))))
        continue;
      expect(peer.reading[k], taken(peer.index, k));
      numbers.push_back(taken(peer.index, k));
    }
    const std::size_t count = numbers.size();
    const long double mean = count == 0 ? NAN : std::accumulate(numbers.begin(), numbers.end(), 0.0L) / count;
    verdict.truth.push_back(static_cast<double>(mean));
    if (count == 0 || period.head.failed || !verdict.keeps_promise) continue;

    std::ranges::sort(numbers);
    long double squares = 0;
    for (const long double number : numbers) squares += (number - mean) * (number - mean);
    const timed::Statistics& given = period.statistics[k];
    expect(given.mean, mean);
    expect(given.sum / static_cast<long double>(count), mean);
    expect(given.minimum, numbers.front());
    expect(given.minimum, taken(given.minimum_at, k));
    expect(given.maximum, numbers.back());
    expect(given.maximum, taken(given.maximum_at, k));
    expect(given.median, (numbers[(count - 1) / 2] + numbers[count / 2]) / 2);
    expect(given.deviation, std::sqrt(squares / count));
    verdict.error = std::max(verdict.error, static_cast<double>(std::abs(given.mean - mean)));
  }
  return verdict;
}

/// The epoch's own, but for any line that reached its daemon a period early or late.
Readings readings_offered(const Scenario& scenario, const Run& run, std::size_t epoch) {
  Readings readings = scenario.epochs[epoch];
  for (const auto& [place, row] : run.carried) {
    if (place.second == epoch) readings.values[place.first] = scenario.epochs[row].values[place.first];
  }
  return readings;
}

double mean_complete(const Summary& summary) {
  double complete = 0, results = 0;
  for (const EpochSummary& epoch : summary.epochs) {
    complete += epoch.complete.value_or(0) * static_cast<double>(epoch.finished);
    results += static_cast<double>(epoch.finished);
  }
  return results > 0 ? complete / results : 0;
}

}  // namespace

void judge_timed(const Scenario& scenario, const Run& run, Summary& summary) {
  std::vector<std::size_t> next(run.results.size());
  for (std::size_t number = 0; number < summary.epochs.size(); ++number) {
    EpochSummary& epoch = summary.epochs[number];
    const Readings readings = readings_offered(scenario, run, number);
    // A node is running in an epoch if it gives a result of it.
    std::vector<std::uint32_t> expected;
    std::map<const Period*, std::size_t> holders;
    for (NodeId node = 0; node < run.results.size(); ++node) {
      for (std::size_t& at = next[node];
           at < run.results[node].size() && run.results[node][at].epoch <= number; ++at) {
        if (run.results[node][at].epoch < number) continue;
        ++holders[run.periods[node][at].get()];
        if (!std::ranges::all_of(readings.values[node], [](double x) { return std::isnan(x); }))
          expected.push_back(node);
        const Result& result = run.results[node][at];
        if (!epoch.period && result.status == epoch.worst.status) epoch.period = run.periods[node][at];
      }
    }
    std::size_t complete = 0;
    for (const auto& [period, count] : holders) {
      const PeriodVerdict verdict = judge_period(*period, readings, scenario.terms.tolerance);
      if (!verdict.keeps_promise) summary.outside_bound += count;
      if (std::ranges::includes(period->indices_of(timed::Part::member), expected)) complete += count;
      if (period->head.failed) continue;
      epoch.error = std::max(epoch.error.value_or(0), verdict.error);
      if (period == epoch.period.get()) epoch.truth = verdict.truth;
    }
    epoch.complete =
        static_cast<double>(complete) / static_cast<double>(std::max<std::size_t>(epoch.finished, 1));
  }
  for (const double share : run.radio_on) summary.radio_on = std::max(summary.radio_on, share);
  summary.battery_days = scenario.radio->battery.days(summary.radio_on);
}

TextRows timed_rows(const Scenario& scenario, const Summary& summary) {
  const TimedConfig& timed = *scenario.radio->timed;
  const Battery& battery = scenario.radio->battery;
  return {{"period",
           fmt::format("{:.6g} s, with a window of {:.6g} s", timed.period.count(), timed.window.count())},
          {"complete", fmt::format("{:.2f}% of the results held every running node",
                                   std::floor(1e4 * mean_complete(summary)) / 100)},
          {"radio on", fmt::format("{:.3g}% of the time at the busiest node", 100 * summary.radio_on)},
          {"battery",
           fmt::format("{:.0f} days from {:g} mAh, at {:g} mA with the radio on and {:g} mA asleep",
                       summary.battery_days, battery.capacity_mah, battery.awake_ma, battery.asleep_ma)}};
}

std::string timed_fields(const Scenario& scenario, const Summary& summary) {
  if (!scenario.radio->timed) return "";
  const TimedConfig& timed = *scenario.radio->timed;
  const Battery& battery = scenario.radio->battery;
  return fmt::format(
      R"("period":{},"window":{},"complete":{},"radio_on":{},"battery_days":{},"battery_mah":{},"awake_ma":{},"asleep_ma":{},)",
      timed.period.count(), timed.window.count(), mean_complete(summary), summary.radio_on,
      summary.battery_days, battery.capacity_mah, battery.awake_ma, battery.asleep_ma);
}

}  // namespace starling
