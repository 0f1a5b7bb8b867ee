#include "designer/numerics/minimax.hpp"

#include <algorithm>
#include <numbers>

#include "designer/numerics/remez.hpp"
#include "network/models/random.hpp"
#include "tests/designer/networks.hpp"

using namespace starling;
using namespace starling::designer;
using test::near;

namespace {

Points half_circle(double centre, double radius, int count) {
  Points points;
  for (int k = 0; k < count; ++k)
    points.push_back(upper(centre + std::polar(radius, std::numbers::pi * k / (count - 1))));
  return points;
}

Points two_circles() {
  Points points = half_circle(0, 0.3, 61);
  for (const Complex z : half_circle(0.8, 0.05, 21)) points.push_back(z);
  return points;
}

}  // namespace

TEST_CASE("minimax on two circles gives the reference values, and proves them") {
  for (const auto& [degree, value] : {std::pair(2U, 0.5236), {4, 0.1364}, {8, 0.01782}}) {
    const Minimax found = minimax(two_circles(), degree);
    CHECK(found.value == near(value, 4e-4));
    CHECK(found.lower_bound <= found.value);
    CHECK(found.lower_bound == near(found.value, 2e-4));
    CHECK(degree_of(found.roots) == degree);
  }
}

TEST_CASE("minimax on a disc is a power of one factor") {
  for (const std::size_t degree : {1, 2, 5, 16, 64}) {
    const Minimax found = minimax(half_circle(0.1, 0.45, 801), degree);
    const double exact = std::pow(0.45 / 0.9, degree);
    CHECK(found.value == near(exact, 2e-4));
    CHECK(found.lower_bound <= exact * (1 + 1e-9));
  }
}

TEST_CASE("minimax on an interval is Chebyshev's polynomial") {
  constexpr double kLow = -0.6, kHigh = 0.98;
  Points points;
  for (const Complex z : half_circle((kLow + kHigh) / 2, (kHigh - kLow) / 2, 64 * 21 + 1))
    points.emplace_back(z.real());
  for (const std::size_t degree : {1, 3, 7, 32, 64}) {
    const Minimax found = minimax(points, degree);
    CHECK(found.value == near(1 / std::cosh(degree * std::acosh((2 - kLow - kHigh) / (kHigh - kLow))), 2e-4));
    CHECK(found.roots.size() == degree);
  }
}

TEST_CASE("on real points with gaps, Remez's exchange finds the cone program's filter") {
  Random random(1);
  Points points{-0.9, 0.97, 0.99};
  while (points.size() < 300) points.emplace_back(random.uniform() - 0.4);
  for (const std::size_t degree : {1, 2, 9, 20}) {
    const Minimax found = real_minimax(points, degree);
    CHECK(found.value == near(minimax(points, degree).value, 2e-3));
    CHECK(found.lower_bound == near(found.value, 2e-3));
    CHECK(found.roots.size() == degree);
  }
}

TEST_CASE("a nonnegative filter on an interval is Chebyshev's polynomial, raised by its ripple") {
  Points points;
  for (const Complex z : half_circle(0.25, 0.7, 601)) points.emplace_back(z.real());
  for (const std::size_t degree : {1, 3, 10}) {
    const Minimax found = minimax(points, degree, {}, Sign::nonnegative);
    CHECK(found.value == near(2 / (1 + std::cosh(degree * std::acosh(0.75 / 0.7))), 2e-3));
    CHECK(std::ranges::max(negativity(found.roots, points)) <= 0);
  }
}

TEST_CASE("a degree that can vanish on every point does, and spends the rest on plain rounds") {
  const Points points{0.9, 0.9, {0.2, 0.5}, -1};
  for (const std::size_t degree : {4, 7}) {
    const Minimax found = minimax(points, degree);
    CHECK(found.value < 1e-13);
    CHECK(degree_of(found.roots) == degree);
  }
  CHECK(minimax(points, 3).lower_bound > 0.1);
}

TEST_CASE("no polynomial is small on a ring around 1") {
  const Minimax found = minimax(half_circle(1, 0.05, 41), 6);
  CHECK(found.lower_bound == near(1, 1e-5));
  CHECK(degree_of(found.roots) == 6);
}

TEST_CASE("a fence holds, and costs something only when it binds") {
  const Minimax free = minimax(two_circles(), 8);
  const Points fence{-0.9, {0.1, 0.7}, 0.55};
  REQUIRE(peak(free.roots, fence) > 2);
  const Minimax fenced = minimax(two_circles(), 8, fence);
  CHECK(peak(fenced.roots, fence) == near(1, 2e-4));
  CHECK(fenced.lower_bound > 1.05 * free.value);
  CHECK(fenced.lower_bound == near(fenced.value, 3e-4));
  CHECK(minimax(two_circles(), 8, {0.1, 0.82}).value == near(free.value, 1e-9));
}

TEST_CASE("on random clouds the value meets its lower bound at every degree") {
  Random random(5);
  for (std::size_t degree = 1; degree <= kMaxFilterDegree; degree += 1 + degree / 3) {
    Points points;
    for (int k = 0; k < 3000; ++k) points.push_back(std::polar(0.6 * random.uniform(), 3 * random.uniform()));
    for (int k = 0; k < 200; ++k) points.emplace_back(0.9 + 0.09 * random.uniform());
    const Minimax found = minimax(points, degree);
    CAPTURE(degree);
    CHECK(found.value == near(peak(found.roots, points), 1e-12));
    CHECK(found.lower_bound <= found.value);
    CHECK(found.lower_bound == near(found.value, 3e-4));
    CHECK(Filter::from_roots(found.roots).problem() == "");
  }
}

TEST_CASE("Leja order keeps the partial products small") {
  Roots sorted;
  Points interval;
  for (int k = 0; k < 64; ++k) sorted.emplace_back(0.995 * std::cos(std::numbers::pi * (k + 0.5) / 64));
  for (int k = -500; k <= 500; ++k) interval.emplace_back(0.995 * k / 500);
  const auto growth = [&](const Roots& roots) {
    double largest = 0;
    for (auto end = roots.begin(); end != roots.end(); ++end)
      largest = std::max(largest, peak({roots.begin(), end}, interval));
    return largest;
  };
  CHECK(growth(sorted) > 1e15);
  CHECK(growth(leja_order(sorted)) < 1e3);
}
