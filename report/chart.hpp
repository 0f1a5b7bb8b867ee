#pragma once

#include <cmath>
#include <cstddef>
#include <optional>
#include <string>
#include <vector>

namespace starling::report {

struct Point {
  double x;
  double y;
};

inline double distance(Point a, Point b) {
  return std::sqrt((a.x - b.x) * (a.x - b.x) + (a.y - b.y) * (a.y - b.y));
}

struct Axis {
  std::string label;
  bool log = false;
  /// Unset: fitted to the data. What lies outside is cut off.
  std::optional<double> least;
  std::optional<double> most;
  bool whole_numbers = false;  ///< No ticks between them, as for degrees or rounds.
};

enum class Style {
  line,  ///< Also for an outline; repeat the first point to close it.
  dashed,
  markers,
  line_and_markers,
  scatter,   ///< Small dots, thinned where they would overlap. For any number of points.
  segments,  ///< A stroke from point 0 to 1, from 2 to 3, and so on.
  arrows,    ///< The same, each with an arrowhead near its end.
};

/// The palette of Okabe and Ito, which stays distinct with colour blindness, and a grey.
enum class Colour { blue, vermilion, green, purple, orange, sky, black, grey };

/// A point that is not finite, or not positive on a log axis, is left out and breaks the line.
struct Series {
  std::string label;  ///< Empty: not in the legend.
  std::vector<Point> points;
  Style style = Style::line;
  std::optional<Colour> colour;  ///< Unset: by its place in the chart.
  double line_width = 1.8;       ///< In pixels.
};

/// The name of a point, which shows when the mouse rests on it.
struct Label {
  Point point;
  std::string text;
  bool written = true;  ///< Also written beside the point, if earlier labels have left room.
};

/// Values on linear axes, usually sampled on an even grid. Cells that are not a number stay blank.
struct HeatMap {
  std::string label;  ///< Of the colour bar.
  Point first;        ///< Where values.front() was sampled: the bottom left.
  Point last;         ///< Where values.back() was sampled: the top right.
  std::size_t columns = 0;
  std::vector<double> values;  ///< Row by row, from the bottom.
  bool log = true;
  /// The ends of the colour bar. Unset: the data's, but no more than eight decades.
  std::optional<double> least;
  std::optional<double> most;
  /// If there are any, there is no grid: each value is a dot at its place.
  std::vector<Point> places;
};

struct Chart {
  std::string title;
  Axis x;
  Axis y;
  std::vector<Series> series;  ///< Later ones are drawn on top.
  std::optional<HeatMap> heat_map;
  bool equal_aspect = false;  ///< A unit is as long on both axes, as the complex plane needs.
  bool axes = true;           ///< False leaves out the grid, the ticks and the axes' labels.
  std::vector<Label> labels;
};

/// An <svg> element that stands alone as a file or inside a page. Throws std::invalid_argument for a heat
/// map that is no grid.
std::string to_svg(const Chart& chart);

}  // namespace starling::report
