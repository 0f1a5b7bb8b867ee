#pragma once

#include "network/flags.hpp"
#include "sim/options.hpp"

namespace starling {

/// starling-sim's command line.
struct SimFlags {
  NetworkFlags network;
  ValueColumnsFlag value_columns;
  SimOptions options;
  std::optional<std::string> filter, report;
  bool no_filter = false, json = false;

  /// This object must stay where it is until the arguments have been parsed.
  void add_to(Command command);
  /// `options` with the filter that the flags name. Throws InputError.
  SimOptions load() const;
};

}  // namespace starling
