#pragma once

#include <cstddef>

namespace starling {

inline constexpr std::size_t kMaxNodes = 10'000'000;
inline constexpr std::size_t kMaxLinks = 100'000'000;
inline constexpr std::size_t kMaxBlocks = 1000;
inline constexpr std::size_t kMaxNameBytes = 255;
inline constexpr std::size_t kMaxValueColumns = 4096;
inline constexpr double kMaxValueMagnitude = 1e100;
inline constexpr double kMaxCoordinate = 1e100;
/// Rows of a series times nodes of the graph.
inline constexpr std::size_t kMaxSeriesCells = 50'000'000;
/// How many more nodes, links or cells a file may imply than it has bytes, by a count or by joining sets.
inline constexpr std::size_t kMaxImplied = 1'000'000;
/// Of brackets in JSON and DOT.
inline constexpr std::size_t kMaxDepth = 200;
/// For a row of a table. JSON, XML and GML may be all on one line.
inline constexpr std::size_t kMaxLineBytes = std::size_t{4} << 20;
/// Both on disk and decompressed.
inline constexpr std::size_t kMaxFileBytes = std::size_t{2} << 30;

}  // namespace starling
