#pragma once

#include <functional>
#include <starling/network.hpp>

namespace starling {

/// Gives the graph for a seed: always the same one, and from any thread.
using Sampler = std::function<Graph(std::uint64_t seed)>;

/// The model whose draws come from `sampler`. With a `list_size` its graphs are a list, and the seed is a
/// place in it.
Network sampler_network(Sampler sampler, std::size_t list_size = 0);

}  // namespace starling
