#include "node/timed/statistics.hpp"

#include <algorithm>
#include <limits>

namespace starling::timed {
namespace {

/// Heron's iteration, which falls steadily from above. It spares a board the mathematics library.
double square_root(double square) {
  if (square == 0) return 0;
  for (double root = square + 1;;) {
    const double next = (root + square / root) / 2;
    if (next >= root) return root;
    root = next;
  }
}

template <class Visit>
void for_each_number(const Table& table, std::size_t component, Visit visit) {
  for (std::size_t place = 0; place < table.size(); ++place) {
    const std::int64_t quanta = table.member_quanta(place, component);
    if (quanta != kNoNumber) visit(place, quanta);
  }
}

/// The number that has `rank` others before it in rising order. Bisection needs no memory to sort in.
std::int64_t ranked(const Table& table, std::size_t component, std::uint32_t rank, std::int64_t low,
                    std::int64_t high) {
  while (low < high) {
    const std::int64_t middle = low + (high - low) / 2;
    std::uint32_t up_to = 0;
    for_each_number(table, component, [&](std::size_t, std::int64_t quanta) { up_to += quanta <= middle; });
    if (up_to > rank) {
      high = middle;
    } else {
      low = middle + 1;
    }
  }
  return low;
}

}  // namespace

Statistics statistics_of(const Table& table, std::size_t component) {
  constexpr double kNone = std::numeric_limits<double>::quiet_NaN();
  Statistics out{0, kNone, kNone, kNone, kNone, kNone, kNone};
  std::int64_t sum = 0, least = kMaxQuanta + 1, greatest = -kMaxQuanta - 1;
  for_each_number(table, component, [&](std::size_t place, std::int64_t quanta) {
    ++out.count;
    sum += quanta;
    if (quanta < least) out.minimum_at = table.peer(place).index;
    if (quanta > greatest) out.maximum_at = table.peer(place).index;
    least = std::min(least, quanta);
    greatest = std::max(greatest, quanta);
  });
  if (out.count == 0) return out;

  const double mean = static_cast<double>(sum) / out.count, scale = table.quanta_per_unit();
  double squares = 0;
  for_each_number(table, component, [&](std::size_t, std::int64_t quanta) {
    const double away = static_cast<double>(quanta) - mean;
    squares += away * away;
  });
  const std::int64_t lower = ranked(table, component, (out.count - 1) / 2, least, greatest);
  const std::int64_t upper =
      out.count % 2 == 1 ? lower : ranked(table, component, out.count / 2, lower, greatest);
  out.mean = mean / scale;
  out.minimum = static_cast<double>(least) / scale;
  out.maximum = static_cast<double>(greatest) / scale;
  out.median = static_cast<double>(lower + upper) / 2 / scale;
  out.sum = static_cast<double>(sum) / scale;
  out.deviation = square_root(squares / out.count) / scale;
  return out;
}

}  // namespace starling::timed
