#include "sim/flags.hpp"

#include <starling/error.hpp>

#include "sim/option_table.hpp"

namespace starling {

void SimFlags::add_to(Command command) {
  network.add_to(command);
  command.option("--filter", "FILE", filter, "The filter to run; without it one is designed first");
  command.flag("--no-filter", no_filter, "Run the plain iteration");
  command.flag("--radio", network.options.radio,
               "Broadcast, with no known links; a link's number is its chance of delivery");
  for (const SimOption& option : sim_options()) {
    const std::string name = std::string("--") + option.name;
    const auto add = [&]<class Value>(Value SimOptions::*member) {
      if constexpr (std::is_same_v<Value, bool>) {
        command.flag(name, options.*member, option.help());
      } else {
        command.option(name, option.placeholder, options.*member, option.help());
      }
    };
    std::visit(add, option.member);
  }
  value_columns.add_to(command);
  command.option("--report", "FILE", report,
                 "Write an HTML page: the results over time, the readings and the network");
  command.flag("--json", json, "Print one JSON object");
}

SimOptions SimFlags::load() const {
  if (filter && no_filter) throw InputError("give --filter or --no-filter, not both");
  SimOptions loaded = options;
  loaded.radio = network.options.radio;
  loaded.trace_file = network.path;
  loaded.value_columns = value_columns.columns();
  loaded.check();
  if (filter) loaded.filter = read_filter(*filter, parse_mode(options.mode));
  if (no_filter) loaded.filter.emplace();
  return loaded;
}

}  // namespace starling
