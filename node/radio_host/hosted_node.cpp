#include "node/radio_host/hosted_node.hpp"

#include <fmt/core.h>

#include <starling/error.hpp>

#include "node/host/host_plan.hpp"
#include "node/host/result.hpp"

namespace starling::radio {
namespace {

NodeMemory memory_for(const Settings& settings, std::uint32_t index) {
  if (const char* problem = settings.problem()) throw InputError(problem);
  if (index >= settings.plan.nodes) {
    throw InputError(fmt::format("index must be from 0 to {}, not {}", settings.plan.nodes - 1, index));
  }
  return {std::vector<std::byte>(Node::memory_needed(settings))};
}

}  // namespace

HostedSettings::HostedSettings(const Terms& terms, std::size_t length) : steps_(steps_of(terms.filter)) {
  const HostPlan whole(terms, length);
  plan = static_cast<const averaging::Plan&>(whole);
  plan.steps = steps_;
}

HostedNode::HostedNode(const Settings& settings, std::uint32_t index, std::uint64_t boot_id)
    : NodeMemory(memory_for(settings, index)),
      Node(memory, settings, index, boot_id),
      settings_(settings),
      index_(index) {}

std::string HostedNode::reason(const Result& result) const {
  switch (result.failure) {
    case Failure::no_majority:
      return fmt::format("this node is in touch with no majority of the {} nodes", settings_.plan.nodes);
    case Failure::too_many_hops:
      return fmt::format("some nodes are more than max_hops ({}) apart", settings_.max_hops);
    case Failure::unsettled:
      return "nodes came and went too often: look for two nodes with one index, or one that is barely heard";
    case Failure::passed:
      return "the network finished this epoch without this node";
    case Failure::aborted:
      return "the node was stopped";
    case Failure::barred:
      return "this node is barred until it has been steady";
    default:
      return reason_for(static_cast<averaging::Verdict>(result.failure), settings_.plan, result.bound,
                        result.bound);
  }
}

std::optional<starling::Result> HostedNode::take_whole_result() {
  const std::optional<Result> taken = take_result();
  if (!taken) return std::nullopt;
  starling::Result result{.epoch = taken->epoch,
                          .value = {taken->value.begin(), taken->value.end()},
                          .rounds = taken->rounds,
                          .filter_abandoned = taken->filter_abandoned,
                          .reason = reason(*taken)};
  if (taken->failure != Failure::none) return result;
  result.status = taken->missing > 0 ? Status::degraded : Status::converged;
  result.bound = taken->bound;
  result.readings = taken->readings;
  for (std::uint32_t node = 0; taken->missing > 0 && node < settings_.plan.nodes; ++node) {
    if (taken->is_missing(node)) result.missing.push_back(node);
  }
  return result;
}

std::vector<std::string> HostedNode::take_log(const Namer& name) {
  std::vector<std::string> lines;
  while (const std::optional<Event> event = take_event()) {
    const bool has_name = name && event->node < settings_.plan.nodes;
    const std::string node = "node " + (has_name ? name(event->node) : std::to_string(event->node));
    switch (event->kind) {
      case Event::Kind::other_bundle:
        lines.push_back(node +
                        " has another bundle, and is ignored: its number of nodes, method, mode, filter, " +
                        "tolerance, vector length, datagram size or limits differ");
        break;
      case Event::Kind::gone:
        lines.push_back(node + " is gone; going on without it");
        break;
      case Event::Kind::joined:
        lines.push_back(node + " has joined");
        break;
      case Event::Kind::holdup:
        lines.push_back(fmt::format("{} holds up epoch {}: it has not given its reading",
                                    event->node == index_ ? "this node" : node, epoch()));
        break;
      case Event::Kind::barred:
        lines.push_back(fmt::format(
            "{} is barred until it has been steady: it keeps restarting, runs twice, or has poor links",
            event->node == index_ ? "this node" : node));
        break;
      case Event::Kind::twin:
        lines.push_back("two copies of " + node + " are running, or it keeps restarting");
        break;
    }
  }
  return lines;
}

std::string_view to_string(Phase phase) {
  constexpr std::string_view kPhases[] = {"roll_call", "survey", "idle", "averaging", "leaving"};
  return kPhases[static_cast<std::size_t>(phase)];
}

std::string_view to_string(Presence presence) {
  constexpr std::string_view kPresences[] = {"unheard", "present", "gone", "barred"};
  return kPresences[static_cast<std::size_t>(presence)];
}

}  // namespace starling::radio
