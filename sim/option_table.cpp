#include "sim/option_table.hpp"

#include <fmt/core.h>

#include <starling/error.hpp>

namespace starling {
namespace {

using enum SimOption::Needs;

struct Need {
  int bit;
  const char *label, *refusal;
  bool (*is_met)(const SimOptions&);
};

constexpr Need kNeeds[] = {
    {kRadio, "Radio: ", "needs --radio", [](const SimOptions& o) { return o.radio; }},
    {kNoRadio, "", "does not go with --radio", [](const SimOptions& o) { return !o.radio; }},
    {kTimed, "Timed: ", "needs --radio --method timed", [](const SimOptions& o) { return o.is_timed(); }},
    {kNoTimed, "", "does not go with --method timed", [](const SimOptions& o) { return !o.is_timed(); }},
    {kMemory, "Memory engine: ", "needs --engine memory",
     [](const SimOptions& o) { return o.engine == "memory"; }},
    {kProcess, "Process engine: ", "needs the process engine",
     [](const SimOptions& o) { return o.engine == "process"; }}};

std::string with_default(std::string_view summary, auto value) {
  return fmt::format("{}; default {}", summary, value);
}

}  // namespace

std::span<const SimOption> sim_options() {
  using O = SimOptions;
  static const SimOption kTable[] = {
      {"values", "FILE", &O::values, kNothing,
       "Readings: a header, then node,value[,value...]; default random"},
      {"series", "FILE", &O::series, kNothing,
       "Readings for many epochs: a column a node, or a log of time,node,value"},
      {"every", "SECONDS", &O::every, kNothing,
       "Series: one epoch for each such interval from midnight, with each node's last reading in it"},
      {"hold", "SECONDS", &O::hold, kNothing,
       "Series: a node with no new reading keeps its last for this long"},
      {"where", "COLUMN=VALUE", &O::where, kNothing, "Read only those rows of the readings; may repeat"},
      {"missing", "WORD", &O::missing, kNothing, "A cell with this in it is no reading; may repeat"},
      {"epochs", "N", &O::epochs, kNothing, "Run this many, repeating the readings if they are fewer"},
      {"seed", "S", &O::seed, kNothing, "For the draw, the readings, the design and the faults"},
      {"mode", "exact|weighted", &O::mode, kNothing, "The true mean, or the paper's weighted one"},
      {"tolerance", "T", &O::tolerance, kNothing,
       with_default("The largest bound that counts as converged", Terms().tolerance)},
      {"relative-tolerance", "R", &O::relative_tolerance, kNoTimed,
       "A bound of R times the largest reading's size counts too"},
      {"rounds", "R", &O::rounds, kNoRadio, "Run exactly R rounds, with no stopping rule or guard"},
      {"max-rounds", "R", &O::max_rounds, kNoTimed, with_default("Fail after this many", Terms().max_rounds)},
      {"tune", "", &O::tune, kNothing,
       "The nodes tune their own filter, starting from --filter or from none"},
      {"engine", "process|memory", &O::engine, kNothing, "Real daemons, or the same code in this process"},
      {"method", "auto|gather|filter|timed", &O::method, kRadio, "how to average; default auto"},
      {"datagram", "BYTES", &O::datagram, kRadio,
       with_default("the most in one, before encryption", RadioConfig().datagram)},
      {"slot", "SECONDS", &O::slot, kRadio, "the time in which a node sends one; 0 is as soon as it can"},
      {"max-sources", "N", &O::max_sources, kRadio | kNoTimed,
       with_default("the links that a node of `filter` chooses", RadioConfig().max_sources)},
      {"max-hops", "H", &O::max_hops, kRadio | kNoTimed,
       with_default("the greatest diameter of those links", RadioConfig().max_hops)},
      {"burst", "N", &O::burst, kRadio, "links lose this many datagrams in a row, on average"},
      {"trace", "SECONDS", &O::trace, kRadio, "play a k7 NETWORK over time, this much of it in a slot"},
      {"max-slots", "N", &O::max_slots, kRadio | kMemory | kNoTimed,
       with_default("give up on an epoch", Radio().max_slots)},
      {"period", "SECONDS", &O::period, kTimed, "the time between results"},
      {"window", "SECONDS", &O::window, kTimed,
       "the part of it in which nodes talk; chosen by a trial if not given"},
      {"min-readings", "K", &O::min_readings, kTimed, "a result with fewer fails; default 1"},
      {"drift", "PPM", &O::drift, kTimed, "each node's clock is off by up to this much"},
      {"join", "NODE@SLOT", &O::joins, kTimed, "switch a node on only then; may repeat"},
      {"speed", "METRES_A_SECOND", &O::speed, kTimed, "the nodes of a field or a list of positions move"},
      {"battery-mah", "MAH", &O::battery_mah, kTimed,
       with_default("the battery's charge", Battery().capacity_mah)},
      {"awake-ma", "MA", &O::awake_ma, kTimed,
       with_default("the current with the radio on", Battery().awake_ma)},
      {"asleep-ma", "MA", &O::asleep_ma, kTimed,
       with_default("the current with it off", Battery().asleep_ma)},
      {"kill", "NODE@ROUND", &O::kills, kNothing,
       "Crash a node after that many rounds, or a radio's slots; may repeat"},
      {"timeout", "SECONDS", &O::timeout, kNoTimed,
       "Until a silent node is gone; the default grows with the network"},
      {"hop-bound", "H", &O::hop_bound, kNoRadio, "The diameter that survivors may have"},
      {"quorum", "N", &O::quorum, kNoRadio, "Let this many nodes finish even when the network is split"},
      {"tcp", "", &O::tcp, kProcess | kNoRadio, "TCP on loopback, not ipc"},
      {"encrypt", "", &O::encrypt, kProcess, "CURVE on every link"},
      {"loss", "P", &O::loss, kNothing, "Radio or memory engine: the chance that a message is lost"},
      {"duplicate", "P", &O::duplicate, kMemory, "the chance that it comes twice"},
      {"reset", "P", &O::reset, kMemory | kNoRadio, "the chance that it resets its connection"},
      {"delay", "SECONDS", &O::delay, kMemory, "the longest random delay"},
      {"partition", "FROM,TO@START-END", &O::partitions, kMemory, "block one way, in seconds; may repeat"},
      {"restart", "SECONDS", &O::restart, kMemory, "killed nodes come back after this long"},
      {"verbose", "", &O::verbose, kNothing, "Show the nodes' logs"},
  };
  return kTable;
}

std::string SimOption::help() const {
  std::string text;
  for (const Need& need : kNeeds) text += (needs & need.bit) != 0 ? need.label : "";
  return text + summary;
}

void check_needs(const SimOptions& options) {
  const SimOptions unset;
  for (const SimOption& option : sim_options()) {
    if (std::visit([&](auto member) { return options.*member == unset.*member; }, option.member)) continue;
    for (const Need& need : kNeeds) {
      if ((option.needs & need.bit) != 0 && !need.is_met(options))
        throw InputError(fmt::format("--{} {}", option.name, need.refusal));
    }
  }
}

}  // namespace starling
