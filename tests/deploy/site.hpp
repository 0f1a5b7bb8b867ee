#pragma once

#include <map>
#include <string>
#include <string_view>
#include <vector>

#include "tests/support/process.hpp"
#include "tests/support/support.hpp"

namespace starling::test {

using Words = std::vector<std::string>;
Words operator+(Words first, const Words& second);

/// An operator's working folder, with links.csv, hosts.csv and later fleet/. It starts with the three nodes
/// of examples/three-hosts on a loopback address of its own.
class Site : public Scratch {
 public:
  Site();
  /// A hosts.csv that puts these nodes on this site's address.
  void host_locally(const Words& nodes) const;
  Finished try_deploy(const Words& flags = {}) const;
  /// Its standard output. Throws unless it succeeds.
  std::string deploy(const Words& flags = {}) const;
  /// The content of every file under a folder, by relative path.
  std::map<std::string, std::string> files(std::string_view folder = "fleet") const;

  const std::string address;
};

/// Runs a command and returns its standard output. Throws with all that it printed unless it succeeds.
std::string must_run(const Words& command);

/// The first value of `key` in JSON written without spaces, and without its quotes or brackets.
std::string field(std::string_view json, std::string_view key);
/// Whether a result has this status and is within its bound, at most 1e-9, of `mean`.
bool reports(std::string_view result, std::string_view status, double mean);

/// Starts a node for each configuration, in this order, with its --value. Returns what each printed.
Words average_once(const std::vector<std::pair<std::string, std::string>>& configs_and_values);

}  // namespace starling::test
