#include "deploy/radio_method.hpp"

#include <fmt/core.h>

#include <starling/error.hpp>

#include "deploy/names.hpp"
#include "designer/radio/forecast.hpp"
#include "network/files/text/words.hpp"

namespace starling {

MethodChoice choose_method(NodeConfig& bundle, const std::optional<Network>& network,
                           const Settings& settings, std::uint64_t seed) {
  const RadioFlags flags = settings.radio.value_or(RadioFlags());
  RadioConfig radio = bundle.radio.value_or(RadioConfig());
  Terms& terms = bundle.core.terms;
  const std::string method = flags.method.value_or("auto");
  if (!is_one_of(method, {"auto", "filter", "gather"})) {
    throw InputError(fmt::format("--method takes auto, filter or gather, not {}", in_quotes(method)));
  }
  if (method == "gather" && terms.mode == Mode::weighted) {
    throw InputError("--method gather gives the exact mean; --mode weighted needs --method filter");
  }
  if (flags.loss && !(*flags.loss >= 0 && *flags.loss < 1))
    throw InputError("--loss must be at least 0 and below 1");
  DesignOptions options{.mode = terms.mode, .tolerance = terms.tolerance, .seed = seed};
  options.radio = {.datagram = radio.datagram, .loss = flags.loss.value_or(0), .length = bundle.core.length};

  MethodChoice choice{.reason = "as asked"};
  std::optional<RadioForecast> forecast;
  if (network && !settings.filter && method != "gather") {
    const Design design = method == "auto" ? designer::design_unless_gather_wins(*network, options)
                                           : design_filter(*network, options);
    terms.filter = design.filter;
    forecast = design.radio;
    choice.notes = design.notes;
  } else if (method == "auto" || settings.mqtt.results) {
    forecast = network ? designer::forecast_radio(*network, terms.filter, options)
                       : designer::forecast_radio(terms.nodes, terms.filter, options);
  }
  bool gather = method == "gather";
  if (forecast) {
    choice.gather_slots = forecast->gather_slots;
    choice.filter_slots = forecast->filter_slots;
    if (method == "auto") {
      gather = forecast->method == RadioMethod::gather;
      choice.reason = forecast->reason;
    }
  }
  constexpr double kSlotsWithoutForecast = 1000;
  choice.epoch_time =
      radio.tick() * (gather ? choice.gather_slots : choice.filter_slots).value_or(kSlotsWithoutForecast);

  if (gather) {
    terms.filter = {};
    choice.notes.clear();
    if (settings.filter) choice.notes.emplace_back("gathering uses no filter; --method filter would use it");
  } else {
    bundle.filter_file = kFilterFile;
    if (!network && !settings.filter) {
      choice.notes.emplace_back(
          "with no NETWORK and no --filter the nodes run the plain iteration, which is slow");
    }
  }
  radio.method = gather ? RadioConfig::Method::gather : RadioConfig::Method::filter;
  bundle.radio = radio;
  return choice;
}

}  // namespace starling
