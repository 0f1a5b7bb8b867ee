#include <doctest/doctest.h>
#include <fmt/core.h>
#include <unistd.h>

#include <cmath>

#include "report/page.hpp"
#include "tests/support/process.hpp"
#include "tests/support/support.hpp"

using namespace starling;
using namespace starling::report;
using test::contains;

namespace {

const std::string kHostile = "<img src=x onerror=alert(1)><script>&amp;\"'";

/// Writes down what the browser made of each framed document.
constexpr std::string_view kExaminer = R"js(<!DOCTYPE html><meta charset="utf-8"><body><script>
function examine(frame) {
  const page = frame.contentDocument;
  const foreign = page.querySelectorAll('script, img, link, parsererror, [onerror], [src], [href]');
  const lines = ['foreign elements: ' + foreign.length];
  for (const block of page.querySelectorAll('h1, h2, p, pre, th, td, figcaption')) {
    lines.push(block.localName + ': ' + block.textContent);
  }
  const charts = page.querySelectorAll('svg[role=img]');
  const overlap = (a, b) => a.left < b.right && b.left < a.right && a.top < b.bottom && b.top < a.bottom;
  const within = (a, b) => a.left >= b.left && a.right <= b.right && a.top >= b.top && a.bottom <= b.bottom;
  let misplaced = 0;
  for (const chart of charts) {
    const boxes = [];
    for (const label of chart.querySelectorAll('text')) {
      const box = label.getBoundingClientRect();
      if (box.width == 0) continue;
      lines.push('label: ' + label.textContent);
      if (!within(box, chart.getBoundingClientRect()) || boxes.some(other => overlap(box, other))) ++misplaced;
      boxes.push(box);
    }
  }
  lines.push('charts: ' + charts.length, 'misplaced labels: ' + misplaced, '');
  const findings = document.createElement('xmp');  // serialised without escaping
  findings.textContent = lines.join('\n');
  document.body.append(findings);
}
onload = () => document.querySelectorAll('iframe').forEach(examine);
</script>)js";

/// The findings on each of `files` in `scratch`; none when there is no browser.
std::optional<std::vector<std::string>> examine(const test::Scratch& scratch,
                                                const std::vector<std::string>& files) {
  if (!test::have("chromium")) return std::nullopt;
  std::string examiner(kExaminer);
  for (const std::string& file : files)
    examiner += fmt::format(R"(<iframe width="900" src="{}"></iframe>)", file);
  std::vector<std::string> command{"chromium",
                                   "--headless",
                                   "--disable-gpu",
                                   "--disable-quic",
                                   "--no-first-run",
                                   "--disable-background-networking",
                                   "--disable-component-update",
                                   "--disable-sync",
                                   "--host-resolver-rules=MAP * ~NOTFOUND",
                                   "--allow-file-access-from-files",
                                   "--user-data-dir=" + scratch.path("profile"),
                                   "--dump-dom",
                                   "file://" + scratch.write("examiner.html", examiner)};
  if (::geteuid() == 0) command.emplace_back("--no-sandbox");  // Chromium will not start as root otherwise
  const test::Finished browser = test::run(command);
  INFO(browser.err);
  REQUIRE(browser.status == 0);
  std::vector<std::string> findings;
  for (std::size_t at = 0; (at = browser.out.find("<xmp>", at + 1)) != std::string::npos;) {
    findings.push_back(browser.out.substr(at, browser.out.find("</xmp>", at) - at));
  }
  REQUIRE(findings.size() == files.size());
  return findings;
}

void check_sound(const std::string& findings) {
  INFO(findings);
  CHECK(contains(findings, "foreign elements: 0\n"));
  CHECK(contains(findings, "misplaced labels: 0\n"));
}

Chart density_chart() {
  Chart chart{kHostile, {"real part"}, {"imaginary part"}, {{"region", {}, Style::line, Colour::vermilion}}};
  chart.equal_aspect = true;
  HeatMap& map = chart.heat_map.emplace(HeatMap{"density", {-0.6, -0.5}, {1, 0.5}, 161});
  for (int row = -50; row <= 50; ++row) {
    for (int column = -60; column <= 100; ++column)
      map.values.push_back(3 / (1 + std::pow(std::hypot(row, column) / 30, 12)));
  }
  for (int i = 0; i <= 63; ++i)
    chart.series[0].points.push_back({0.4 * std::cos(i / 10.0), 0.4 * std::sin(i / 10.0)});
  return chart;
}

