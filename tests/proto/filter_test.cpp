#include <doctest/doctest.h>

#include <starling/filter.hpp>

#include "tests/support/support.hpp"

using namespace starling;

namespace {

std::string refusal(std::string_view text, std::optional<Mode> mode = std::nullopt) {
  return test::input_error([&] { parse_filter(text, "f.json", mode); });
}

}  // namespace

TEST_CASE("a filter file of format 1 opens whole") {
  const Filter filter = read_filter(test::source_file("tests/proto/filter_v1.json"));
  CHECK(filter ==
        Filter{
            Mode::exact, 0.9, {-0.2, 0.4, -0.8, 1.6}, {{0.5, 0}, {0, 0.5}}, -0.25, R"({"method":"oracle"})"});
  CHECK(parse_filter(to_json(filter), "again") == filter);
}

TEST_CASE("a filter file of format 2 opens whole") {
  // Sixty-five rounds of λ, then the root −1/2.
  std::vector<std::complex<double>> roots(65);
  roots.emplace_back(-0.5);
  Filter expected = Filter::from_roots(roots);
  expected.mode = Mode::exact;
  expected.predicted_rate = -0.05;
  CHECK(read_filter(test::source_file("tests/proto/filter_v2.json")) == expected);
}

TEST_CASE("a filter file of format 3 opens whole, but not for nodes if it is for given weights") {
  const std::string path = test::source_file("tests/proto/filter_v3.json");
  Filter expected = Filter::from_recurrence(0.5, {0.25, -0.5, 0.25, 1});
  CHECK(expected.coefficients == std::vector{0.125, -1.75, 0.375, 2.25});
  CHECK(parse_filter(to_json(expected), "f", Mode::exact) == expected);
  CHECK(parse_filter(R"({"recurrence": {"beta": 0.5, "weights": [0.25, -0.5, 0.25, 1]}})", "f") == expected);
  expected.as_weights = true;
  expected.predicted_rate = -0.125;
  CHECK(read_filter(path) == expected);
  CHECK(test::contains(test::input_error([&] { read_filter(path, Mode::exact); }),
                       "filter_v3.json:3: the filter was made for given weights"));
  CHECK(test::contains(to_json({.as_weights = true}), R"("format_version": 3)"));
}

TEST_CASE("a recurrence with beta 1 is Chebyshev's basis, and keeps its digits at the highest degree") {
  std::vector<double> weights(kMaxFactoredDegree + 1);
  weights[1] = 0.25;
  weights.back() = 0.75;
  const Filter filter = Filter::from_recurrence(1, weights);
  CHECK(parse_filter(to_json(filter), "f") == filter);
  for (const double angle : {0.0, 0.01, 1.0, 3.0}) {
    CHECK(std::abs(filter(std::cos(angle)) - 0.25 * std::cos(angle) - 0.75 * std::cos(256 * angle)) < 1e-11);
  }
  weights.push_back(0);
  CHECK(Filter::from_recurrence(1, weights).problem() == "weights must number 2 to 257, not 258");
}

TEST_CASE("a file has format 2 only above degree 64, where it needs its roots") {
  const auto power = [](std::size_t degree) {
    return Filter::from_roots(std::vector<std::complex<double>>(degree, 0.25));
  };
  CHECK(test::contains(to_json(power(64)), R"("format_version": 1)"));
  for (const std::size_t degree : {65, 256}) {
    std::string text = to_json(power(degree));
    CHECK(parse_filter(text, "f") == power(degree));
    const std::string_view stated = R"("format_version": 2)";
    REQUIRE(test::contains(text, stated));
    text[text.find(stated) + stated.size() - 1] = '1';
    CHECK(test::contains(refusal(text), "needs format_version 2"));
    CHECK(test::contains(refusal(to_json({.coefficients = power(degree).coefficients})), "with roots"));
  }
  CHECK(test::contains(refusal(to_json(power(257))), "to 257"));
}

