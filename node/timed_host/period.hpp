#pragma once

#include <functional>
#include <limits>
#include <optional>
#include <starling/core.hpp>
#include <string>
#include <vector>

#include "node/config/timed.hpp"
#include "node/timed/result.hpp"

namespace starling {

namespace timed {
class Node;
}

/// All that a timed node knows when a window closes. NaN stands for a number that is missing.
struct Period {
  struct Peer : timed::Peer {
    std::vector<double> reading;  ///< For a missing node, its last.
  };
  struct ZoneMean {
    std::string name;
    std::uint32_t count = 0;            ///< Its nodes that are members.
    std::vector<double> mean;           ///< For each number of a reading,
    std::vector<std::uint32_t> counts;  ///< over this many of them.
  };

  Period() = default;
  /// `node` has just given `closed`.
  Period(const timed::Node& node, const timed::Result& closed, const NodeConfig& config);

  /// The fields that every method has.
  Result result(const NodeConfig& config) const;
  /// Ascending.
  std::vector<std::uint32_t> indices_of(timed::Part part) const;
  /// The members and the relays.
  std::size_t participants() const { return head.readings + indices_of(timed::Part::relay).size(); }
  /// One statistic for each number of a reading; NaN where no member has that number.
  template <class Field>
  std::vector<double> each(Field timed::Statistics::*field) const {
    std::vector<double> numbers;
    numbers.reserve(statistics.size());
    for (const timed::Statistics& of : statistics)
      numbers.push_back(of.count == 0 ? std::numeric_limits<double>::quiet_NaN() : of.*field);
    return numbers;
  }
  /// Further members of a result's JSON object, each after a comma. `name` gives a node as a JSON string;
  /// without it nodes go by their index.
  std::string json(const std::function<std::string(std::uint32_t)>& name = {}) const;

  timed::Result head;
  std::vector<Peer> peers;                    ///< By rising index.
  std::vector<timed::Statistics> statistics;  ///< For each number of a reading.
  std::vector<ZoneMean> zones;
  std::optional<double> radio_on;  ///< On a simulated board: the seconds that its receiver has been on.
};

/// A JSON list, with null for NaN.
std::string numbers_json(const std::vector<double>& numbers);

}  // namespace starling
