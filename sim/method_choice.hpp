#pragma once

#include "sim/simulation.hpp"

namespace starling {

/// The value of --method; unset for `auto`. Throws InputError, also if the method cannot give that mean.
std::optional<radio::Method> parse_method_flag(const std::optional<std::string>& text, Mode mode);

struct MethodRequest {
  const Network* network = nullptr;     ///< Null if only its size is known.
  std::optional<radio::Method> method;  ///< Unset: the one that takes the fewest slots.
  bool has_filter = false;              ///< The user gave the bundle's filter, so none is designed.
  double loss = 0;
  std::uint64_t seed = 1;
  std::optional<double> span;    ///< Between the least and the greatest reading, if there are any to go by.
  bool always_forecast = false;  ///< Also where the method is given and nothing is designed.
  SimHooks hooks;
};

struct MethodChoice {
  std::string reason;                                ///< A clause for people; empty if the user chose.
  std::optional<double> gather_slots, filter_slots;  ///< To one result, where they were forecast.
  std::vector<std::string> notes;
};

/// Sets the method of a radio's bundle, and its filter: none if the method uses none, else the user's, else
/// one designed for the network. This is `auto` for starling-sim and starling-deploy alike. Throws
/// InputError.
MethodChoice choose_method(NodeConfig& bundle, const MethodRequest& request);

/// Settles what the options leave open: designs a filter if there is none, and picks a radio's method.
void choose_method(const Network& network, const SimOptions& options, const SimHooks& hooks,
                   Scenario& scenario);

}  // namespace starling
