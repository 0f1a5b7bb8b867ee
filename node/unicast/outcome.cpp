#include "node/unicast/outcome.hpp"

#include <algorithm>
#include <cmath>

#include "node/unicast/setting.hpp"

namespace starling {
namespace {

constexpr std::size_t kMaxReasonSize = 1024;
/// Far beyond any run, and far enough from the types' limits that counting on cannot wrap round.
constexpr std::uint64_t kMaxEpoch = std::uint64_t{1} << 53;
constexpr std::uint32_t kMaxAttempt = std::uint32_t{1} << 30;

static_assert(static_cast<int>(Status::failed) == wire::Outcome::FAILED &&
              static_cast<int>(Status::converged) == wire::Outcome::CONVERGED &&
              static_cast<int>(Status::degraded) == wire::Outcome::DEGRADED &&
              static_cast<int>(Status::stopped) == wire::Outcome::STOPPED);

bool well_formed(const wire::Outcome& outcome, const wire::Status& status) {
  const auto& value = outcome.value();
  const auto& missing = outcome.missing();
  if (!wire::Outcome::Kind_IsValid(outcome.kind()) || outcome.reason().size() > kMaxReasonSize) return false;
  if (outcome.kind() == wire::Outcome::FAILED || outcome.kind() == wire::Outcome::STOPPED) return true;
  const wire::Terms& terms = status.terms();
  const double widest = terms.revision() > 0 ? terms.relative_tolerance() * kMaxReadingMagnitude : 0;
  if (outcome.has_readings() &&
      (outcome.readings() == 0 || std::uint64_t{outcome.readings()} + missing.size() > terms.nodes())) {
    return false;
  }
  return value.empty() == (outcome.tag() != 0) &&
         static_cast<std::size_t>(value.size()) <= kMaxReadingLength &&
         std::all_of(value.begin(), value.end(), [](double x) { return std::isfinite(x); }) &&
         outcome.bound() >= 0 && outcome.bound() <= std::max(terms.tolerance(), widest) &&
         std::adjacent_find(missing.begin(), missing.end(), std::greater_equal<>()) == missing.end() &&
         (missing.empty() ||
          (outcome.kind() == wire::Outcome::DEGRADED && *missing.rbegin() < terms.nodes()));
}

}  // namespace

void write_outcome(const Result& result, wire::Outcome& outcome, std::uint64_t tag) {
  outcome.set_tag(tag);
  outcome.set_epoch(result.epoch);
  outcome.set_kind(static_cast<wire::Outcome::Kind>(result.status));
  if (tag == 0) outcome.mutable_value()->Assign(result.value.begin(), result.value.end());
  outcome.set_bound(result.bound);
  outcome.set_rounds(result.rounds);
  outcome.set_degree(result.degree);
  outcome.set_tuning_rounds(result.tuning_rounds);
  outcome.set_tuning_bytes(result.tuning_bytes);
  outcome.set_filter_abandoned(result.filter_abandoned);
  outcome.mutable_missing()->Assign(result.missing.begin(), result.missing.end());
  if (result.readings) outcome.set_readings(*result.readings);
  outcome.set_reason(result.reason.substr(0, kMaxReasonSize));
}

Result read_outcome(const wire::Outcome& outcome) {
  Result result{.epoch = outcome.epoch(),
                .status = static_cast<Status>(outcome.kind()),
                .rounds = outcome.rounds(),
                .filter_abandoned = outcome.filter_abandoned(),
                .degree = outcome.degree(),
                .tuning_rounds = outcome.tuning_rounds(),
                .tuning_bytes = outcome.tuning_bytes()};
  if (result.has_bound()) {
    result.value.assign(outcome.value().begin(), outcome.value().end());
    result.bound = outcome.bound();
    result.missing.assign(outcome.missing().begin(), outcome.missing().end());
    if (outcome.has_readings()) result.readings = outcome.readings();
  } else {
    result.reason = outcome.reason();  // another machine's words, on their way into logs and JSON
    std::replace_if(
        result.reason.begin(), result.reason.end(), [](unsigned char c) { return c < ' ' || c > '~'; }, '?');
  }
  return result;
}

bool well_formed(const wire::Status& status) {
  return status.has_terms() && status.length() <= kMaxReadingLength &&
         status.long_length() <= kMaxVectorLength && status.epoch() <= kMaxEpoch &&
         status.settled() <= status.epoch() && status.attempt() <= kMaxAttempt &&
         (!status.sitting_out() || status.epoch() > 0) &&
         (!status.has_setting() ||
          (status.terms().tune() && unicast::well_formed(status.setting(), status.terms()))) &&
         (!status.has_outcome() || well_formed(status.outcome(), status));
}

}  // namespace starling