TEST_CASE("roots and coefficients are the same polynomial") {
  const Filter factored = Filter::from_roots({{0.5, 0}, {0, 0.5}});
  const Filter expanded{.coefficients = factored.coefficients};
  CHECK(factored.degree() == 3);
  CHECK(std::abs(factored({0, -0.5})) == 0);
  CHECK(std::abs(factored(1) - 1.0) < 1e-15);
  CHECK(std::abs(factored({0.3, 0.7}) - expanded({0.3, 0.7})) < 1e-15);
}

TEST_CASE("coefficients alone make a filter for either mode, however the file is encoded") {
  const Filter expected{.coefficients = {-1, 2}};
  CHECK(parse_filter(R"({"coefficients": [-1, 2]})", "f", Mode::weighted) == expected);
  CHECK(parse_filter("\xef\xbb\xbf{\"coefficients\":\r\n[-1, 2], \"author\": 1}", "f", Mode::exact) ==
        expected);
  std::string wide = "\xff\xfe";
  for (const char letter : std::string_view(R"({"coefficients": [-1, 2]})")) wide += {letter, '\0'};
  CHECK(parse_filter(wide, "f") == expected);
}

TEST_CASE("a bad filter file is refused by file, line and cause") {
  CHECK(refusal("{\n\"coefficients\": [0.5, 0.25]}") == "f.json:2: coefficients must sum to 1, not 0.75");
  CHECK(refusal("{\"coefficients\": [0, 1],\n\n\"mode\": \"weighted\"}", Mode::exact) ==
        "f.json:3: the filter is for weighted mode, but this run is in exact mode");
  CHECK(refusal(R"({"format_version": 4, "other": true})") ==
        "f.json:1: format_version 4 is newer than this release, which reads versions 1 to 3");
  CHECK(refusal(R"({"coefficients": [0, 1], "alhpa": 0.5})") ==
        "f.json:1: unknown field 'alhpa'; did you mean 'alpha'?");
  CHECK(test::contains(refusal("{\n\"coefficients\": [0, 1,]}"), "f.json:2: not valid JSON"));
  for (const auto& bad : std::initializer_list<std::pair<std::string, std::string>>{
           {R"({"coefficients": [1]})", "must number 2 to 65"},
           {R"({"coefficients": [1e999, 1]})", "finite"},
           {R"({"coefficients": ["0", 1]})", "expected a number"},
           {R"({"coefficients": [0, 1], "alpha": 1.5})", "alpha must be"},
           {R"({"coefficients": [0, 1], "degree": 2})", "degree is 2"},
           {R"({"coefficients": [0, 1], "roots": [[0.5, 0]]})", "different polynomials"},
           {R"({"coefficients": [0, 1], "coefficients": [-1, 2]})", "given twice"},
           {R"({"recurrence": [0, 1]})", "must be an object"},
           {R"({"recurrence": {"beta": 2, "weights": [0, 1]}})", "beta must be"},
           {R"({"recurrence": {"beta": 1, "weights": []}})", "weights must number"},
           {R"({"recurrence": {"beta": 1, "weights": [1, 1]}})", "weights must sum to 1"},
           {R"({"recurrence": {"beta": 1, "weights": [0, 1]}, "coefficients": [-1, 2]})", "different poly"},
           {R"({"recurrence": {"beta": 1, "weights": [0, 1]}, "roots": [[0, 0]]})", "not both"},
           {R"({"format_version": 2, "coefficients": [0, 1], "as_weights": true})", "needs format_version 3"},
           {R"({"format_version": 3, "coefficients": [0, 1], "as_weight": true})", "mean 'as_weights'"},
           {R"({"coefficients": [0, 1], "as_weights": 1})", "true or false"},
           {"{}", "is missing"},
           {"[0, 1]", "expected a JSON object"},
           {std::string(100'000, '['), "nested too deeply"}}) {
    CHECK_MESSAGE(test::contains(refusal(bad.first), bad.second), refusal(bad.first));
  }
}
