#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <stdexcept>

#include "report/layers.hpp"
#include "report/markup.hpp"

namespace starling::report {
namespace {

constexpr int kShades = 48;
constexpr std::size_t kMostCellsAcross = 300;
constexpr double kMostDecades = 8;

/// Cynthia Brewer's yellow-green-blue scheme (colorbrewer2.org). It darkens steadily, so it reads without
/// colour.
constexpr std::array<unsigned, 9> kRamp{0xFFFFD9, 0xEDF8B1, 0xC7E9B4, 0x7FCDBB, 0x41B6C4,
                                        0x1D91C0, 0x225EA8, 0x253494, 0x081D58};

std::string shade_colour(int shade) {
  const double place = (shade + 0.5) / kShades * (kRamp.size() - 1);
  const auto below = static_cast<std::size_t>(place);
  const auto channel = [&](int shift) {
    return std::lround(
        std::lerp(kRamp[below] >> shift & 255, kRamp[below + 1] >> shift & 255, place - below));
  };
  return fmt::format("#{:02x}{:02x}{:02x}", channel(16), channel(8), channel(0));
}

Scale colour_scale(const HeatMap& map) {
  Scale scale({"", map.log, map.least, map.most});
  double top = 0;
  for (const double value : map.values) top = std::isfinite(value) ? std::max(top, value) : top;
  const double floor = map.log ? map.most.value_or(top) / std::pow(10, kMostDecades) : -HUGE_VAL;
  for (const double value : map.values) scale.include(std::max(value, floor));
  scale.fit(0);
  return scale;
}

int shade_of(const Scale& colours, double value) {
  return std::clamp(static_cast<int>(colours.pixel(value)), 0, kShades - 1);
}

std::size_t rows_of(const HeatMap& map) {
  if (map.columns == 0 || map.values.empty() || map.values.size() % map.columns != 0) {
    throw std::invalid_argument("a heat map's values must fill whole rows");
  }
  return map.values.size() / map.columns;
}

/// The greatest value in a square of cells, so that a small island survives when cells are merged.
double greatest(const HeatMap& map, std::size_t row, std::size_t column, std::size_t side) {
  double value = NAN;
  for (std::size_t i = row; i < std::min(row + side, rows_of(map)); ++i) {
    for (std::size_t j = column; j < std::min(column + side, map.columns); ++j)
      value = std::fmax(value, map.values[i * map.columns + j]);
  }
  return value;
}

std::string draw_dots(const HeatMap& map, const Plot& plot) {
  Scale colours = colour_scale(map);
  colours.place(0, kShades);
  const double radius = std::clamp(100 / std::sqrt(map.places.size()), 2.0, 6.0);
  std::string svg = R"(<g stroke="#555" stroke-width="0.6">)";
  for (std::size_t i = 0; i < map.places.size(); ++i) {
    svg += fmt::format(R"(<circle cx="{:.1f}" cy="{:.1f}" r="{:.1f}" fill="{}"/>)",
                       plot.x.pixel(map.places[i].x), plot.y.pixel(map.places[i].y), radius,
                       shade_colour(shade_of(colours, map.values.at(i))));
  }
  return svg + "</g>\n";
}

}  // namespace

std::pair<Point, Point> extent(const HeatMap& map) {
  const std::size_t rows = rows_of(map);
  const double half_width = map.columns > 1 ? (map.last.x - map.first.x) / (map.columns - 1) / 2 : 0.5;
  const double half_height = rows > 1 ? (map.last.y - map.first.y) / (rows - 1) / 2 : 0.5;
  if (!std::isfinite(half_width + half_height))
    throw std::invalid_argument("a heat map's corners must be finite");
  return {{map.first.x - half_width, map.first.y - half_height},
          {map.last.x + half_width, map.last.y + half_height}};
}

// One path for each shade, made of runs of cells, in the grid's own whole-number coordinates.
std::string draw_heat_map(const HeatMap& map, const Plot& plot) {
  if (!map.places.empty()) return draw_dots(map, plot);
  const std::size_t rows = rows_of(map);
  const std::size_t side = (std::max(rows, map.columns) + kMostCellsAcross - 1) / kMostCellsAcross;
  Scale colours = colour_scale(map);
  colours.place(0, kShades);
  const auto shade_at = [&](std::size_t row, std::size_t column) {
    const double value = greatest(map, row, column, side);
    return std::isnan(value) ? -1 : shade_of(colours, value);
  };
  std::array<std::string, kShades> paths;
  for (std::size_t row = 0; row < rows; row += side) {
    for (std::size_t start = 0, end = 0; start < map.columns; start = end) {
      const int shade = shade_at(row, start);
      while (end < map.columns && shade_at(row, end) == shade) end = std::min(end + side, map.columns);
      if (shade >= 0)
        paths[shade] += fmt::format("M{0} {1}H{2}v{3}H{0}z", start, row, end, std::min(side, rows - row));
    }
  }
  const auto [low, high] = extent(map);
  const double left = plot.x.pixel(low.x), bottom = plot.y.pixel(low.y);
  std::string svg = fmt::format(
      R"svg(<g shape-rendering="crispEdges" transform="matrix({:.6g} 0 0 {:.6g} {:.2f} {:.2f})">)svg"
      "\n",
      (plot.x.pixel(high.x) - left) / map.columns, (plot.y.pixel(high.y) - bottom) / rows, left, bottom);
  for (int shade = 0; shade < kShades; ++shade) {
    if (!paths[shade].empty())
      svg += fmt::format(R"(<path fill="{}" d="{}"/>)"
                         "\n",
                         shade_colour(shade), paths[shade]);
  }
  return svg + "</g>\n";
}

std::string draw_colour_bar(const HeatMap& map, const Box& beside) {
  const Box bar{beside.right() + 14, beside.top, 14, beside.height};
  std::string svg = R"(<g shape-rendering="crispEdges">)";
  for (int shade = 0; shade < kShades; ++shade) {
    svg += fmt::format(R"(<rect x="{}" y="{}" width="{}" height="{:.2f}" fill="{}"/>)"
                       "\n",
                       bar.left, bar.top, bar.width, bar.height * (kShades - shade) / kShades,
                       shade_colour(shade));
  }
  svg += "</g>\n";
  Scale colours = colour_scale(map);
  colours.place(bar.bottom(), bar.top);
  for (const Tick& tick : colours.ticks(36)) {
    svg += fmt::format(R"(<path stroke="#555" d="M{} {:.1f}h4"/>)", bar.right(), tick.pixel);
    svg += svg_text(bar.right() + 7, tick.pixel + 4, tick.label, 12, 60);
  }
  return svg + svg_text(-(bar.top + bar.height / 2), beside.right() + kColourBarWidth - 10, map.label, 13,
                        bar.height + 60, R"svg(text-anchor="middle" transform="rotate(-90)")svg");
}

}  // namespace starling::report
