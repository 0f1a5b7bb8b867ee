#pragma once

#include <map>
#include <set>
#include <string>

namespace starling {

/// What one run leaves for the next.
struct Manifest {
  std::string id;                  ///< Random; tells this fleet from others on the same hosts.
  std::set<std::string> machines;  ///< All that hold a node of this fleet, or may still.
  /// The fingerprint of each generated file, by its path in the fleet. One that differs has been edited.
  std::map<std::string, std::string> files;

  /// That of a new fleet when there is no such file. Throws InputError.
  static Manifest read(const std::string& path);
  std::string text() const;
};

}  // namespace starling
