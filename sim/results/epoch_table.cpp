#include "sim/results/epoch_table.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <map>

#include "sim/results/digits.hpp"

namespace starling {

TextRows epoch_table(const Summary& summary, std::size_t most) {
  const std::vector<EpochSummary>& epochs = summary.epochs;
  const bool in_slots = epochs[0].slots.has_value();
  const bool has_cost = in_slots || std::ranges::any_of(epochs, &EpochSummary::rounds);
  TextRows table{{"epoch", "status", in_slots ? "slots" : "rounds", "readings", "bound", "error", "value"}};
  for (std::size_t i = 0; i < epochs.size(); ++i) {
    if (epochs.size() > most && i == most / 2) {
      table.push_back({"...", "", "", "", "", "", ""});
      i = epochs.size() - most / 2;
    }
    const Result& result = epochs[i].worst;
    const bool has_value = result.has_bound();
    table.push_back({std::to_string(i), std::string(to_string(result.status)),
                     std::to_string(epochs[i].slots.value_or(epochs[i].rounds)),
                     result.readings ? std::to_string(*result.readings) : "",
                     has_value ? earned_bound(result.value, result.bound) : "",
                     has_value && epochs[i].error ? fmt::format("{:.2g}", epochs[i].error.value_or(0)) : "",
                     has_value ? earned(result.value, result.bound) : result.reason});
  }
  for (std::vector<std::string>& row : table) {
    if (!has_cost) row.erase(row.begin() + 2);
  }
  return table;
}

std::string table_text(const TextRows& table) {
  std::vector<std::size_t> widths(table[0].size() - 1);
  for (const std::vector<std::string>& row : table) {
    for (std::size_t k = 0; k < widths.size(); ++k) widths[k] = std::max(widths[k], row[k].size());
  }
  std::string text;
  for (const std::vector<std::string>& row : table) {
    for (std::size_t k = 0; k < widths.size(); ++k) text += fmt::format("  {:>{}}", row[k], widths[k]);
    text += "  " + row.back();
    text.erase(text.find_last_not_of(' ') + 1) += '\n';
  }
  return text;
}

TextRows series_overview(const Summary& summary) {
  std::map<Status, std::size_t> counts;
  std::vector<std::uint64_t> later_slots;
  double least = NAN, greatest = NAN, bound = 0;
  for (const EpochSummary& epoch : summary.epochs) {
    ++counts[epoch.worst.status];
    if (epoch.slots && epoch.worst.epoch > 0 && epoch.worst.has_bound()) later_slots.push_back(*epoch.slots);
    if (!epoch.worst.has_bound() || epoch.worst.value.size() != 1) continue;
    least = std::fmin(least, epoch.worst.value[0]);
    greatest = std::fmax(greatest, epoch.worst.value[0]);
    bound = std::max(bound, epoch.worst.bound);
  }
  std::vector<std::string> shares;
  shares.reserve(counts.size());
  for (const auto& [status, count] : counts) shares.push_back(fmt::format("{} {}", count, to_string(status)));
  TextRows rows{{"status", std::string(to_string(summary.status))},
                {"epochs", fmt::format("{}, each by its gravest result", fmt::join(shares, ", "))}};
  const auto failed =
      std::ranges::find(summary.epochs, Status::failed, [](const auto& e) { return e.worst.status; });
  if (failed != summary.epochs.end())
    rows.push_back({"reason", fmt::format("in epoch {}, {}", failed->worst.epoch, failed->worst.reason)});
  if (least < greatest)
    rows.push_back({"values", fmt::format("from {} to {}", earned(least, bound), earned(greatest, bound))});
  if (later_slots.size() > 1) {
    std::ranges::sort(later_slots);
    rows.push_back(
        {"slots", fmt::format("{} to a result after the first (the median; from {} to {})",
                              later_slots[later_slots.size() / 2], later_slots.front(), later_slots.back())});
  }
  return rows;
}

}  // namespace starling
