// Judges a run against the truth, which it works out in long doubles from what the nodes were given.
#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "tests/radio/fleet.hpp"

namespace starling::test {
namespace {

using Weights = std::vector<long double>;
using Readings = std::vector<const Biography::Offer*>;  ///< By node; null for one that took no part.
using LivesByNode = std::vector<std::vector<std::size_t>>;
using Choices = std::map<std::uint32_t, RadioRun::Choice>;

/// The left eigenvector of "take the mean of the sources", by the elimination of Grassmann, Taksar and
/// Heyman.
Weights stationary_weights(const Choices& choices, std::uint32_t nodes) {
  std::vector<Weights> step(nodes, Weights(nodes));
  std::vector<std::uint32_t> members;
  for (const auto& [node, choice] : choices) {
    members.push_back(node);
    for (const std::uint16_t source : choice.sources) step[node][source] = 1.0L / choice.sources.size();
  }
  for (std::size_t last = members.size(); last-- > 1;) {
    const auto rest = std::span(members).first(last);
    long double leaving = 0;
    for (const std::uint32_t j : rest) leaving += step[members[last]][j];
    for (const std::uint32_t i : rest) {
      step[i][members[last]] /= leaving;
      for (const std::uint32_t j : rest) step[i][j] += step[i][members[last]] * step[members[last]][j];
    }
  }
  Weights weights(nodes);
  weights[members[0]] = 1;
  for (std::size_t k = 1; k < members.size(); ++k) {
    for (std::size_t i = 0; i < k; ++i)
      weights[members[k]] += weights[members[i]] * step[members[i]][members[k]];
  }
  return weights;
}

class Judge {
 public:
  Judge(const RadioScenario& scenario, const RadioRun& run, const LivesByNode& lives_of, std::size_t life,
        std::size_t position)
      : scenario_(scenario),
        run_(run),
        lives_of_(lives_of),
        life_(life),
        result_(run.lives[life].results[position]),
        slot_(run.lives[life].result_slots[position]) {}

  /// Nothing if the value is wrong. Otherwise the age of its oldest reading.
  std::optional<Slot> age() const {
    Readings readings(scenario_.terms.nodes);
    if (!find(readings)) return std::nullopt;
    Slot oldest = slot_;
    for (const Biography::Offer* offer : readings)
      oldest = offer == nullptr ? oldest : std::min(oldest, offer->taken);
    return slot_ - oldest;
  }

 private:
  /// Looks for the readings that give the value.
  bool find(Readings& readings) const {
    const std::uint32_t nodes = scenario_.terms.nodes;
    if (is_missing(scenario_.lives[life_].node)) return false;
    if (scenario_.terms.mode == Mode::exact || nodes == 1) {
      return std::any_of(scenario_.lives.begin(), scenario_.lives.end(), [&](const Life& newest) {
        return holds_for_lives_at(newest.running.start, readings, 0);
      });
    }
    return std::any_of(run_.choices.begin(), run_.choices.end(), [&](const auto& session) {
      const Choices& choices = session.second;
      if (choices.size() + result_.missing.size() != nodes) return false;
      std::fill(readings.begin(), readings.end(), nullptr);
      for (const auto& [node, choice] : choices) {
        readings[node] = offer_of(choice.life);
        if (is_missing(node) || readings[node] == nullptr) return false;
      }
      return holds(readings, stationary_weights(choices, nodes));
    });
  }

  bool is_missing(std::uint32_t node) const {
    return std::binary_search(result_.missing.begin(), result_.missing.end(), node);
  }

  /// A reading counts only if its life was still running after this one had booted. Of this node's, only this
  /// life's does.
  const Biography::Offer* offer_of(std::size_t life) const {
    const Life& other = scenario_.lives[life];
    const Life& own = scenario_.lives[life_];
    if (other.running.end < own.running.start || (other.node == own.node && life != life_)) return nullptr;
    const auto& offers = run_.lives[life].offers;
    const auto offer = std::partition_point(
        offers.begin(), offers.end(), [&](const auto& each) { return each.last_epoch < result_.epoch; });
    const bool counts = offer != offers.end() && offer->first_epoch <= result_.epoch && offer->slot <= slot_;
    return counts ? &*offer : nullptr;
  }

  /// The lives in one average must all have been running at one moment: when the newest of them booted.
  bool holds_for_lives_at(Slot moment, Readings& readings, std::uint32_t node) const {
    if (node == readings.size()) return holds(readings, Weights(readings.size(), 1));
    if (is_missing(node)) return holds_for_lives_at(moment, readings, node + 1);
    for (const std::size_t life : lives_of_[node]) {
      const Life& plan = scenario_.lives[life];
      if (moment < plan.running.start || moment > plan.running.end) continue;
      readings[node] = offer_of(life);
      if (readings[node] != nullptr && holds_for_lives_at(moment, readings, node + 1)) return true;
    }
    return false;
  }

  bool holds(const Readings& readings, const Weights& weights) const {
    double largest = 0;
    for (std::size_t k = 0; k < scenario_.length; ++k) {
      long double sum = 0, weight = 0;
      std::uint32_t count = 0;
      for (std::size_t node = 0; node < readings.size(); ++node) {
        if (readings[node] == nullptr || readings[node]->reading.empty()) continue;
        sum += weights[node] * readings[node]->reading[k];
        weight += weights[node];
        largest = std::max(largest, std::abs(readings[node]->reading[k]));
        ++count;
      }
      if (count != result_.readings || !(std::abs(result_.value.at(k) - sum / weight) <= result_.bound))
        return false;
    }
    // The nodes know the largest reading to 28 bits.
    const Terms& terms = scenario_.terms;
    return result_.bound <= std::max(terms.tolerance, terms.relative_tolerance * largest * (1 + 0x1p-27));
  }

  const RadioScenario& scenario_;
  const RadioRun& run_;
  const LivesByNode& lives_of_;
  std::size_t life_;
  const Result& result_;
  Slot slot_;
};

}  // namespace

std::string find_violation(const RadioScenario& scenario, const RadioRun& run, std::vector<Slot>* ages) {
  if (run.hung) return "a node hung";
  LivesByNode lives_of(scenario.terms.nodes);
  for (std::size_t life = 0; life < run.lives.size(); ++life)
    lives_of[scenario.lives[life].node].push_back(life);
  for (std::size_t life = 0; life < run.lives.size(); ++life) {
    const Biography& story = run.lives[life];
    const std::uint32_t node = scenario.lives[life].node;
    if (story.left != kNever && story.results.size() != story.offers.size()) {
      return fmt::format("node {} left with a reading that got no result", node);
    }
    if (story.health.counters.malformed > 0 && !scenario.meddle) {
      return fmt::format("node {} took a datagram for malformed", node);
    }
    for (std::size_t position = 0; position < story.results.size(); ++position) {
      const Result& result = story.results[position];
      if (!result.has_bound() && !result.reason.empty()) continue;
      const auto age =
          result.has_bound() ? Judge(scenario, run, lives_of, life, position).age() : std::nullopt;
      if (!age) return fmt::format("node {} has a wrong result for epoch {}", node, result.epoch);
      if (ages != nullptr) ages->push_back(*age);
    }
  }
  return {};
}

}  // namespace starling::test
