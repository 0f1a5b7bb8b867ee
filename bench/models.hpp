#pragma once

#include <fmt/core.h>

#include <cstdlib>
#include <filesystem>
#include <starling/network.hpp>

namespace starling::bench {

inline Network example(const std::string& name) {
  return read_network(STARLING_SOURCE_DIR "/examples/" + name + ".toml").network;
}

/// A file of docs/data.md. Unset, with a line that says so, if it is absent.
inline std::optional<std::string> public_data(std::string_view file) {
  const char* folder = std::getenv("STARLING_DATA");
  const std::string path =
      fmt::format("{}/{}", folder != nullptr ? folder : STARLING_SOURCE_DIR "/../shared/data", file);
  if (std::filesystem::exists(path)) return path;
  fmt::print("{} is absent; see docs/data.md\n", file);
  return std::nullopt;
}

/// With the radios of examples/field.toml, and their links of 0.7 or more.
inline Network field(std::size_t nodes, double side) {
  return field_network({.nodes = nodes,
                        .width = side,
                        .height = side,
                        .range = 14,
                        .shadowing = 0.15,
                        .power_spread = 0.1,
                        .edge = 0.1,
                        .min_probability = 0.7});
}

inline BlockModel equal_blocks(std::size_t count, std::size_t size, double inside, double across) {
  BlockModel model{std::vector(count, size), std::vector(count, std::vector(count, across))};
  for (std::size_t block = 0; block < count; ++block) model.probability[block][block] = inside;
  return model;
}

}  // namespace starling::bench
