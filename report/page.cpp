#include "report/page.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "report/markup.hpp"

namespace starling::report {
namespace {

constexpr std::string_view kHead = R"(<!DOCTYPE html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">
<style>
body { font: 16px/1.5 system-ui, sans-serif; color: #222; background: #fff; max-width: 760px; margin: 2em auto; padding: 0 1em }
h1, h2, p, figcaption { overflow-wrap: anywhere }
h1 { font-size: 1.6em; line-height: 1.25 }
h2 { font-size: 1.2em; margin-top: 1.8em }
pre { background: #f4f4f4; padding: .6em .8em; white-space: pre-wrap; overflow-wrap: anywhere }
.table { overflow-x: auto; margin: 1em 0 }
table { border-collapse: collapse; font-variant-numeric: tabular-nums }
th, td { padding: .25em .8em; border-bottom: 1px solid #ddd; text-align: left }
thead th { border-bottom: 2px solid #888 }
.number { text-align: right }
figure { margin: 1.5em 0; break-inside: avoid }
figure > svg { max-width: 100%; height: auto }
figcaption { color: #555; font-size: .9em }
</style>
)";

bool starts_like_a_number(std::string_view cell) {
  if (cell.starts_with("\u2212")) return true;
  const std::size_t first = cell.find_first_not_of("+-.<>~ ");
  return first != std::string_view::npos && cell[first] >= '0' && cell[first] <= '9';
}

}  // namespace

void Page::heading(std::string_view text) {
  body_ += fmt::format("<h2>{}</h2>\n", escape(text));
}

void Page::paragraph(std::string_view text) {
  body_ += fmt::format("<p>{}</p>\n", escape(text));
}

void Page::code(std::string_view text) {
  body_ += fmt::format("<pre>{}</pre>\n", escape(text));
}

void Page::table(const std::vector<std::string>& header, const std::vector<std::vector<std::string>>& rows) {
  std::vector<int> lean(header.size());  // numbers less words
  for (const auto& row : rows) {
    for (std::size_t i = 0; i < std::min(row.size(), lean.size()); ++i) {
      if (!row[i].empty() && row[i] != "-") lean[i] += starts_like_a_number(row[i]) ? 1 : -1;
    }
  }
  const auto add_row = [&](const std::vector<std::string>& row, std::size_t heading_cells) {
    body_ += "<tr>";
    for (std::size_t i = 0; i < row.size(); ++i) {
      body_ += fmt::format("<{0}{1}>{2}</{0}>", i < heading_cells ? "th" : "td",
                           i < lean.size() && lean[i] > 0 ? R"( class="number")" : "", escape(row[i]));
    }
    body_ += "</tr>\n";
  };
  body_ += R"(<div class="table"><table>)";
  if (!header.empty()) {
    body_ += "<thead>";
    add_row(header, header.size());
    body_ += "</thead>";
  }
  body_ += "<tbody>\n";
  for (const auto& row : rows) add_row(row, header.empty() ? 1 : 0);
  body_ += "</tbody></table></div>\n";
}

void Page::folded_table(std::string_view title, const std::vector<std::string>& header,
                        const std::vector<std::vector<std::string>>& rows) {
  body_ += fmt::format("<details><summary>{}</summary>\n", escape(title));
  table(header, rows);
  body_ += "</details>\n";
}

void Page::chart(const Chart& chart, std::string_view caption) {
  body_ += "<figure>\n" + to_svg(chart);
  if (!caption.empty()) body_ += fmt::format("<figcaption>{}</figcaption>\n", escape(caption));
  body_ += "</figure>\n";
}

std::string Page::html() const {
  return fmt::format("{0}<title>{1}</title>\n</head>\n<body>\n<h1>{1}</h1>\n{2}</body>\n</html>\n", kHead,
                     escape(title_), body_);
}

}  // namespace starling::report
