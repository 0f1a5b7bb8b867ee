#pragma once

#include <starling/network.hpp>

namespace starling::bench {

inline Network example(const std::string& name) {
  return read_network(STARLING_SOURCE_DIR "/examples/" + name + ".toml").network;
}

inline BlockModel equal_blocks(std::size_t count, std::size_t size, double inside, double across) {
  BlockModel model{std::vector(count, size), std::vector(count, std::vector(count, across))};
  for (std::size_t block = 0; block < count; ++block) model.probability[block][block] = inside;
  return model;
}

}  // namespace starling::bench
