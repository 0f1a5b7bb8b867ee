#pragma once

#include <starling/design.hpp>

namespace starling::designer {

/// A draw of the network as a radio meets it, with `deliveries` set on every link and reduced by `loss`.
Graph draw_medium(const Network& network, double loss, std::uint64_t seed);

/// The links that the nodes choose after one survey of a medium, by proto/radio_rules.hpp, with their
/// deliveries. Nodes outside the largest strongly connected component are left out.
Graph choose_links(const Graph& medium, std::uint64_t seed, std::size_t max_sources);

/// The model whose draws are the links chosen on draws of `network`. A known graph gives a model too, since
/// the survey's counts are random, unless many surveys of it all choose the same links.
Network chosen_links(const Network& network, const RadioOptions& radio);

}  // namespace starling::designer
