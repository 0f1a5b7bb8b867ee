#include "node/unicast/terms.hpp"

#include <fmt/core.h>

#include "node/unicast/fingerprint.hpp"

namespace starling {
namespace {

/// Of everything in a filter that changes what a node does. Older nodes know nothing of tuning, and refuse it
/// by this.
std::uint64_t fingerprint(const Filter& filter, bool tune) {
  unicast::Fingerprint hash;
  hash.add(filter.alpha);
  hash.add(filter.predicted_rate.value_or(0));
  hash.add(static_cast<double>(filter.degree()));
  if (filter.recurrence) hash.add(filter.recurrence->beta);
  for (const double number : filter.recurrence ? filter.recurrence->weights : filter.coefficients)
    hash.add(number);
  for (const auto root : filter.roots) {
    hash.add(root.real());
    hash.add(root.imag());
  }
  if (tune) hash.add("tune");
  return hash.value();
}

std::string_view direction(bool inward, bool outward) {
  return inward && outward ? "both ways" : inward ? "towards this node" : "away from this node";
}

}  // namespace

wire::Terms terms_for(const Terms& terms, const Neighbour& neighbour) {
  wire::Terms stated;
  stated.set_weighted(terms.mode == Mode::weighted);
  stated.set_filter(fingerprint(terms.filter, terms.tune));
  stated.set_tune(terms.tune);
  if (terms.whole_length != kMaxReadingLength)
    stated.set_whole_length(static_cast<std::uint32_t>(terms.whole_length));
  stated.set_tolerance(terms.tolerance);
  stated.set_revision(kProtocolRevision);
  stated.set_relative_tolerance(terms.relative_tolerance);
  stated.set_nodes(terms.nodes);
  stated.set_diameter(terms.diameter);
  stated.set_hop_bound(terms.hop_bound);
  stated.set_quorum(terms.quorum);
  stated.set_max_rounds(terms.max_rounds);
  if (terms.fixed_rounds) stated.set_fixed_rounds(*terms.fixed_rounds);
  stated.set_your_index(neighbour.index);
  stated.set_you_are_source(neighbour.source);
  stated.set_you_are_listener(neighbour.listener);
  return stated;
}

std::string difference(const wire::Terms& ours, const wire::Terms& theirs, std::uint32_t own_index) {
  std::string found;
  const auto compare = [&](std::string_view name, const auto& here, const auto& there) {
    if (here == there) return;
    found += fmt::format("{}{} differs ({} here, {} there)", found.empty() ? "" : "; ", name, here, there);
  };
  const auto mode = [](const wire::Terms& terms) {
    return to_string(terms.weighted() ? Mode::weighted : Mode::exact);
  };
  const auto rounds = [](const wire::Terms& terms) {
    return terms.has_fixed_rounds() ? std::to_string(terms.fixed_rounds()) : "unset";
  };
  const auto whole = [](const wire::Terms& terms) {
    return terms.whole_length() != 0 ? terms.whole_length() : kMaxReadingLength;
  };
  compare("mode", mode(ours), mode(theirs));
  compare("tune", ours.tune(), theirs.tune());
  if (ours.tune() == theirs.tune()) compare("filter fingerprint", ours.filter(), theirs.filter());
  compare("tolerance", ours.tolerance(), theirs.tolerance());
  if (theirs.revision() > 0)
    compare("relative_tolerance", ours.relative_tolerance(), theirs.relative_tolerance());
  compare("whole_length", whole(ours), whole(theirs));
  compare("number of nodes", ours.nodes(), theirs.nodes());
  compare("diameter", ours.diameter(), theirs.diameter());
  compare("hop_bound", ours.hop_bound(), theirs.hop_bound());
  compare("quorum", ours.quorum(), theirs.quorum());
  compare("max_rounds", ours.max_rounds(), theirs.max_rounds());
  compare("rounds", rounds(ours), rounds(theirs));
  compare("this node's index", own_index, theirs.your_index());
  compare("the link's direction", direction(ours.you_are_source(), ours.you_are_listener()),
          direction(theirs.you_are_listener(), theirs.you_are_source()));
  return found;
}

}  // namespace starling
