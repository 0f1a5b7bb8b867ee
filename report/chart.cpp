#include "report/chart.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "report/layers.hpp"
#include "report/markup.hpp"

namespace starling::report {
namespace {

constexpr double kWidth = 760;
constexpr double kPlotHeight = 360;
constexpr double kTickFont = 12;
constexpr double kLabelFont = 13;
constexpr double kRowSpacing = 36;

/// Draws the title and the legend in rows across the top, and moves `top` below them.
std::string draw_heading(const Chart& chart, double& top) {
  constexpr double kIndent = 12, kSwatch = 32, kRow = 20;
  std::string svg;
  if (!chart.title.empty()) {
    svg += svg_text(kIndent, top + 14, chart.title, 15, kWidth - 60, R"(font-weight="bold")");
    top += 26;
  }
  double left = kIndent;
  for (std::size_t i = 0; i < chart.series.size(); ++i) {
    const Series& series = chart.series[i];
    if (series.label.empty()) continue;
    const double width = kSwatch + text_width(series.label, kLabelFont);
    if (left > kIndent && left + width > kWidth) {
      left = kIndent;
      top += kRow;
    }
    svg += draw_swatch(series, i, {left + 13, top + 9});
    svg += svg_text(left + kSwatch, top + 13.5, series.label, kLabelFont, kWidth - left - kSwatch);
    left += width + 14;
  }
  top += left > kIndent ? kRow + 8 : 4;
  return svg;
}

Plot fitted_plot(const Chart& chart) {
  Plot plot{{}, Scale(chart.x), Scale(chart.y)};
  const auto include = [&](Point point) {
    if (!plot.x.admits(point.x) || !plot.y.admits(point.y)) return;
    plot.x.include(point.x);
    plot.y.include(point.y);
  };
  const bool has_grid = chart.heat_map && chart.heat_map->places.empty();
  if (chart.heat_map) std::ranges::for_each(chart.heat_map->places, include);
  if (has_grid) {
    const auto [low, high] = extent(*chart.heat_map);
    include(low);
    include(high);
  }
  for (const Series& series : chart.series)
    std::for_each(series.points.begin(), series.points.end(), include);
  plot.x.fit(has_grid ? 0 : 0.03);
  plot.y.fit(has_grid ? 0 : 0.05);
  return plot;
}

double widest_label(const std::vector<Tick>& ticks) {
  double widest = 0;
  for (const Tick& tick : ticks) widest = std::max(widest, text_width(tick.label, kTickFont));
  return widest;
}

Plot lay_out(const Chart& chart, double top) {
  Plot plot = fitted_plot(chart);
  plot.y.place(kPlotHeight, 0);
  const double left =
      chart.axes ? std::ceil(std::max(76.0, 44 + widest_label(plot.y.ticks(kRowSpacing)))) : 12;
  Box& box = plot.box = {left, top, kWidth - left - (chart.heat_map ? kColourBarWidth : 28), kPlotHeight};
  if (chart.equal_aspect) {
    // The box takes the data's shape as far as it can; the axes stretch for the rest.
    const double shape = plot.y.span() / plot.x.span();
    box.height = std::round(std::clamp(box.width * shape, 200.0, 520.0));
    if (chart.axes) box.width = std::round(std::clamp(box.height / shape, 300.0, box.width));
    const double unit = std::max(plot.x.span() / box.width, plot.y.span() / box.height);
    plot.x.widen_to(unit * box.width);
    plot.y.widen_to(unit * box.height);
  }
  plot.x.place(box.left, box.right());
  plot.y.place(box.bottom(), box.top);
  return plot;
}

std::string draw_axes(const Chart& chart, const Plot& plot) {
  const Box& box = plot.box;
  std::string grid, marks, labels;
  const double spacing = std::max(52.0, widest_label(plot.x.ticks(52)) + 16);
  for (const Tick& tick : plot.x.ticks(spacing)) {
    grid += fmt::format("M{:.1f} {}v{}", tick.pixel, box.top, box.height);
    marks += fmt::format("M{:.1f} {}v4", tick.pixel, box.bottom());
    labels +=
        svg_text(tick.pixel, box.bottom() + 18, tick.label, kTickFont, kWidth, R"(text-anchor="middle")");
  }
  for (const Tick& tick : plot.y.ticks(kRowSpacing)) {
    grid += fmt::format("M{} {:.1f}h{}", box.left, tick.pixel, box.width);
    marks += fmt::format("M{} {:.1f}h-4", box.left, tick.pixel);
    labels += svg_text(box.left - 8, tick.pixel + 4, tick.label, kTickFont, kWidth, R"(text-anchor="end")");
  }
  labels += svg_text(box.left + box.width / 2, box.bottom() + 40, chart.x.label, kLabelFont, box.width,
                     R"(text-anchor="middle")");
  labels += svg_text(-(box.top + box.height / 2), 22, chart.y.label, kLabelFont, box.height + 60,
                     R"svg(text-anchor="middle" transform="rotate(-90)")svg");
  return fmt::format(R"(<path stroke="#e6e6e6" d="{}"/><path stroke="#555" d="{}"/>)"
                     "\n{}",
                     grid, marks, labels);
}

std::string draw_data(const Chart& chart, const Plot& plot) {
  const Box& box = plot.box;
  // An inner <svg> clips without an id, which could clash between the charts of a page.
  std::string svg = fmt::format(R"(<svg x="{0}" y="{1}" width="{2}" height="{3}" viewBox="{0} {1} {2} {3}">)"
                                "\n",
                                box.left, box.top, box.width, box.height);
  if (chart.heat_map) svg += draw_heat_map(*chart.heat_map, plot);
  for (std::size_t i = 0; i < chart.series.size(); ++i)
    svg += draw_series(chart.series[i], i, plot, chart.heat_map.has_value());
  svg += draw_labels(chart, plot);
  return svg + fmt::format(R"(</svg><rect x="{}" y="{}" width="{}" height="{}" fill="none" stroke="#555"/>)"
                           "\n",
                           box.left, box.top, box.width, box.height);
}

}  // namespace

std::string to_svg(const Chart& chart) {
  double top = 8;
  std::string body = draw_heading(chart, top);
  const Plot plot = lay_out(chart, top);
  if (chart.axes) body += draw_axes(chart, plot);
  body += draw_data(chart, plot);
  if (chart.heat_map) body += draw_colour_bar(*chart.heat_map, plot.box);
  return fmt::format(
      R"(<svg xmlns="http://www.w3.org/2000/svg" width="{0}" height="{1}" viewBox="0 0 {0} {1}" role="img" )"
      R"(aria-label="{2}" font-family="sans-serif" fill="#222" stroke-linecap="round" stroke-linejoin="round">)"
      "\n"
      R"(<rect width="{0}" height="{1}" fill="#fff"/>)"
      "\n{3}</svg>\n",
      kWidth, plot.box.bottom() + (chart.axes ? 52 : 8),
      escape(chart.title.empty() ? chart.y.label + " against " + chart.x.label : chart.title), body);
}

}  // namespace starling::report