Chart error_chart() {
  Chart chart{"", {.label = "round", .whole_numbers = true}, {"error", true}};
  for (const Style style :
       {Style::line, Style::dashed, Style::markers, Style::line_and_markers, Style::scatter}) {
    const std::size_t index = chart.series.size();
    Series& series =
        chart.series.emplace_back(Series{index == 0 ? kHostile : fmt::format("filter {}", index), {}, style});
    for (int round = 0; round <= 40; ++round)
      series.points.push_back({1.0 * round, std::exp(-0.15 * round * (index + 1))});
  }
  return chart;
}

}  // namespace

TEST_CASE("in a browser, names stay text and charts show their labels" * doctest::test_suite("browser")) {
  Page page(kHostile);
  page.heading(kHostile);
  page.paragraph(kHostile);
  page.code(kHostile);
  page.table({kHostile, "rounds"}, {{kHostile, "12"}});
  page.chart(density_chart(), kHostile);
  page.chart(error_chart());
  const test::Scratch scratch;
  scratch.write("page.html", page.html());
  scratch.write("chart.svg", to_svg(density_chart()));
  const auto findings = examine(scratch, {"page.html", "chart.svg"});
  if (!findings) return;

  const std::string &html = (*findings)[0], &svg = (*findings)[1];
  check_sound(html);
  CHECK(contains(html, "charts: 2\n"));
  for (const char* place : {"h1", "h2", "p", "pre", "th", "td", "figcaption", "label"}) {
    CHECK(contains(html, fmt::format("\n{}: {}\n", place, kHostile)));
  }
  for (const char* label :
       {"real part", "imaginary part", "density", "region", "round", "error", "filter 4", "10⁻¹⁰"}) {
    CHECK(contains(html, fmt::format("label: {}\n", label)));
  }
  check_sound(svg);
  CHECK(contains(svg, "label: " + kHostile));
}

TEST_CASE("in a browser, the programs' own reports are sound" * doctest::test_suite("browser")) {
  const test::Scratch scratch;
  const std::string model =
      scratch.write(kHostile + ".toml", "[blocks]\nsizes = [40, 40]\ninside = 0.3\nacross = 0.02\n");
  const std::string filter = scratch.path("filter.json");
  REQUIRE(test::run({test::program("starling-design"), "filter", model, "--degree", "4", "--trials", "10",
                     "-o", filter, "--report", scratch.path("design.html")})
              .status == 0);
  REQUIRE(test::run({test::program("starling-sim"), model, "--filter", filter, "--engine", "memory",
                     "--report", scratch.path("sim.html")})
              .status == 0);
  REQUIRE(test::run({test::program("starling-sim"), model, "--radio", "--method=gather", "--engine=memory",
                     "--epochs=50", "--kill=3@200", "--report", scratch.path("radio.html")})
              .status == 0);
  REQUIRE(test::run({test::program("starling-sim"), model, "--radio", "--method=timed", "--period=60",
                     "--window=5", "--engine=memory", "--epochs=8", "--report", scratch.path("timed.html")})
              .status == 0);
  const auto findings = examine(scratch, {"design.html", "sim.html", "radio.html", "timed.html"});
  if (!findings) return;

  for (const std::string& report : *findings) {
    check_sound(report);
    CHECK(contains(report, kHostile + ".toml\n"));
  }
  for (const char* label : {"Eigenvalues of drawn networks", "K25 density", "Rate against degree",
                            "Response of the filter of degree 4"}) {
    CHECK(contains((*findings)[0], fmt::format("label: {}\n", label)));
  }
  CHECK(contains((*findings)[1], "label: Error against round\n"));
  for (const char* label : {"Results", "Who took part", "Readings", "no reading, or missing from a result"})
    CHECK(contains((*findings)[2], fmt::format("label: {}\n", label)));
  for (const char* label : {"Minutes", "a node's median", "Results that held every running node"})
    CHECK(contains((*findings)[3], fmt::format("label: {}\n", label)));
}
