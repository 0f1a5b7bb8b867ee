// Lists of positions: id, x, y and perhaps z; or latitude, longitude and perhaps altitude.

#include "network/files/formats/positions.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <numbers>
#include <starling/error.hpp>

#include "network/files/formats/formats.hpp"
#include "network/files/formats/link_columns.hpp"
#include "network/files/text/columns.hpp"
#include "network/files/text/numbers.hpp"
#include "network/files/text/words.hpp"
#include "network/graph/analysis.hpp"
#include "network/models/field.hpp"

namespace starling {
namespace {

using PositionWords = std::initializer_list<std::string_view>;
const PositionWords kXWords{"x",      "xm",        "posx",      "xpos",    "xcoord", "xcoordinate",
                            "coordx", "positionx", "xposition", "easting", "east"};
const PositionWords kYWords{"y",      "ym",        "posy",      "ypos",     "ycoord", "ycoordinate",
                            "coordy", "positiony", "yposition", "northing", "north"};
const PositionWords kZWords{"z",           "zm",        "posz",      "zpos",      "zcoord",
                            "zcoordinate", "coordz",    "positionz", "zposition", "altitude",
                            "alt",         "elevation", "ele",       "height"};
const PositionWords kLatitudeWords{"latitude", "lat", "latdeg", "latitudedeg", "gpslat", "gpslatitude"};
const PositionWords kLongitudeWords{"longitude", "lon",          "lng",    "long",
                                    "londeg",    "longitudedeg", "gpslon", "gpslongitude"};

constexpr std::string_view kPositionsUsage = "--columns ID,X,Y[,Z]";
constexpr double kRadiansPerDegree = std::numbers::pi / 180;

struct PositionColumns {
  std::optional<std::size_t> id;
  std::size_t x = 1, y = 2;  ///< Longitude and latitude, if `degrees`.
  std::optional<std::size_t> z = {};
  bool degrees = false;
};

PositionColumns headed_position_columns(Source& source, const Table& table) {
  const Row& header = *table.header();
  PositionColumns columns{only_column(source, header, kNodeWords)};
  columns.degrees = heads_degrees(header);
  columns.x = only_column(source, header, columns.degrees ? kLongitudeWords : kXWords).value();
  columns.y = only_column(source, header, columns.degrees ? kLatitudeWords : kYWords).value();
  columns.z = only_column(source, header, kZWords);
  for (std::size_t column = 0; column < header.width() && !columns.id; ++column) {
    if (column == columns.x || column == columns.y || column == columns.z) continue;
    if (header[column].empty() && header.width() > (columns.z ? 4 : 3)) continue;  // pandas' row numbers
    columns.id = column;
    source.note(header.line,
                fmt::format("took the column {} as the nodes' names", in_quotes(header[column])));
  }
  if (!columns.id) source.note(header.line, "no column names the nodes, so they are numbered from 0");
  if (columns.z && keyword(header[*columns.z]) != "z")
    source.note(header.line, fmt::format("distances include the column {}", in_quotes(header[*columns.z])));
  return columns;
}

PositionColumns position_columns(Source& source, Table& table, const ColumnChoice& choice) {
  if (choice.empty() && table.header()) return headed_position_columns(source, table);
  if (const Row& top = table.sample()[0]; choice.empty() && heads_links(top))
    source.fail(top.line, "--range needs a list of positions, and this is a list of links");
  std::vector<std::size_t> chosen = choice.find_in(table);
  if (chosen.empty()) {
    const std::size_t width = table.sample().back().width();
    if (width < 3 || width > 4) {
      source.fail(
          table.sample()[0].line,
          fmt::format("expected the columns id, x, y[, z], but the table starts {}; head the columns, or "
                      "choose them with {}",
                      first_rows(table), kPositionsUsage));
    }
    chosen = {0, 1, 2, 3};
    chosen.resize(width);
  }
  if (!table.header()) {
    const auto is_placed = [&](const Row& row) {
      return looks_numeric(row[chosen[1]]) || looks_numeric(row[chosen[2]]);
    };
    const auto first = std::find_if(table.sample().begin(), table.sample().end(), is_placed);
    if (first != table.sample().end()) table.skip_title(first - table.sample().begin());
    if (choice.empty())
      source.note(0, fmt::format("the columns are read as id, x, y{}", chosen.size() > 3 ? ", z" : ""));
  }
  PositionColumns columns{chosen[0], chosen[1], chosen[2]};
  if (chosen.size() > 3) columns.z = chosen[3];
  const auto is_headed = [&](std::size_t column, const PositionWords& words) {
    return table.header() && is_one_of(keyword((*table.header())[column]), words);
  };
  if (is_headed(columns.x, kLatitudeWords)) std::swap(columns.x, columns.y);
  columns.degrees = is_headed(columns.x, kLongitudeWords) && is_headed(columns.y, kLatitudeWords);
  return columns;
}

/// From longitude, latitude and altitude to metres from the Earth's centre, on the ellipsoid of WGS 84.
Position earth_centred(Position place) {
  constexpr double kEquatorRadius = 6378137, kSquaredEccentricity = 6.69437999014e-3;
  const double longitude = place.x * kRadiansPerDegree, latitude = place.y * kRadiansPerDegree;
  const double sine = std::sin(latitude);
  const double normal = kEquatorRadius / std::sqrt(1 - kSquaredEccentricity * sine * sine);
  const double across = (normal + place.z) * std::cos(latitude);
  return {across * std::cos(longitude), across * std::sin(longitude),
          (normal * (1 - kSquaredEccentricity) + place.z) * sine};
}

/// Turns degrees into metres east, north and up from the nodes' centre. That is a rotation and not a
/// projection, so distances are true straight lines on any scale, and across the 180th meridian.
void degrees_to_metres(std::vector<Position>& positions) {
  Position centre;
  const auto count = static_cast<double>(positions.size());
  for (Position& position : positions) {
    position = earth_centred(position);
    centre = {centre.x + position.x / count, centre.y + position.y / count, centre.z + position.z / count};
  }
  const double longitude = std::atan2(centre.y, centre.x);
  const double latitude = std::atan2(centre.z, std::hypot(centre.x, centre.y));
  for (Position& position : positions) {
    const double x = position.x - centre.x, y = position.y - centre.y, z = position.z - centre.z;
    const double outward = x * std::cos(longitude) + y * std::sin(longitude);
    position = {y * std::cos(longitude) - x * std::sin(longitude),
                z * std::cos(latitude) - outward * std::sin(latitude),
                z * std::sin(latitude) + outward * std::cos(latitude)};
  }
}

/// Degrees taken for metres would put every node within range of all others.
void refuse_unmarked_degrees(const Source& source, const FieldModel& field) {
  const Position first = field.positions[0];
  double widest = 0;
  for (const Position& position : field.positions) {
    if (std::abs(position.x) > 180 || std::abs(position.y) > 180) return;
    widest = std::max(widest, std::hypot(position.x - first.x, position.y - first.y));
  }
  if (widest > 0 && 20 * widest < std::min(field.range, std::hypot(first.x, first.y))) {
    source.fail(
        0, fmt::format("all the nodes lie within {:.2g} of the first, far inside the range; if these are "
                       "degrees, head their columns 'latitude' and 'longitude'",
                       widest));
  }
}

/// Fills in the field's positions and names.
void read_places(Source& source, const ColumnNames& names, FieldModel& field) {
  const ColumnChoice choice(source, names, kPositionsUsage, 3, 4);
  Table table(source, [&](const Row& row) {
    return choice.has_headings() ? choice.is_header(row) : heads_positions(row);
  });
  if (table.sample().empty()) source.fail(0, "the file lists no positions");
  if (source.is_rewritten() && !table.header())
    source.fail(0, "--range is for positions, and no members are named x and y, or latitude and longitude");
  const PositionColumns columns = position_columns(source, table, choice);
  const std::size_t width = table.sample().back().width();

  NumberReader numbers(source, table.separator());
  NodeNames nodes(source);
  std::vector<Link> keys;  // each node as a link to itself, for NodeNames to number
  std::vector<Position> listed;
  for (Row row; table.next(row);) {
    const bool may_be_a_name = columns.id == 0 && is_one_of(keyword(row[0]), {"max", "min"});
    if (!may_be_a_name && skip_as_summary(source, row)) continue;
    const std::string name = columns.id ? std::string(row[*columns.id]) : std::to_string(listed.size());
    const NodeId key = nodes.add(NodeNames::Name(name), row.line);
    if (nodes.size() == keys.size()) {
      source.fail(row.line,
                  fmt::format("node {} has a second position; --range needs a row for each node, not "
                              "for each link; if another column tells the nodes apart, choose it with {}",
                              in_quotes(name), kPositionsUsage));
    }
    if (!table.header() && choice.empty() && row.width() != width)
      source.fail(row.line, fmt::format("{} where other rows have {}", counted(row.width(), "cell"), width));
    const auto coordinate = [&](std::size_t column, double limit, std::string_view hemispheres) {
      if (row[column].empty())
        source.fail(row.line, fmt::format("node {} lacks a coordinate", in_quotes(name)));
      const auto angle =
          columns.degrees && column != columns.z ? read_degrees(row[column], hemispheres) : std::nullopt;
      const double value = angle ? *angle : numbers.read(row[column], row.line);
      if (std::abs(value) > limit)
        source.fail(row.line, fmt::format("the coordinate {} is outside -{}..{}", value, limit, limit));
      return value;
    };
    keys.push_back({key, key});
    listed.push_back({coordinate(columns.x, columns.degrees ? 360 : kMaxCoordinate, "EW"),
                      coordinate(columns.y, columns.degrees ? 90 : kMaxCoordinate, "NS"),
                      columns.z ? coordinate(*columns.z, kMaxCoordinate, "") : 0});
  }
  numbers.finish();
  field.names = nodes.number_nodes(keys);
  field.positions.resize(listed.size());
  for (std::size_t i = 0; i < listed.size(); ++i) field.positions[keys[i].source] = listed[i];
  if (columns.degrees) {
    degrees_to_metres(field.positions);
  } else {
    refuse_unmarked_degrees(source, field);
  }
}

void refuse_bad_flag(const Source& source, const FieldModel& field) {
  if (auto fault = find_fault(field)) {
    std::replace(fault->key.begin(), fault->key.end(), '_', '-');
    source.fail(0, fmt::format("--{} {}", fault->key, fault->cause));
  }
}

}  // namespace

bool heads_positions(const Row& row) {
  return (find_column(row, kXWords) && find_column(row, kYWords)) || heads_degrees(row);
}

bool heads_degrees(const Row& row) {
  return find_column(row, kLatitudeWords) && find_column(row, kLongitudeWords);
}

bool heads_coordinate(std::string_view heading) {
  const std::string word = keyword(heading);
  return is_one_of(word, kXWords) || is_one_of(word, kYWords) || is_one_of(word, kZWords) ||
         is_one_of(word, kLatitudeWords) || is_one_of(word, kLongitudeWords);
}

Network field_from_file(Source& source, FieldModel field, const ReadOptions& options) {
  if (options.undirected || options.as_probabilities) {
    source.fail(0, fmt::format("{} is for graph files, and this is a field",
                               options.undirected ? "--undirected" : "--as-probabilities"));
  }
  field.min_probability = options.min_probability.value_or(field.min_probability);
  refuse_bad_flag(source, field);
  try {
    Network network = field_network(std::move(field));
    const Graph& sample = std::get<LinkModel>(network).possible;
    if (const std::size_t core = strong_components(sample).sizes[0]; 10 * core < 9 * sample.size()) {
      source.note(0,
                  fmt::format("a draw keeps only its largest strongly connected component, which in one draw "
                              "was {} of {}",
                              core, counted(sample.size(), "node")));
    }
    return network;
  } catch (const InputError& error) {
    source.fail(0, error.what());
  }
}

Network read_positions(Source& source, const ReadOptions& options) {
  FieldModel field{.range = options.range.value_or(0),
                   .shadowing = options.shadowing.value_or(0),
                   .power_spread = options.power_spread.value_or(0),
                   .edge = options.edge.value_or(0)};
  read_places(source, options.columns, field);
  if (options.shadowing || options.power_spread || options.edge)
    return field_from_file(source, std::move(field), options);
  if (options.as_probabilities)
    source.fail(0,
                "--as-probabilities is for graph files; --shadowing, --power-spread or --edge make positions "
                "a model");
  refuse_bad_flag(source, field);
  try {
    return draw_field(field, 0);
  } catch (const InputError& error) {
    source.fail(0, fmt::format("{}; lower --range", error.what()));
  }
}

}  // namespace starling
