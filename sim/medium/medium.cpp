#include "sim/medium/medium.hpp"

#include <algorithm>
#include <cmath>

namespace starling {

Medium::Medium(const LinkModel& links, MediumOptions options)
    : options_(std::move(options)), random_(options_.seed) {
  set_links(links);
}

void Medium::set_links(const LinkModel& links) {
  out_links_.assign(links.possible.size(), {});
  links_.resize(links.probability.size());
  std::uint32_t link = 0;
  for (NodeId node = 0; node < links.possible.size(); ++node) {
    for (const NodeId source : links.possible.sources(node)) {
      set_delivery(link, links.probability[link]);
      links_[link].delivered = random_.uniform() < links.probability[link] * (1 - options_.loss);
      out_links_[source].push_back({node, link++});
    }
  }
}

/// With p the chance of delivery, a run of losses ends with chance r = min(p, 1/burst) and starts with chance
/// r·(1 − p)/p, which keeps the mean at p. At r = p the losses are independent.
void Medium::set_delivery(std::size_t link, double delivery) {
  const double p = delivery * (1 - options_.loss);
  const double recovery = p < 1 ? std::min(p, 1 / options_.burst) : 1;
  links_[link].after_loss = static_cast<float>(recovery);
  links_[link].after_delivery = static_cast<float>(p > 0 ? 1 - recovery * (1 - p) / p : 0);
}

void Medium::advance_to(std::uint64_t slot) {
  if (options_.links_at && slot >= next_move_) {
    set_links(options_.links_at(slot));
    next_move_ = slot + options_.links_hold;
  }
  const std::vector<DeliveryChange>& trace = options_.trace;
  const auto slot_of = [&](const DeliveryChange& change) {
    return trace_start_ + std::floor(change.seconds / options_.trace_step);
  };
  while (!trace.empty() && slot_of(trace[next_change_]) <= static_cast<double>(slot)) {
    set_delivery(trace[next_change_].link, trace[next_change_].delivery);
    if (++next_change_ < trace.size()) continue;
    next_change_ = 0;
    trace_start_ = slot_of(trace.back()) + 1;
  }
}

}  // namespace starling
