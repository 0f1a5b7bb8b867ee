#include "network/flags.hpp"

#include <fmt/core.h>

#include <cstdio>

namespace starling {

void NetworkFlags::add_to(Command command) {
  command.required("NETWORK", "FILE", path, "A random model (TOML) or a graph file");
  command.option("--min-probability", "P", options.min_probability,
                 "Keep the links whose number is at least P");
  command.flag("--as-probabilities", options.as_probabilities,
               "Read the file as a random model: each link's number is its probability");
  command.flag("--undirected", options.undirected, "Each link works both ways");
  command.flag("--largest-component", options.largest_component,
               "Keep only the largest strongly connected component");
}

Network NetworkFlags::load() const {
  NetworkFile file = read_network(path, options);
  print_notes(file.notes);
  return std::move(file.network);
}

void print_notes(const std::vector<std::string>& notes) {
  for (const std::string& note : notes) std::fputs(fmt::format("note: {}\n", note).c_str(), stderr);
}

}  // namespace starling
