#pragma once

#include "sim/results/summary.hpp"

namespace starling {

/// A header, and a row for each epoch. Of more than `most` epochs it has the first and the last few.
TextRows epoch_table(const Summary& summary, std::size_t most);

/// In columns, for a terminal.
std::string table_text(const TextRows& table);

/// Rows of a name and a text, on all the epochs together.
TextRows series_overview(const Summary& summary);

}  // namespace starling
