#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "report/chart.hpp"

namespace starling::report {

/// One HTML page with no scripts and no outside resources. All text is escaped.
class Page {
 public:
  explicit Page(std::string title) : title_(std::move(title)) {}

  void heading(std::string_view text);
  void paragraph(std::string_view text);
  /// Preformatted, as for a command.
  void code(std::string_view text);
  /// With an empty `header`, each row's first cell heads it. Columns of numbers align to the right.
  void table(const std::vector<std::string>& header, const std::vector<std::vector<std::string>>& rows);
  /// A table that is hidden until its `title` is clicked.
  void folded_table(std::string_view title, const std::vector<std::string>& header,
                    const std::vector<std::vector<std::string>>& rows);
  void chart(const Chart& chart, std::string_view caption = "");

  std::string html() const;

 private:
  std::string title_;
  std::string body_;
};

}  // namespace starling::report
