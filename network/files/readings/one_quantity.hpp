#pragma once

#include <map>
#include <set>

#include "network/files/text/rows.hpp"

namespace starling {

/// Refuses a table whose rows say that they are of several quantities, or in several units.
class OneQuantity {
 public:
  OneQuantity(const Row& header, std::size_t node_column);

  /// A row that has a reading. Its cells must stay valid.
  void add(const Row& row);
  /// After the last row: throws InputError, which lists the kinds.
  void check(const Source& source) const;

 private:
  struct Label {
    std::string_view heading;
    std::set<std::string_view> seen;
    std::size_t line = 0;  ///< Where a second kind comes first.
  };

  std::map<std::size_t, Label> labels_;  ///< By column.
};

}  // namespace starling
