#include "network/files/formats/link_list.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "network/files/text/numbers.hpp"
#include "network/files/text/words.hpp"
#include "network/graph/analysis.hpp"

namespace starling {
namespace {

/// A threshold such as -90 dBm says that the numbers are no chances, so a radio's links that pass it are
/// perfect.
bool only_selects(const ReadOptions& options) {
  return options.min_probability && (*options.min_probability < 0 || *options.min_probability >= 1);
}

}  // namespace

void LinkList::check_number(double number, std::size_t line) {
  if (!std::isfinite(number)) source_.fail(line, "the link's number is not finite");
  numbered_.add(line);
  least_ = std::min(least_, number);
  if (number < 0 || number > 1) {
    if (options_.radio && !only_selects(options_)) {
      source_.fail(
          line,
          fmt::format("with --radio a link's number is its chance of delivery, and {} is outside 0..1; "
                      "a --min-probability below 0, or of 1 or more, makes the numbers only select links",
                      number));
    }
    if (options_.as_probabilities && !options_.radio)
      source_.fail(line, fmt::format("the probability {} is outside 0..1", number));
    improbable_.add(line);
  }
}

std::optional<double> LinkList::read_number(std::string_view name, std::string_view text,
                                            std::size_t line) const {
  const std::optional<double> number = program_number(trim(text));
  if (!number && uses_numbers() && !trim(text).empty())
    source_.fail(line, fmt::format("the {} {} is not a number", name, in_quotes(text)));
  return number;
}

void LinkList::declare_node(std::string_view name, std::size_t line) {
  if (has_node(name)) source_.fail(line, fmt::format("a second node has the id {}", in_quotes(name)));
  add_node(name, line);
  declares_nodes_ = true;
}

void LinkList::add_batch(std::span<const ListedLink> batch) {
  std::vector<NodeNames::Name> ends;
  ends.reserve(2 * batch.size());
  for (const ListedLink& link : batch) {
    ends.emplace_back(link.source);
    ends.emplace_back(link.target);
  }
  names_.prefetch(ends);
  for (std::size_t i = 0; i < batch.size(); ++i) add(batch[i], ends[2 * i], ends[2 * i + 1]);
}

void LinkList::add(const ListedLink& link, const NodeNames::Name& source, const NodeNames::Name& target) {
  const std::size_t known = names_.size();
  const NodeId from = names_.add(source, link.line);
  const NodeId to = names_.add(target, link.line);
  if (declares_nodes_ && names_.size() > known) undeclared_.add(link.line);
  const Link listed = options_.rows == MatrixRows::listen ? Link{to, from} : Link{from, to};
  const bool mirrored = (link.both_ways || options_.undirected) && from != to;
  if (options_.as_weights || !uses_numbers()) {
    const auto weight = options_.as_weights && defaults_to_one_ ? link.number.value_or(1) : link.number;
    weights_.add(listed, weight);
    if (mirrored) weights_.add({listed.target, listed.source}, weight);
  }
  if (from == to) return self_loops_.add(link.line);
  const double number = link.number.value_or(1);
  std::vector<Link>* list = &links_;
  if (link.number) {
    check_number(number, link.line);
  } else {
    unnumbered_.add(link.line);
    if (needs_numbers() && !defaults_to_one_) return;
    if (options_.radio && !defaults_to_one_) list = &without_number_;
  }
  if (number == 0) {
    zeros_.add(link.line);
    if (options_.min_probability > 0) return;
    list = &at_zero_;
  } else if (options_.min_probability > number) {
    return weak_.add(link.line);
  }
  list->push_back(listed);
  if (mirrored) list->push_back({listed.target, listed.source});
  if (options_.as_probabilities || options_.radio)
    probabilities_.resize(links_.size(), options_.radio && only_selects(options_) ? 1 : number);
  if (links_.size() + at_zero_.size() + without_number_.size() > kMaxLinks)
    source_.fail(link.line, fmt::format("more links than the limit of {}", kMaxLinks));
}

void LinkList::settle() {
  const auto keep = [&](const std::vector<Link>& waiting, Tally& tally, std::string_view why) {
    links_.insert(links_.end(), waiting.begin(), waiting.end());
    if (options_.radio) probabilities_.resize(links_.size(), 1);
    if (!waiting.empty() && numbered_.count > 0)
      source_.note(tally.line, fmt::format("took {} {}", counted(tally.count, "link"), why));
    tally = {};
  };
  // As a chance or a weight 0 is no link, but as a level in decibels it is a good one.
  const bool levels = options_.min_probability && std::min(*options_.min_probability, least_) < 0;
  if (!at_zero_.empty() && levels && (options_.radio || !options_.as_probabilities))
    keep(at_zero_, zeros_, "with the number 0 for links, since the numbers are levels that go below 0");
  // A list may give numbers to its lossy links only. But where over three quarters have one, it was lost.
  if (!needs_numbers() && (!options_.radio || defaults_to_one_ || 3 * unnumbered_.count >= numbered_.count))
    keep(without_number_, unnumbered_, "with no number to deliver everything");
}

void LinkList::check_numbers() const {
  if (needs_numbers() && numbered_.count == 0 && unnumbered_.count > 0) {
    source_.fail(unnumbered_.line, fmt::format("{} needs a number on each link, and this file has none",
                                               options_.as_weights         ? "--as-weights"
                                               : options_.as_probabilities ? "--as-probabilities"
                                                                           : "--min-probability"));
  }
  if (links_.empty() && weak_.count > 0) {
    source_.fail(0, fmt::format("no link has a number of at least {}; lower --min-probability",
                                *options_.min_probability));
  }
}

void LinkList::write_notes(std::size_t repeats) {
  const auto dropped = [&](const Tally& tally, std::string_view noun, std::string_view why) {
    if (tally.count == 0) return;
    source_.note(tally.line,
                 fmt::format("dropped {}{}{}", counted(tally.count, noun), why,
                             tally.count > 1 && tally.line > 0 ? ", the first on this line" : ""));
  };
  if (undeclared_.count > 0)
    source_.note(undeclared_.line,
                 "this link names a node that the list of nodes lacks; such nodes are added");
  if (!options_.as_weights) dropped(self_loops_, "self-loop", "");
  dropped(zeros_, "link", " with the number 0");
  if (!defaults_to_one_) dropped(unnumbered_, "link", " with no number");
  if (weak_.count > 0)
    source_.note(0,
                 fmt::format("dropped {} below {}", counted(weak_.count, "link"), *options_.min_probability));
  if (repeats > 0) {
    source_.note(0, fmt::format("dropped {}{}", counted(repeats, "repeated link"),
                                uses_numbers() ? "; the largest number counts" : ""));
  }
  if (!uses_numbers() && numbered_.count > zeros_.count) {
    source_.note(0, "the links' numbers are ignored; --min-probability or --as-probabilities would use them");
  }
  if (uses_numbers() && improbable_.count > 0) {
    source_.note(improbable_.line,
                 "a number outside 0..1 is no probability; --min-probability compares it as it stands");
  }
}

Network LinkList::finish() {
  if (names_.size() == 0) source_.fail(0, "the file lists no nodes or links");
  settle();
  check_numbers();
  std::vector<std::string> names = names_.number_nodes(links_);
  Graph graph(names_.size(), links_, std::move(names));
  write_notes(links_.size() - graph.link_count());
  weights_.finish(source_, names_, graph);
  if (options_.radio) {
    graph.set_deliveries(numbers_by_link(graph, links_, probabilities_));
  } else if (options_.as_probabilities) {
    std::vector<double> probability = numbers_by_link(graph, links_, probabilities_);
    return LinkModel{std::move(graph), std::move(probability)};
  }
  return graph;
}

}  // namespace starling
