#include "designer/output/text.hpp"

#include <fmt/core.h>

#include <algorithm>

namespace starling::designer {
namespace {

std::string share_text(const Evidence::Share& share, std::size_t trials) {
  return fmt::format("{} of {} (below {:.1f}% with 95% confidence)", share.count, trials, 100 * share.limit);
}

std::string rounds_text(const std::optional<double>& rounds) {
  return rounds ? fmt::format("{:.0f}", *rounds) : "no convergence";
}

std::string method_text(const Design& design, const DesignOptions& options) {
  std::string text(to_string(design.method));
  if (design.margin) text += fmt::format(", margin {}", *design.margin);
  if (options.method == Method::automatic && (design.method != Method::oracle || options.link_loss > 0))
    text += " (chosen by auto)";
  return text;
}

std::vector<Row> filter_rows(const Design& design, const DesignOptions& options) {
  std::vector<Row> rows{
      {"filter", fmt::format("{}, {}",
                             design.helps ? fmt::format("degree {}", design.filter.degree())
                                          : "none (the plain iteration)",
                             design.filter.as_weights ? "for the given weights"
                                                      : fmt::format("{} mode", to_string(options.mode)))}};
  if (design.helps) {
    rows.push_back({"method", method_text(design, options)});
    rows.push_back({"largest response", fmt::format("{:.4g} on the region (lower bound {:.4g})", design.value,
                                                    design.lower_bound)});
  }
  if (!design.evidence) {
    if (design.filter.predicted_rate) {
      rows.push_back(
          {"rate", fmt::format("{:.4g} a round, predicted from the region", *design.filter.predicted_rate)});
    }
    return rows;
  }
  const Evidence& evidence = *design.evidence;
  std::string rate =
      fmt::format("{:.4g} a round, against {:.4g} with no filter", evidence.mean_rate, evidence.plain_rate);
  const bool plain_settles = evidence.plain_rate < -1e-9;
  if (plain_settles && evidence.mean_rate < 0) {
    rate += fmt::format(" ({:.2f} times)", evidence.mean_rate / evidence.plain_rate);
  }
  if (evidence.trials > 0) {
    rows.push_back({"fresh draws", fmt::format("{} (and {} set aside as not strongly connected)",
                                               evidence.trials, evidence.redrawn)});
    rows.push_back({"mean rate", rate});
    rows.push_back({"worst rate", fmt::format("{:.4g}", evidence.worst_rate)});
    rows.push_back({"diverged", share_text(evidence.diverged, evidence.trials)});
    rows.push_back({"worse than no filter", share_text(evidence.worse_than_plain, evidence.trials)});
  } else {
    rows.push_back({"rate", rate});
  }
  const bool falls_back = !plain_settles && evidence.plain_rounds;
  rows.push_back({fmt::format("rounds to {:g}", options.tolerance),
                  fmt::format("{}, against {} with no filter{}", rounds_text(evidence.rounds),
                              rounds_text(evidence.plain_rounds),
                              falls_back ? " (where the guard falls back on the lazy iteration)" : "")});
  return rows;
}

}  // namespace

std::vector<Row> summary_rows(const Design& design, const DesignOptions& options) {
  std::vector<Row> rows = filter_rows(design, options);
  if (!design.radio) return rows;
  const auto slots = [](const std::optional<double>& count) {
    return count ? fmt::format("about {:.0f}", *count) : "no result";
  };
  rows.push_back({"slots by gather", slots(design.radio->gather_slots)});
  rows.push_back({"slots by filter", slots(design.radio->filter_slots)});
  rows.push_back({"faster method", std::string(to_string(design.radio->method))});
  return rows;
}

std::vector<Row> comparison_rows(const Comparison& comparison) {
  std::vector<Row> rows{{"degree"}};
  for (const std::size_t degree : comparison.degrees) rows.push_back({std::to_string(degree)});
  for (const Comparison::Series& series : comparison.series) {
    rows[0].emplace_back(series.label);
    for (std::size_t k = 0; k < series.results.size(); ++k) {
      const std::optional<Evidence>& result = series.results[k];
      std::string& cell = rows[k + 1].emplace_back(result ? fmt::format("{:#.4g}", result->mean_rate) : "-");
      if (result && result->diverged.count > 0) cell += fmt::format(" ({})", result->diverged.count);
    }
  }
  return rows;
}

std::string comparison_caption(const Comparison& comparison) {
  if (comparison.trials == 0) return "Change of ln(error) in a round; more negative is faster.";
  return fmt::format(
      "Mean change of ln(error) in a round, over {} draws ({} more were not strongly connected).\n"
      "More negative is faster. In brackets: the draws on which a filter diverged.",
      comparison.trials, comparison.redrawn);
}

std::string aligned(const std::vector<Row>& rows) {
  std::vector<std::size_t> widths(rows[0].size());
  for (const Row& row : rows) {
    for (std::size_t k = 0; k < row.size(); ++k) widths[k] = std::max(widths[k], row[k].size());
  }
  std::string text;
  for (const Row& row : rows) {
    for (std::size_t k = 0; k + 1 < row.size(); ++k) text += fmt::format("{:{}}  ", row[k], widths[k]);
    text += row.back() + '\n';
  }
  return text;
}

std::string density_csv(const Densities& densities) {
  std::string text = "x,y,density\n";
  for (std::size_t i = 0; i < densities.points.size(); ++i) {
    text += fmt::format("{:.12g},{:.12g},{:.9g}\n", densities.points[i].real(), densities.points[i].imag(),
                        densities.values[i]);
  }
  return text;
}

}  // namespace starling::designer
